// How a sample is shared between its usual proposal and the tilted one.
import { indexRange, selectColumns } from '../../../core/matrix.js';
import type { Warning } from '../../../core/result.js';
import { mixtureLaw } from '../../../distributions/mixture.js';
import { transformed } from '../../../distributions/transform.js';
import { mapOf, type Proposal } from '../../../proposals/components.js';
import { isSwitch, type TiltedBlock } from './light-atoms.js';

/** An atom with fewer points than this to expect may well get none that shows what it does. */
export const FEWEST_HITS = 8;

/** Where `n` tilted points are too few for the switches among which they are shared. */
export function reviewShares(blocks: TiltedBlock[], n: number): Warning[] {
  const switches = blocks.flatMap(({ tilts }) => tilts).filter(({ atoms }) => isSwitch(atoms)).length;
  if (n >= 2 * FEWEST_HITS * switches) return [];
  const message = `The sample has only about ${Math.round(n / switches)} points for the rare values of each discrete input. Raise n.`;
  return [{ code: 'FEW_EFFECTIVE_POINTS', message }];
}

/** Of the points, for a tilted proposal. It raises the variance of what the other atoms hold by at most a third. */
export const FULL_SHARE = 1 / 4;

/** A further coordinate picks the part, so that each part of a net is a net itself. */
function withSpareAxis(proposal: Proposal): Proposal {
  const { dimension, apply } = mapOf(proposal);
  return {
    ...proposal,
    ...transformed(dimension + 1, (uniforms) => apply(selectColumns(uniforms, indexRange(1, dimension)))),
  };
}

export const withShare = (usual: Proposal, tilted: Proposal, share = FULL_SHARE): Proposal =>
  mixtureLaw([usual, tilted].map(withSpareAxis), [1 - share, share]);
