export { scaleToBox } from './box';
export { colorPoints, ellipticalDensities, whitenPacked } from './elliptical';
export { fillGammas, fillUniforms, forkGenerator, seedGenerator } from './generator';
export { addLogistic } from './logistic';
export { fillSobol, startSobol } from './sobol';
export { applySpecial } from './special';
