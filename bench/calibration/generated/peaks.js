// Densities with several separate peaks in a box or an orthant, in the form of those in densities.js.
import { list, sum } from '../../../test/support/numbers.js';
import { normalCdf, normalDensity } from '../../problems/normal.js';
import { product } from './choices.js';

const softplus = (t) => Math.max(t, 0) + Math.log1p(Math.exp(-Math.abs(t)));
const sigmoid = (t) => 1 / (1 + Math.exp(-t));

/** Each has its log density and slope, its distribution function, and the integral of t times its density. */
const SHAPES = {
  normal: {
    log: (t) => -(t * t + Math.log(2 * Math.PI)) / 2,
    slope: (t) => -t,
    cdf: normalCdf,
    moment: (t) => -normalDensity(t),
  },
  logistic: {
    log: (t) => -softplus(t) - softplus(-t),
    slope: (t) => -Math.tanh(t / 2),
    cdf: sigmoid,
    moment: (t) => (t === Infinity ? 0 : t * sigmoid(t) - softplus(t)),
  },
};

/** A peak shows only where it stands above the others' tails. That is too little of a box if its volume is far smaller. */
const MOST_VOLUME_RATIO = 30;

/** `ends` are those of every axis in its own unit, and `isDeclared` says whether the target has a `support`. */
export const peaks = (ends, isDeclared) => (random) => {
  const d = random.count(2, 10);
  const axes = list(d, () => random.axis(100));
  const name = random.pick(['normal', 'normal', 'logistic']);
  const shape = SHAPES[name];
  const narrowest = random.logBetween(0.005, 0.03);
  const parts = list(random.count(2, 6), () => {
    const width = narrowest * random.logBetween(1, MOST_VOLUME_RATIO ** (1 / d));
    const centre = list(d, () => random.between(0.05, 0.95));
    const across = (f, j) => f((ends[1] - centre[j]) / width) - f((ends[0] - centre[j]) / width);
    const weight = random.between(0.2, 1);
    const mass = weight * product(list(d, (j) => across(shape.cdf, j)));
    const means = centre.map((c, j) => c + (width * across(shape.moment, j)) / across(shape.cdf, j));
    return { centre, width, logHeight: Math.log(weight) - d * Math.log(width), mass, means };
  });
  const own = (x) => axes.map(({ origin, width }, j) => (x[j] - origin) / width);
  const placed = (t, j) => axes[j].origin + axes[j].width * t;
  function weigh(u) {
    const logs = parts.map(
      ({ centre, width, logHeight }) => logHeight + sum(u.map((t, j) => shape.log((t - centre[j]) / width))),
    );
    const top = Math.max(-Number.MAX_VALUE, ...logs);
    const total = top + Math.log(sum(logs.map((log) => Math.exp(log - top))));
    return { total, shares: logs.map((log) => Math.exp(log - total)) };
  }
  const logDensity = (u) => (u.every((t) => t >= ends[0] && t <= ends[1]) ? weigh(u).total : -Infinity);
  function gradient(u) {
    const { shares } = weigh(u);
    const slope = ({ centre, width }, j) => shape.slope((u[j] - centre[j]) / width) / width / axes[j].width;
    return list(d, (j) => sum(parts.map((part, k) => shares[k] * slope(part, j))));
  }
  const mass = sum(parts.map(({ mass }) => mass));
  const axis = Math.floor(d * random.uniform());
  return {
    target: {
      dimension: d,
      logDensity: (x) => logDensity(own(x)),
      gradient: (x) => gradient(own(x)),
      ...(isDeclared
        ? { support: list(d, (j) => ends.map((end) => placed(end, j))) }
        : { start: list(d, (j) => placed(0.5, j)) }),
    },
    logMass: Math.log(mass) + sum(axes.map(({ width }) => Math.log(width))),
    g: (x) => own(x)[axis],
    mean: sum(parts.map((part) => part.mass * part.means[axis])) / mass,
    isSeparated: true,
    note: `${parts.length} ${name} peaks in ${d} dimensions`,
  };
};
