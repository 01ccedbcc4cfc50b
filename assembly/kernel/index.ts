export { exponentiate } from './exp';
export { kernelFeatures, kernelTriangle } from './stein';
