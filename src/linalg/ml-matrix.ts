// What lowvar uses of ml-matrix. The build bundles it into this module.
export { EigenvalueDecomposition, WrapperMatrix1D } from 'ml-matrix';
