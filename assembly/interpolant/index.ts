export { takeCandidates } from './candidates';
export { borderFactors, crossValues, extendCore, solveCore } from './cross';
export { nextLeja, smoothstepQuantiles } from './leja';
export { compileSparse, compileTrain, runProgram } from './program';
export { differenceTerms, linkTerms, offerChildren } from './terms';
