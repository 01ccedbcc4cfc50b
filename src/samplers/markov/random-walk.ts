// Random-walk Metropolis with normal proposals shaped by the metric.

import { copyState, stateAt } from './chain-state.js';
import type { Kernel } from './walker.js';

export function randomWalk(d: number): Kernel {
  return {
    name: 'randomWalk',
    usesGradients: false,
    // The best rate for a normal target falls from 0.44 on the line to 0.234 (Gelman, Roberts and Gilks, 1996).
    acceptance: 0.234 + 0.206 / d,
    // A draw is forgotten in about 3d steps, and a repeated state would waste an evaluation of the integrand.
    thin: 2 * d + 2,
    step: 2.38 / Math.sqrt(d),
    bind(walker) {
      const { state, normal, uniform } = walker;
      const proposal = stateAt(new Float64Array(d));
      const move = { state: proposal, shift: new Float64Array(d) };
      return function* (step) {
        for (let j = 0; j < d; j++) move.shift[j] = step * normal();
        copyState(state, proposal);
        yield move;
        if (!(proposal.logp > -Infinity)) walker.blockedAt(proposal);
        const acceptance = Math.min(1, Math.exp(proposal.logp - state.logp)) || 0;
        if (uniform() < acceptance) copyState(proposal, state);
        return acceptance;
      };
    },
  };
}
