// Defensive mixtures (Hesterberg, 1995): a fit is sampled with heavier tails and a wider share, so its weights stay bounded.
import { widened } from '../linalg/ellipsoid.js';
import { type Component, cautiousDegrees, evened, sphere, withTotalWeight } from './components.js';

/**
 * The spikes take a sixteenth, and this is another: a fifteenth of the rest. Each so gets a whole number of a net's
 * points.
 */
const WIDE_SHARE = 1 / 15;

/** A fit made safe to sample from: heavier tails where it has Student ones, and a share for wider copies of its parts. */
export function safeguarded(fit: Component[]): Component[] {
  const d = fit[0].mean.length;
  const core = evened(fit).map((part) => ({
    ...widened(part, 1 + 0.2 / Math.sqrt(d)),
    df: part.df === Infinity ? Infinity : Math.min(0.7 * part.df, 2 * cautiousDegrees(d)),
  }));
  const wide = core.map((part) => ({
    ...widened(part, 1 + 1.5 / Math.sqrt(d)),
    df: Math.min(5, 0.5 * part.df),
  }));
  return [...withTotalWeight(core, 1 - WIDE_SHARE), ...withTotalWeight(wide, WIDE_SHARE)];
}

/** The same with `share` of the standard normal law, which bounds every weight where that is the law to integrate under. */
export function safeguardedByStandard(fit: Component[], share: number): Component[] {
  return [sphere(new Float64Array(fit[0].mean.length), 1, share), ...withTotalWeight(safeguarded(fit), 1 - share)];
}
