// What the families of existing draws share: they stand for a normal law, stated in random coordinates.
import { estimate } from 'lowvar';
import { dot } from '../../../test/support/numbers.js';
import { correlatedFrame } from './choices.js';
import { normalFunction } from './normal-functions.js';

export const scoresOf = (whitened, { color, pullBack }) => ({
  points: whitened.map(color),
  gradients: whitened.map((z) => pullBack(z.map((entry) => -entry))),
});

/** `whitened` are points that, with the structure or weights in `sample`, stand for the standard normal law. */
export function normalDrawsProblem(random, whitened, sample, table) {
  const dimension = whitened[0].length;
  const frame = correlatedFrame(random, dimension);
  const [{ name, g, mean }, direction] = [normalFunction(random, table), random.direction(dimension)];
  const { report } = random.units();
  const values = whitened.map((z) => report(g(dot(z, direction))));
  const scores = random.chance(0.5) && scoresOf(whitened, frame);
  return {
    truth: report(mean),
    note: `${name}${scores ? ', with gradients' : ''}`,
    options: { n: values.length, dimension },
    run: () => estimate(values, { ...sample, ...scores }),
  };
}
