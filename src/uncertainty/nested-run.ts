// A run of nested sampling errs in two ways: one point stands for each contour of the likelihood, and the volumes within
// the contours are only expected values (Higson, Handley, Hobson and Lasenby, "Sampling errors in nested sampling
// parameter estimation"). The deaths are a Poisson process in log volume, so their whole effects are uncorrelated.

/**
 * Each death's whole effect on the estimate. It adds its own contribution, and among n live points it takes the share
 * 1/n from the volume, and so from the contribution, of every later point.
 */
export function withShrinkage(influence: Float64Array, livePoints: Float64Array): Float64Array {
  const effects = new Float64Array(influence.length);
  for (let i = influence.length - 1, later = 0; i >= 0; later += influence[i--]) {
    effects[i] = influence[i] - later / livePoints[i];
  }
  return effects;
}
