// The evidence of the van der Pol model: ZVCV's figures on its own draws, and the spread of each estimator over repeats.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { drawRungs, evidence } from 'lowvar';
import { exactLogEvidence, logLikelihood, prior } from '../../examples/models/van-der-pol.js';
import { list, mean } from '../../test/support/numbers.js';

const METHODS = {
  mean: 'mean',
  stein1: { type: 'stein', degree: 1 },
  stein2: 'stein',
  functional: 'functional',
  auto: 'auto',
};

function againstZvcv(data) {
  const title = 'Log evidence from the stored draws, against ZVCV';
  if (!data) return { title: `${title}: skipped, since LOWVAR_DATA is not set`, rows: [] };
  const { rungs, zvcvThermodynamic } = JSON.parse(readFileSync(join(data, 'van-der-pol.json'), 'utf8'));
  const rows = zvcvThermodynamic.flatMap(({ degree, firstOrder, secondOrder }) =>
    [firstOrder, secondOrder].map((published, i) => {
      const ours = evidence({ rungs, method: degree ? { type: 'stein', degree } : 'mean', order: i + 1 }).value;
      const difference = Math.abs(ours - published);
      return { degree, order: i + 1, ours, published, difference, met: difference < 1e-6 };
    }),
  );
  return { title, rows };
}

function overRepeats(sizes, runs) {
  const truth = exactLogEvidence();
  const rows = sizes.flatMap((n) => {
    const ladders = list(runs, (seed) =>
      drawRungs({ prior, logLikelihood, n, seed, mcmc: { chains: 2, warmup: 50, thin: 2 } }),
    );
    return Object.entries(METHODS).map(([name, method]) => {
      const results = ladders.map((rungs) => evidence({ rungs, method }));
      const misses = results.filter(({ interval: [low, high] }) => truth < low || truth > high);
      return {
        method: name,
        n,
        rmse: Math.sqrt(mean(results.map(({ value }) => (value - truth) ** 2))),
        covered: 1 - misses.length / runs,
        silentMisses: misses.filter(({ warnings }) => warnings.length === 0).length / runs,
      };
    });
  });
  const title = `Error of the log evidence with n draws on each rung, ${runs} runs from the equation onwards`;
  return { title, rows, plot: { x: 'n', y: ['rmse'], series: 'method', log: 'xy' } };
}

export default {
  title: 'Thermodynamic integration for the van der Pol oscillator',
  source: 'Agarwal (2022), slides on Oates, Girolami and Chopin (2017)',
  run: ({ quick, data }) => [againstZvcv(data), quick ? overRepeats([50], 3) : overRepeats([50, 100], 50)],
};
