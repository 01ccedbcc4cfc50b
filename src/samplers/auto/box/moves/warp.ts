// Crowds the points towards singular faces, more steeply each time, until the values no longer rise there.
import type { Work } from '../../../../core/work.js';
import type { Context, Move } from '../candidate.js';
import { type Pilot, pilotOn } from '../pilot.js';
import { hiddenPolesOf, suspectedPolesOf } from '../search/face-poles.js';
import { mayInterpolate } from '../surrogate/find.js';
import { suspectsOf } from '../suspects.js';
import { through } from '../transform.js';
import { OUT_OF_REACH, squaring, unresolvedMass, warpBy } from '../warp.js';

/** A plain limit. Four warps raise a face to the power 54. */
const MOST_WARPS = 4;
/** A plain limit. Each axis that is warped by weights costs about a third of the points' worth. */
const MOST_WEIGHTED_AXES = 4;

function* singularFacesOf(pilot: Pilot, context: Context): Work<number[]> {
  const { steep, rising } = yield* suspectsOf(pilot);
  // Beside a steep face a warp is made anyway, and takes the suspects along.
  return steep.length > 0 ? [...steep, ...rising.flat()] : yield* suspectedPolesOf(pilot, context);
}

export const warp: Move = function* (best, context) {
  const { budget } = context;
  const { domain } = best.pilot;
  if (best.freshNets) return undefined;
  // After a rotation any rising integrand rises towards the first face. A warp pays only if its variation lies there.
  if (best.diagnostics?.map === 'rotation' && (yield* suspectsOf(best.pilot)).peaked.length === 0) return undefined;
  let { pilot } = best;
  let faces = yield* singularFacesOf(pilot, context);
  if (faces.length === 0 && (yield* mayInterpolate(best, context))) faces = yield* hiddenPolesOf(pilot, context);
  if (faces.length === 0) return undefined;
  // A law with no polynomials has Stein's controls. Weights keep them, where a Jacobian in the integrand would not.
  if (!domain.law.standardForm) {
    if (new Set(faces.map((face) => face >> 1)).size > MOST_WEIGHTED_AXES || !budget.affords(1)) return undefined;
    const weighted = through(domain, { ...warpBy(squaring(faces, domain)), law: domain.law });
    const warped = yield* pilotOn(weighted, budget.stage, context, pilot);
    const { columns, means, weights, design } = warped;
    const termsOf = (j: number) => columns[j].map((value, i) => (value - means[j]) * weights[i] * design.n);
    const spreads = means.map((_, j) => design.n * warped.errorOf(termsOf(j)));
    return { pilot: warped, outlook: { spreads, rate: 1 }, diagnostics: { map: 'faces' } };
  }
  let powers: number[] = new Array(2 * domain.dimension).fill(1);
  // The last pilot is kept, so it needs no room of its own.
  for (
    let round = 0;
    faces.length > 0 && round < MOST_WARPS && budget.affords(0) && 2 * budget.stage <= budget.total;
    round++
  ) {
    // Even powers, so that square roots stay analytic.
    powers = powers.map((power, face) => (faces.includes(face) ? power * (power === 1 ? 2 : 3) : power));
    const warpedFaces = Array.from(powers.keys()).filter((face) => powers[face] > 1);
    pilot = yield* pilotOn({ ...through(domain, warpBy(powers)), warpedFaces }, budget.stage, context, best.pilot);
    faces = yield* singularFacesOf(pilot, context);
  }
  if (pilot === best.pilot) return undefined;
  const { uniforms, complements } = warpBy(powers).apply(pilot.uniforms);
  const warnings = pilot.columns.flatMap((sizes) => unresolvedMass(domain, uniforms, complements, sizes));
  if (faces.some((face) => powers[face] > 1)) warnings.push(OUT_OF_REACH);
  return { pilot, isRemedy: true, diagnostics: { map: 'faces' }, warnings };
};
