// Problems drawn at random from families with closed forms, after Lyness and Kaganove. A number fixes a problem.
import boxes from './boxes.js';
import chains from './chains.js';
import { choices } from './choices.js';
import draws from './draws.js';
import evidence from './evidence.js';
import fewRuns from './few-runs.js';
import hidden from './hidden.js';
import hiddenOnLine from './hidden-on-line.js';
import hierarchies from './hierarchies.js';
import indices from './indices.js';
import inputs from './inputs.js';
import laws from './laws.js';
import rareEvents from './rare-events.js';
import { deviations, quantiles, ratios } from './results.js';
import summaries from './summaries.js';
import targets from './targets.js';

const KINDS = {
  boxes,
  laws,
  'few runs': fewRuns,
  hidden,
  'hidden on a line': hiddenOnLine,
  targets,
  evidence,
  'rare events': rareEvents,
  chains,
  draws,
  ratios,
  deviations,
  quantiles,
  inputs,
  indices,
  summaries,
  hierarchies,
};

/** Consecutive numbers take the families in turn. */
export const FAMILIES = Object.entries(KINDS).flatMap(([kind, families]) =>
  Object.entries(families).map(([name, pose]) => ({ kind, name: `${kind}: ${name}`, pose })),
);

export const familyOf = (number) => FAMILIES[number % FAMILIES.length];

/** `{ truth, run(seed) }`, with `options` and perhaps a `note` that describe it. */
export const generatedProblem = (number) => familyOf(number).pose(choices(number));
