// A chain's position in the free coordinates, with what is known there.
import { fromRows } from '../../core/matrix.js';
import { type ProbedDensity, probeBoth, probeDensity } from '../../optimize/surface.js';

export interface ChainState {
  position: Float64Array;
  /** The log density: −Infinity outside the support, and NaN where the target gave no usable number. */
  logp: number;
  gradient: Float64Array;
  /** The gradient in the metric's whitened coordinates. */
  force: Float64Array;
}

export function stateAt(position: Float64Array): ChainState {
  return { position, logp: NaN, gradient: new Float64Array(position.length), force: new Float64Array(position.length) };
}

export function copyState(from: ChainState, to: ChainState): ChainState {
  to.position.set(from.position);
  to.gradient.set(from.gradient);
  to.force.set(from.force);
  to.logp = from.logp;
  return to;
}

export const positionsOf = (states: ChainState[]) => fromRows(states.map(({ position }) => position));

/** Fills in log densities, and gradients if asked. Returns the states where the density is positive. */
export function evaluateStates(density: ProbedDensity, states: ChainState[], withGradients: boolean): ChainState[] {
  const points = positionsOf(states);
  const { values, gradients } = withGradients ? probeBoth(density, points) : { values: probeDensity(density, points) };
  const d = points.columns;
  return states.filter((state, i) => {
    state.logp = values[i];
    if (!gradients || !(state.logp > -Infinity)) return state.logp > -Infinity;
    for (let j = 0; j < d; j++) state.gradient[j] = gradients.data[i * d + j];
    if (Number.isNaN(state.gradient[0])) state.logp = NaN;
    return state.logp > -Infinity;
  });
}
