// An output as the part that grows into the tails, if that helps, plus a fit to the rest.
import type { Warning } from '../core/result.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { plus, sum } from '../linalg/vectors.js';
import { EFFECTS, type Expansion, VARYING } from './expansion.js';
import { type Expanded, type Fit, meanSquareOf, type Runs } from './fit.js';
import { type Growth, growthOf } from './growth.js';
import { INFINITE_VARIANCE } from './review.js';
import { type TailBound, tailBoundOf } from './tails.js';

export interface Model extends Pick<Fit, 'method' | 'inflation'>, Pick<Expanded, 'folds' | 'unseen' | 'size'> {
  tailBound: TailBound;
  warnings: Warning[];
}

type Fitter = (runs: Runs) => Work<Fit>;

/** A fit of what `part` leaves. */
interface Rest {
  part?: Expansion;
  fit: Fit;
}

/** `rival` is the fit that lost narrowly, or one that lost with the curve of an input that no bounds keep in check. */
export function* bestFit(runs: Runs, fitOf: Fitter): Work<Rest & { growth: Growth; rival?: Rest }> {
  const growth = yield* growthOf(runs);
  const { part, findings } = growth;
  if (!part) return { growth, fit: yield* fitOf(runs) };
  const fit = yield* fitOf({ ...runs, values: plus(runs.values, part.at(runs.inputs), -1) });
  if (fit.unexplained < Number.EPSILON * meanSquareOf(runs.values)) return { growth, part, fit };
  const plain = yield* fitOf(runs);
  const isOpen = [...findings].some(([j, { isPolynomial }]) => !isPolynomial && !isBounded(runs, j));
  const { bounded, unbounded } = TUNING.sensitivity.curvesWorth;
  if (fit.unexplained < (isOpen ? unbounded : bounded) * plain.unexplained)
    return { growth, part, fit, rival: plain.unexplained < unbounded * fit.unexplained ? { fit: plain } : undefined };
  return {
    growth,
    fit: plain,
    rival: isOpen || fit.unexplained < unbounded * plain.unexplained ? { part, fit } : undefined,
  };
}

const isBounded = ({ families, quantiles }: Runs, j: number) => families[j] === 'legendre' && !quantiles?.atoms[j];

function* expanded({ part, fit }: Rest): Work<Expanded> {
  const { folds, expansion, ...others } = yield* fit.expand();
  const whole = (own: Expansion) => (part ? own.plus(part) : own);
  return {
    ...others,
    expansion: whole(expansion),
    folds: folds.map((fold) => ({ ...fold, expansion: whole(fold.expansion) })),
  };
}

/** What an input's tail hides is shared among its effects as its known variance is. */
function hiddenBound(expansion: Expansion, j: number, hidden: number): TailBound {
  const own = expansion.part(EFFECTS.total(j));
  const variance = own.meanSquare;
  // If it is not there, the whole variance is that much smaller.
  const gain = 1 / (1 - Math.min(hidden, variance) / expansion.part(VARYING).meanSquare + Number.EPSILON) || 1;
  return (effect, share) => gain * hidden * Math.abs((own.part(effect).meanSquare / variance || 0) - share);
}

/** The gap between the indices of two expansions. */
function rivalBound(own: Expansion, rival: Expansion): TailBound {
  const [variance, other] = [own, rival].map((expansion) => expansion.part(VARYING).meanSquare);
  return (effect) =>
    TUNING.sensitivity.rivalMargin *
    Math.abs(own.part(effect).meanSquare - (rival.part(effect).meanSquare * variance) / (other || 1));
}

export function* modelOf(runs: Runs, fitOf: Fitter): Work<Model> {
  const { growth, rival, part, fit } = yield* bestFit(runs, fitOf);
  const { expansion, gapAt, ...others } = yield* expanded({ part, fit });
  const bounds = [tailBoundOf(runs, expansion, gapAt)];
  if (rival) bounds.push(rivalBound(expansion, (yield* expanded(rival)).expansion));
  if (part && growth.inner) bounds.push(rivalBound(growth.whole, growth.inner));
  // Curves that the fit does not use are in doubt only as far as it has done no better than they have.
  const unused = Math.min(1, Math.sqrt(fit.unexplained / growth.left) || 0);
  // The curves' terms are solved for by normal equations, which keep half of the digits.
  if (part) bounds.push(() => Math.sqrt(Number.EPSILON) * meanSquareOf(runs.values));
  let isInfinite = false;
  for (const [j, finding] of growth.findings) {
    if (isBounded(runs, j) && !part && !rival) continue;
    bounds.push(hiddenBound(expansion, j, finding.hidden * (part && !finding.isPolynomial ? 1 : unused)));
    isInfinite ||= finding.isInfinite;
  }
  return {
    ...fit,
    ...others,
    tailBound: (effect, share) => sum(bounds.map((bound) => bound(effect, share))),
    warnings: isInfinite ? [INFINITE_VARIANCE] : [],
  };
}
