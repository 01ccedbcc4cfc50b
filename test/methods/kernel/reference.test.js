import { expect, test } from 'vitest';
import { estimate, quadratureRule } from '../../../src/index.js';
import { dot, expectClose, fixture } from '../../support/index.js';

const { points, gradients, values, cases } = fixture('stein');
const sample = { points, gradients };

for (const { method, expected } of cases.filter(({ method }) => method.type === 'functional')) {
  test(`matches ZVCV: ${JSON.stringify(method)}`, () => {
    const direct = estimate(values, sample, method);
    const rule = quadratureRule(sample, method);
    const ruled = rule.estimate(values);
    expected.forEach((value, j) => {
      expectClose(direct[j].value, value, 1e-9);
      expectClose(
        dot(
          rule.weights,
          values.map((row) => row[j]),
        ),
        value,
        1e-9,
      );
      expect(ruled[j]).toEqual(direct[j]);
    });
  });
}
