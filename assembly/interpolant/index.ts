export { sparseInterpolant } from './sparse';
export { tensorTrain } from './tensor-train';
