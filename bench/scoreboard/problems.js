// The scoreboard's problems. Each has a `name`, a `truth` (a number or a list) and `run(seed)`. With a `minimum`, it is
// judged by its evaluations, and otherwise by its error. Those marked `isShort` make up the short form.
import { draw, estimate, evidence, expectation, integrate, mixture, normal, uniform } from 'lowvar';
import { compileExpression } from 'lowvar/io';
import { generator, list, sum } from '../../test/support/numbers.js';
import { mixtureMean, normalMixture, paperMixture } from '../../test/support/targets.js';
import { choices } from '../calibration/generated/choices.js';
import { FAMILIES } from '../calibration/generated/index.js';
import { cube, genzProblems, paperIntegrands } from '../problems/cube.js';
import { optionProblem } from '../problems/options.js';
import { BOXED_PEAKS, cornerOfWideBox, pathIntegral, peakWithEdge, threePeaks } from '../problems/peaks.js';
import { quadratureProblems } from '../problems/quadrature.js';

const LINE = [-Infinity, Infinity];
const SMALL_BUDGETS = [32, 64, 128, 256, 512];
/** Problems from each family of a kind. Other kinds give two. */
const PER_FAMILY = { boxes: 8, laws: 8, targets: 3 };

/** With a tolerance, the evaluations that a run spends in any case. It is not blamed for those. */
function minimumOf({ bounds, distribution, target, n = Infinity }) {
  const dimension = bounds?.length ?? (distribution ?? target).dimension;
  return Math.min(dimension === 1 ? 1024 : 4096, n / 4);
}

const problem = (name, truth, entry, g, options, isShort) => ({
  name,
  truth,
  isShort,
  minimum: 'relTol' in options && minimumOf(options),
  run: (seed) => entry(g, { ...options, seed }),
});

/** A problem depends on its family's name and its own number, so it stays the same when families are added. */
const hashOf = (text) =>
  [...text].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 16_777_619), 1) >>> 1;

function generated(set) {
  return FAMILIES.flatMap(({ kind, name, pose }) => {
    const posed = (label, isShort, overrides) => {
      const random = { ...choices(hashOf(`${label} ${set}`)), ...overrides };
      let made;
      // An earlier commit may lack what a family needs. That shows when the problem is run.
      const make = () => {
        made ??= pose(random);
        return made;
      };
      return {
        name: label,
        isShort,
        get truth() {
          return make().truth;
        },
        get minimum() {
          return make().options.absTol !== undefined && minimumOf(make().options);
        },
        run: (seed) => make().run(seed),
      };
    };
    const isOnCube = kind === 'boxes' || kind === 'laws';
    // A hierarchy takes seconds a run.
    const inShortForm = isOnCube ? 2 : Number(kind !== 'hierarchies');
    return [
      ...list(PER_FAMILY[kind] ?? 2, (k) => posed(`${name} #${k + 1}`, k < inShortForm)),
      ...(isOnCube ? SMALL_BUDGETS : []).map((n) => posed(`${name}, n = ${n}`, n === 256, { budget: () => ({ n }) })),
    ];
  });
}

const onDraws = (g, options) => {
  const sample = draw(options);
  const { data, rows, columns } = sample.points;
  return estimate(
    list(rows, (i) => g(data.subarray(i * columns, (i + 1) * columns))),
    sample,
  );
};

function paperCubes() {
  return [4, 8].flatMap((d) =>
    Object.entries(paperIntegrands).flatMap(([name, g]) =>
      [
        ['bounds', integrate, { bounds: cube(d) }],
        ['a distribution', expectation, { distribution: uniform(cube(d)) }],
        ['a density', expectation, { target: { dimension: d, logDensity: () => 0, support: cube(d) } }],
        ['draws', onDraws, { bounds: cube(d) }],
      ].map(([way, entry, stated]) =>
        problem(
          `papers: ${name}, d = ${d}, as ${way}`,
          1,
          entry,
          g,
          { ...stated, n: 5000 },
          d === 4 && way === 'bounds',
        ),
      ),
    ),
  );
}

function paperMixtures() {
  return [4, 8].flatMap((d) =>
    ['isotropic', 'anisotropic'].flatMap((kind) => {
      const { parts } = paperMixture(kind, d);
      const own = normalMixture(parts);
      const builtIn = mixture(
        parts.map(({ mean, variances }) => normal({ mean, covariance: variances })),
        parts.map(({ weight }) => weight),
      );
      const mean = (x) => Array.from(x);
      const moment = (x) => mean(x).map((value) => value * Math.exp(own.logDensity(x)));
      const name = (way) => `papers: ${kind} mixture, d = ${d}, as ${way}`;
      return [
        ...[
          ['mixture(...) for a target', expectation, mean, { target: builtIn }],
          ['mixture(...) for a distribution', expectation, mean, { distribution: builtIn }],
          ['a density and its gradient', expectation, mean, { target: own }],
          ['a density', expectation, mean, { target: { ...own, gradient: undefined } }],
          ['draws', onDraws, mean, { target: builtIn }],
          ['an integral', integrate, moment, { bounds: list(d, () => LINE) }],
        ].map(([way, entry, g, stated], k) =>
          problem(
            name(way),
            mixtureMean(parts),
            entry,
            g,
            { ...stated, n: 10_000 },
            d === 4 && k < 3 && kind !== 'isotropic',
          ),
        ),
        { name: name('evidence'), truth: 0, run: (seed) => evidence({ target: own, n: 10_000, seed }) },
      ];
    }),
  );
}

/** The example of both sets of slides. */
function paperSines() {
  return [1, 2, 4, 8].flatMap((d) => {
    const g = (x) => 1 + Math.sin((Math.PI * sum(x)) / d);
    const target = {
      dimension: d,
      logDensity: (x) => -sum(x.map((z) => z * z)) / 2,
      gradient: (x) => x.map((z) => -z),
    };
    const distribution = normal({ mean: list(d, () => 0) });
    const weighted = (x) => g(x) * Math.exp(target.logDensity(x)) * (2 * Math.PI) ** (-d / 2);
    return [
      ['a distribution', expectation, g, { distribution }],
      ['a density', expectation, g, { target }],
      ['draws', onDraws, g, { distribution, sampler: 'random' }],
      ['an integral', integrate, weighted, { bounds: list(d, () => LINE) }],
    ].map(([way, entry, f, stated]) =>
      problem(`papers: sine, d = ${d}, as ${way}`, 1, entry, f, { ...stated, n: 2000 }, d === 2),
    );
  });
}

function benchmarks() {
  const sets = ['quadrature', 'quadrature-held-out'].map((set) => quadratureProblems(compileExpression, set));
  const onBox = (name, { g, bounds, exact }, options, isShort) =>
    problem(name, exact, integrate, g, { bounds, ...options }, isShort);
  const smooth = [
    ...sets.flatMap((set) => set.smooth).map((each) => ({ ...each, name: `smooth: ${each.name}` })),
    ...genzProblems.map((each) => ({ ...each, name: `Genz: ${each.family}, d = ${each.d}`, bounds: cube(each.d) })),
  ];
  return [
    ...sets
      .flatMap((set) => set.line)
      .flatMap((each, k) => [
        onBox(`line ${k + 1}: ${each.name}, relTol 1e-10`, each, { relTol: 1e-10 }, k % 4 === 0),
        onBox(`line ${k + 1}: ${each.name}, n = 128`, each, { n: 128 }),
      ]),
    ...smooth.flatMap((each, k) =>
      [256, 1024, 16_384].map((n) => onBox(`${each.name}, n = ${n}`, each, { n }, n === 1024 && k % 2 === 0)),
    ),
    ...['geometric', 'digital'].flatMap((payoff) =>
      [12, 52].flatMap((dates) =>
        ['path', 'increments'].map((given) => {
          const { g, exact, distribution } = optionProblem(payoff, dates, given);
          return problem(
            `options: ${payoff}, ${dates} dates, as ${given}`,
            exact,
            expectation,
            g,
            { distribution },
            dates === 12,
          );
        }),
      ),
    ),
    ...Object.entries(BOXED_PEAKS).flatMap(([name, each], k) =>
      [4096, 20_000].map((n) => onBox(`peaks in a box: ${name}, n = ${n}`, each, { n }, n === 4096 && k % 2 === 0)),
    ),
    ...[1e-6, 1e-2].flatMap((size) =>
      [1, 4].map((d) => ({
        name: `noise: of size ${size}, d = ${d}`,
        truth: 1,
        isShort: d > 1,
        run(seed) {
          const noise = generator(seed).normal;
          return integrate((x) => paperIntegrands.g1(x) + size * noise(), { bounds: cube(d), n: 4096, seed });
        },
      })),
    ),
    onBox('hard: a peak with an edge', peakWithEdge, { n: 20_000 }),
    onBox('hard: three peaks in 20 dimensions', threePeaks, { n: 30_000 }),
    onBox('hard: a path integral in 8 dimensions', pathIntegral, { n: 30_000 }, true),
    onBox('hard: a normal density in the corner of a wide box', cornerOfWideBox, {}, true),
  ];
}

/** `set` numbers a draw of the generated problems. */
export const problemsOf = (set) => [
  ...generated(set),
  ...paperCubes(),
  ...paperMixtures(),
  ...paperSines(),
  ...benchmarks(),
];
