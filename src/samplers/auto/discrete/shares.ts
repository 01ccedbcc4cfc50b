// How a sample is shared between its usual proposal and the tilted one.
import { indexRange, selectColumns, selectEntries } from '../../../core/matrix.js';
import type { Warning } from '../../../core/result.js';
import { mixtureLaw } from '../../../distributions/mixture.js';
import { transformed } from '../../../distributions/transform.js';
import { sum } from '../../../linalg/vectors.js';
import { mapOf, type Proposal } from '../../../proposals/components.js';
import { isSwitch, type TiltedBlock } from './light-atoms.js';

/** An atom with fewer points than this to expect may well get none that shows what it does. */
export const FEWEST_HITS = 8;

/** Where `n` points, with this share of them tilted, are too few for the switches. Half of that share has one on alone. */
export function reviewShares(blocks: TiltedBlock[], n: number, share: number): Warning[] {
  const tilts = blocks.flatMap((block) => block.tilts);
  const own = share / (blocks.length > 1 ? 2 : 1) / tilts.length;
  const hits = tilts.map(({ atoms, chosen }) =>
    isSwitch(atoms) ? n * (own + sum(selectEntries(atoms.masses, chosen))) : n,
  );
  const fewest = Math.min(...hits);
  if (fewest >= FEWEST_HITS) return [];
  const message = `The sample has only about ${fewest.toFixed(1)} points for the rare values of a discrete input. Raise n.`;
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
