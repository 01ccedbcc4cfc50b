import fc from 'fast-check';
import { expect, test } from 'vitest';
import { largest } from '../../src/uncertainty/pareto.js';

test('the largest values are those that a full sort finds, with ties and with either sign', () => {
  const series = fc.array(fc.integer({ min: 1, max: 50 }), { maxLength: 300, size: 'max' });
  const property = fc.property(series, fc.integer({ min: 1, max: 40 }), fc.constantFrom(1, -1), (list, count, sign) => {
    const values = Float64Array.from(list);
    const sorted = values.map((value) => sign * value).sort();
    expect(largest(values, count, sign)).toEqual(sorted.slice(-count));
    expect([...values]).toEqual(list);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
