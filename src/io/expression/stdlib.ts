// The build bundles these into every form of the package. As dependencies they would install about 170 packages.
export { default as erf } from '@stdlib/math-base-special-erf';
export { default as erfc } from '@stdlib/math-base-special-erfc';
export { default as gammaln } from '@stdlib/math-base-special-gammaln';
