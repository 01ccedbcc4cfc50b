import fc from 'fast-check';
import { expect } from 'vitest';
import { frameOf } from './routes.js';

export const holds = (arbitraries, check, numRuns = 3) =>
  fc.assert(fc.property(fc.record({ ...arbitraries, seed: fc.nat(1e6) }), check), {
    seed: 1,
    numRuns,
    unbiased: true,
    endOnFailure: true,
  });

/** Uniform on a grid of a thousand steps, where fast-check's own doubles crowd towards zero. */
export const between = (low, high) => fc.nat(1000).map((step) => low + ((high - low) * step) / 1000);
export const decades = (low, high) => between(low, high).map((exponent) => 10 ** exponent);
export const signed = (sizes) => fc.tuple(fc.boolean(), sizes).map(([isNegative, size]) => (isNegative ? -size : size));

/** Origins are up to 100 widths from zero. */
export const frames = (mostDecades) =>
  fc
    .tuple(
      fc.array(fc.tuple(signed(decades(-1, 2)), decades(-mostDecades, mostDecades)), { minLength: 2, maxLength: 2 }),
      fc.constantFrom([0, 1], [1, 0]),
    )
    .map(([axes, order]) =>
      frameOf(
        axes.map(([shift, width]) => shift * width),
        axes.map(([, width]) => width),
        order,
      ),
    );

export const halfWidth = ({ interval: [low, high] }) => (high - low) / 2;

/** Three half-widths are about six standard errors. */
export function expectNear(result, truth) {
  expect(Math.abs(result.value - truth)).toBeLessThanOrEqual(3 * halfWidth(result));
}
