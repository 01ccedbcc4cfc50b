// Smooth integrands on the unit cube with closed forms, drawn at random: sums of two of Genz's, in 3 to 10 dimensions.
import { list, sum } from '../../test/support/numbers.js';
import { choices, product } from '../calibration/generated/choices.js';
import { cube, GENZ_FAMILIES } from './cube.js';
import { normalCdf } from './normal.js';

const INTEGRALS = {
  oscillatory: (a, u) =>
    Math.cos(2 * Math.PI * u[0] + sum(a) / 2) * product(a.map((own) => (2 * Math.sin(own / 2)) / own)),
  productPeak: (a, u) => product(a.map((own, j) => own * (Math.atan(own * (1 - u[j])) + Math.atan(own * u[j])))),
  gaussian: (a, u) =>
    product(
      a.map(
        (own, j) =>
          (Math.sqrt(Math.PI) / own) * (normalCdf(Math.SQRT2 * own * (1 - u[j])) - normalCdf(-Math.SQRT2 * own * u[j])),
      ),
    ),
};

/** A member of a family, scaled to 1 at the point u. Its rates differ up to tenfold, and add up to between 2 and 6. */
function member(random, d) {
  const family = random.pick(Object.keys(INTEGRALS));
  const [rates, u, total] = [list(d, () => random.logBetween(0.1, 1)), list(d, random.uniform), random.between(2, 6)];
  const a = rates.map((rate) => (rate * total) / sum(rates));
  const g = GENZ_FAMILIES[family](a, u);
  const height = family === 'oscillatory' ? 1 : g(u);
  return { family, g: (x) => g(x) / height, exact: INTEGRALS[family](a, u) / height };
}

export function randomSmooth(number) {
  const random = choices(number);
  const d = random.count(3, 10);
  const [first, second] = [member(random, d), member(random, d)];
  return {
    name: `${first.family} + ${second.family}, d = ${d}`,
    bounds: cube(d),
    g: (x) => 3 + first.g(x) + second.g(x),
    exact: 3 + first.exact + second.exact,
  };
}
