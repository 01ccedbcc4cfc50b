// The lecture's two uses of Rao–Blackwellisation. It gives no figures, so the variances are set against theory.
import { expectation, normal } from 'lowvar';
import { list, mean } from '../../test/support/numbers.js';

const squaredError = (runs, truth, run) => mean(list(runs, (seed) => (run(seed).value - truth) ** 2));

/** E[(x + y)²] for correlation ρ. Given y it is 1 − ρ² + (1 + ρ)²y², so the variance falls by 4/(1 + ρ)². */
function conditioning(rho, runs) {
  const distribution = normal({
    covariance: [
      [1, rho],
      [rho, 1],
    ],
  });
  const conditional = ([, y]) => 1 - rho ** 2 + ((1 + rho) * y) ** 2;
  const [plain, conditioned] = ['mean', { type: 'raoBlackwell', conditional }].map((method) =>
    squaredError(runs, 2 + 2 * rho, (seed) =>
      expectation(([x, y]) => (x + y) ** 2, { distribution, n: 200, seed, sampler: 'random', method }),
    ),
  );
  return { correlation: rho, plain, conditioned, gain: plain / conditioned, theory: 4 / (1 + rho) ** 2 };
}

/** E[x²] for a standard normal target under a normal envelope `sd` times as wide, which accepts one point in `sd`. */
function rejecting(sd, runs) {
  const accepted = 200;
  const [plain, weighted] = [false, true].map((raoBlackwell) => {
    const sampler = { type: 'rejection', proposal: normal({ sd }), logBound: Math.log(sd), raoBlackwell };
    const n = raoBlackwell ? Math.round(accepted * sd) : accepted;
    return squaredError(runs, 1, (seed) =>
      expectation(([x]) => x * x, { target: normal(), n, seed, sampler, method: 'mean' }),
    );
  });
  return { acceptance: 1 / sd, plain, plainInTheory: 2 / accepted, weighted, gain: plain / weighted };
}

export default {
  title: 'Rao–Blackwellisation',
  source: 'Zhang, Statistical Models and Computing Methods, lecture 5 (2021)',
  run({ quick }) {
    const runs = quick ? 50 : 1000;
    return [
      {
        title: `Mean squared error with a conditional expectation, ${runs} runs`,
        rows: [-0.5, 0, 0.5].map((rho) => conditioning(rho, runs)),
      },
      {
        title: `Mean squared error of rejection sampling for the same number of proposals, ${runs} runs`,
        rows: [1.25, 2, 5, 10].map((sd) => rejecting(sd, runs)),
        plot: { x: 'acceptance', y: ['plain', 'weighted'], log: 'y' },
      },
    ];
  },
};
