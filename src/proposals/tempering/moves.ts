// Metropolis moves that leave a model of the target unchanged, so that they are accepted as often as the model is good:
// fresh draws from it, and Crank–Nicolson steps within one of its Student components (Grumitt, Karamanis and Seljak, 2024).
import { asColumn, copyOf, difference, type Matrix, rowOf, selectEntries, selectRows } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import type { Random } from '../../random/random.js';
import { color } from '../../wasm/elliptical.js';
import { memberships } from '../../wasm/mixture.js';
import { type Component, lawOf, type Proposal, termsOf } from '../components.js';
import { transport, transportedLaw } from '../transport/map.js';
import type { TransportedMixture } from './model.js';

/** The laws base^(1 − power) · target^power, for powers from 0 to 1. */
export interface Path {
  base: Proposal;
  logTarget(points: Matrix): Work<Float64Array>;
}

export interface Particles {
  points: Matrix;
  logBases: Float64Array;
  /** Of the target over the base. */
  logRatios: Float64Array;
}

export function* particlesAt({ base, logTarget }: Path, points: Matrix): Work<Particles> {
  const logBases = base.logDensities(points);
  const logs = yield* logTarget(points);
  return {
    points,
    logBases,
    logRatios: logs.map((log, i) => (logBases[i] > -Infinity ? log - logBases[i] : -Infinity)),
  };
}

/** Of the path's law at `power`, up to a constant. */
export const logDensitiesOf = ({ logBases, logRatios }: Particles, power: number): Float64Array =>
  logBases.map((log, i) => log + power * logRatios[i]);

export function selectParticles({ points, logBases, logRatios }: Particles, rows: ArrayLike<number>): Particles {
  return {
    points: selectRows(points, rows),
    logBases: selectEntries(logBases, rows),
    logRatios: selectEntries(logRatios, rows),
  };
}

/** A step from each point, in a component drawn by its share of the point. A `stride` of 1 forgets where the point was. */
function stepped(components: Component[], points: Matrix, stride: number, random: Random): Matrix {
  const d = points.columns;
  const owners = memberships(termsOf(components), points);
  const members = components.map((): number[] => []);
  random.uniforms(points.rows).forEach((u, i) => {
    let c = 0;
    for (let held = owners[0].chances[i]; held < u && c + 1 < components.length; held += owners[c].chances[i]) c++;
    members[c].push(i);
  });
  const moved = copyOf(points);
  const memory = Math.sqrt(1 - stride * stride);
  members.forEach((rows, c) => {
    if (rows.length === 0) return;
    const { mean, factor, df } = components[c];
    const noise = color(
      { mean: new Float64Array(d), factor },
      { data: random.normals(rows.length * d), rows: rows.length, columns: d },
    );
    random.gammas(rows.length, (df + d) / 2).forEach((gamma, k) => {
      const size = stride * Math.sqrt((df + owners[c].squares[rows[k]]) / (2 * gamma));
      for (let j = 0, at = rows[k] * d; j < d; j++, at++) {
        moved.data[at] = mean[j] + memory * (points.data[at] - mean[j]) + size * noise.data[k * d + j];
      }
    });
  });
  return moved;
}

/** Proposes a point for each of `points`, by a kernel that is reversible under `law`. */
export interface Move {
  law: Proposal;
  propose(points: Matrix): Matrix;
}

export const freshDraws = (law: Proposal, random: Random): Move => ({
  law,
  propose: ({ rows }) => law.draw(random, rows),
});

export function localSteps({ steps, components }: TransportedMixture, stride: number, random: Random): Move {
  return {
    law: transportedLaw(steps, lawOf(components)),
    propose: (points) =>
      transport(steps.toReversed(), stepped(components, transport(steps, points).points, stride, random), false).points,
  };
}

/** One Metropolis step in place, under the path's law at `power`. Returns the share of the particles that moved. */
export function* metropolis(
  particles: Particles,
  path: Path,
  power: number,
  { law, propose }: Move,
  random: Random,
): Work<number> {
  const proposed = yield* particlesAt(path, propose(particles.points));
  const [before, after] = [particles, proposed].map(
    (each) => difference(asColumn(logDensitiesOf(each, power)), asColumn(law.logDensities(each.points))).data,
  );
  let accepted = 0;
  random.uniforms(before.length).forEach((u, i) => {
    if (!(Math.log(u) < after[i] - before[i] && after[i] < Infinity)) return;
    rowOf(particles.points, i).set(rowOf(proposed.points, i));
    particles.logBases[i] = proposed.logBases[i];
    particles.logRatios[i] = proposed.logRatios[i];
    accepted++;
  });
  return accepted / before.length;
}
