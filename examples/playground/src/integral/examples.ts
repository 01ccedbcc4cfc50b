import type { Example } from '../parts/form.ts';
import type { IntegralText } from './solve.ts';

function example(
  id: string,
  title: string,
  formula: string,
  variables: string[],
  logDensity = '',
): Example<IntegralText> {
  return { id, title, fields: { formula, variables: variables.join('\n'), logDensity, n: '8192', seed: '1' } };
}

export const EXAMPLES = [
  example('box', 'An integral in three variables', 'sqrt(x^2 + y^2 + z^2)', ['x, y, z = 0..1']),
  example('region', 'A triangle, and an infinite range', 'x * y * exp(-t^2)', ['x = 0..1', 'y = 0..x', 't = 0..inf']),
  example('option', 'A mean: the price of an option', 'exp(-0.05) * max(100 * exp(0.03 + 0.2*z) - 110, 0)', [
    'z ~ normal(0, 1)',
  ]),
  example('failure', 'A rare probability: a part fails', 'load > strength * area', [
    'load ~ gumbel(50, 5)',
    'strength ~ normal(120, 8)',
    'area ~ lognormal(0, 0.05)',
  ]),
  example('density', 'A mean under a log density', 'y^2', ['x, y = -inf..inf'], '-x^4 - (y - x)^2'),
];
