// Draws of equal weight, as a CSV file of CmdStan's.
import { basename } from 'node:path';
import type { Design } from '../../core/draws.js';
import { indexRange, type Matrix, rowOf, selectRows } from '../../core/matrix.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import { readTarget } from '../../distributions/read-law.js';
import { cleanName } from '../../io/wording.js';
import { Random } from '../../random/random.js';
import type { StanModel } from '../../stan/index.js';

/**
 * The rows that an independence Metropolis chain visits, if the weighted points are its proposals in random order (Tierney, 1994).
 * Unlike a resampling, it shows what its repeats cost to any reader that measures autocorrelation.
 */
function chainThrough(logWeights: Float64Array, random: Random): number[] {
  const uniforms = random.uniforms(2 * logWeights.length);
  // Gumbel's trick starts it at a point that is drawn by weight.
  const keys = logWeights.map((log, i) => log - Math.log(-Math.log(uniforms[logWeights.length + i])));
  let state = keys.reduce((best, key, i) => (key > keys[best] ? i : best), 0);
  return Array.from(random.permutation(logWeights.length), (row, i) => {
    if (Math.log(uniforms[i]) < logWeights[row] - logWeights[state]) state = row;
    return state;
  });
}

export interface Origin {
  program: string;
  data?: string;
  seed: number;
}

/** Readers look for CmdStan's settings. Its algorithm fixed_param has no warm-up and no diagnostics, whatever else they say. */
function headerOf({ program, data = '', seed }: Origin, draws: number, file: string): string[] {
  const settings = `generator = lowvar
stan_version_major = 2
stan_version_minor = 37
stan_version_patch = 0
model = ${cleanName(basename(program, '.stan')).replace(/\W/g, '_')}_model
method = sample (Default)
  sample
    num_samples = ${draws}
    num_warmup = 1000 (Default)
    save_warmup = false (Default)
    thin = 1 (Default)
    adapt
      engaged = false
    algorithm = fixed_param
    num_chains = 1 (Default)
id = 1 (Default)
data
  file = ${cleanName(data)}
init = 2 (Default)
random
  seed = ${seed}
output
  file = ${cleanName(file)}
  sig_figs = 17`;
  return settings.split('\n').map((line) => `# ${line}`);
}

const FOOTER = [
  '# ',
  '#  Elapsed Time: 0 seconds (Warm-up)',
  '#                0 seconds (Sampling)',
  '#                0 seconds (Total)',
  '# ',
];

const inStan = (value: number) =>
  Number.isFinite(value) ? String(value) : String(value).toLowerCase().replace('infinity', 'inf');

/** Markov chains are written one after another. */
export function* drawLines(design: Design, model: StanModel, origin: Origin, file: string): Iterable<string> {
  const { logWeights, order, n } = design;
  const rows = logWeights ? chainThrough(logWeights, new Random(origin.seed).fork()) : (order ?? indexRange(0, n));
  const points = selectRows(design.points as Matrix, rows);
  // The design's own law may be in other coordinates.
  const logDensities = (readTarget(model, 'target') as DensityLaw).logDensities(points);
  const values = model.constrain(points, { seed: origin.seed });
  yield* headerOf(origin, n, file);
  yield ['lp__', 'accept_stat__', ...model.columnNames].join(',');
  for (let i = 0; i < n; i++)
    yield [logDensities[i], Number(rows[i] !== rows[i - 1]), ...rowOf(values, i)].map(inStan).join(',');
  yield* FOOTER;
}
