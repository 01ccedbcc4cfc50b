// Compiled by scripts/check-install.js against the installed package's declarations.
import {
  type Bounds,
  type DrawOptions,
  draw,
  type Estimate,
  estimate,
  expectation,
  type IntegrateOptions,
  integrate,
  integrateAsync,
  type MethodInput,
  normal,
  quadratureRule,
  type RegionBounds,
  type SteinOptions,
  weightedLeastSquares,
} from 'lowvar';
import { compileExpression, estimateColumns, readDraws } from 'lowvar/io';

const bounds = [[0, 1]];
export const one: Estimate = integrate((x) => x[0], { bounds, method: { type: 'polynomial', degree: 3 } });
export const many: Estimate[] = expectation((x) => [x[0], x[0] ** 2], {
  distribution: normal({ mean: [0], covariance: [[1]] }),
  sampler: 'sobol',
});
export const column: Estimate = estimate([1, 2, 3], { chains: [3] });
export const columns: Estimate[] = quadratureRule({ points: [[1], [2]] }, 'mean').estimate([[1], [2]]);
export const coefficients: Float64Array = weightedLeastSquares([[1], [2]], [1, 2]).coefficients;
export const named: string = estimateColumns(await readDraws([new File([], 'a.csv')], { values: 'x' }))[0].name;
export const typed: Estimate | Estimate[] = integrate(compileExpression('x^2', ['x']), { bounds });

export const triangle: Estimate = integrate(([x, y]) => x * y, {
  bounds: [
    [0, 1],
    [0, ([x]) => 1 - x],
  ],
  breaks: [[0.5], []],
});
export const later: Promise<Estimate> = integrateAsync(([x]) => x, {
  bounds: [
    [0, 1],
    [([x]) => x, Infinity],
  ],
});
export const drawn: number = draw({
  bounds: [
    [0, 1],
    [0, ([x]) => x],
  ],
}).points.rows;
export const region: IntegrateOptions<RegionBounds> = {
  bounds: [
    [0, 1],
    [0, ([x]) => x],
  ],
};
// Ends are numbers unless a program asks for more.
export const width = (box: Bounds, options: IntegrateOptions, design: DrawOptions): number =>
  box[0][1] - options.bounds[0][0] + ('bounds' in design ? design.bounds[0][0] : 0);

const settings: SteinOptions = { degree: 2 };
export const tuned: MethodInput = { type: 'stein', ...settings };
export const components: number | undefined = one.diagnostics.components;
export const anyFact: unknown = one.diagnostics.notYetKnown;
export const renamed: Estimate = { ...one, method: 'a name of my own' };

// @ts-expect-error A misspelt option is a type error.
estimate([1, 2, 3], {}, { type: 'stein', degre: 2 });
