// Where along the paths the integrand leaves its fit. A fit's own error grows smoothly, so a steep rise is bisected until it
// either dissolves or proves to be a leap.
import { columnOf, indexRange, type Matrix, rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { maxOf } from '../../../../linalg/vectors.js';
import type { Component } from '../../../../proposals/components.js';
import type { Domain } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import type { Path, Probe } from './paths.js';
import { extend, pointsOf, probesAt, type Visit, valuesOf } from './probes.js';

/** What the sample would take for granted. */
export interface Expectation {
  domain: Domain;
  /** The sizes of what the fit leaves of `values` at points z. */
  residuals(z: Matrix, values: Matrix): Matrix;
  /** By output: the size of the pilot's larger residuals, and the error that the run would claim. */
  levels: number[];
  errors: number[];
  /** Whether enough of the sample would fall in a region of this probability around z. */
  isSampled(z: Float64Array, mass: number): boolean;
  n: number;
}

/** Something that the sample would miss, or see too seldom. */
export interface Finding {
  output: number;
  seeds: Component[];
}

/** From one probe to the next, a polynomial of degree 10 grows by at most this factor. */
export const LEAP = 10;

/** Repeats of a probe lie this much deeper. */
const REPEATS = [0, 1e-4, 2e-4];

/**
 * Whether an output's residual repeats itself to a quarter, and rounding cannot explain it. A formula that cancels near a face
 * gives noise there.
 */
export function* isBorneOut(
  [path, depth]: Visit,
  output: number,
  { domain, residuals }: Expectation,
  integrand: IntegrandAccess,
): Work<boolean> {
  const visits = REPEATS.map((step): Visit => [path, depth + step]);
  const probes = (yield* probesAt(visits, domain, integrand)).flatMap((probe) => probe ?? []);
  if (probes.length < visits.length) return false;
  const sizes = columnOf(residuals(pointsOf(visits), valuesOf(probes)), output);
  const [{ values, blur }] = probes;
  return Math.max(Math.max(...sizes) - Math.min(...sizes), blur * Math.abs(values[output])) < sizes[0] / 4;
}

interface Rise {
  path: Path;
  output: number;
  /** The last depth before it, and the first probe after. */
  before: number;
  probe: Probe;
  /** The probe that stands for the most mass, and the mass beyond the rise in units of the error. */
  heaviest: Probe;
  weight: number;
}

/** An event at a corner may lean on only some of its faces. It may then be as large as a pilot can miss. */
const likelyMass = (path: Path, depth: number, n: number) =>
  Math.max(path.massBeyond(depth), path.isFlat ? 0 : 1 / (TUNING.budget.firstShare * n));

function steepestRise(path: Path, sizesAt: Map<Probe, Float64Array>, expected: Expectation): Rise | undefined {
  const { levels, errors, n } = expected;
  const { probes } = path;
  const masses = [path.from, ...probes.map(({ depth }) => depth)].map(path.massBeyond);
  let best: Rise | undefined;
  levels.forEach((level, output) => {
    const sizes = probes.map((probe) => (sizesAt.get(probe) as Float64Array)[output]);
    const rounding = probes.map(({ blur, values }) => blur * Math.abs(values[output]));
    const k = sizes.findIndex((size, i) => size > LEAP * Math.max(level, rounding[i], ...sizes.slice(0, i)));
    if (k < 0) return;
    const before = probes[k - 1]?.depth ?? (probes[k].depth > path.from + TUNING.search.finestStep ? path.from : 0);
    const terms = sizes.map((size, i) =>
      i < k ? 0 : size * (path.isFlat ? masses[i] - (masses[i + 2] ?? 0) : likelyMass(path, before, n)),
    );
    const weight = maxOf(terms) / errors[output];
    if (!(weight > (best?.weight ?? 1))) return;
    const heaviest = probes[path.isFlat ? terms.indexOf(maxOf(terms)) : k];
    best = { path, output, before, probe: probes[k], heaviest, weight };
  });
  return best;
}

/** The leaps that hide more than the run's error. It spends at most `room` evaluations on them. */
export function* findLeaps(
  paths: Path[],
  expected: Expectation,
  integrand: IntegrandAccess,
  room: number,
): Work<Finding[]> {
  const { domain, residuals } = expected;
  const end = integrand.spent + room;
  const sizesAt = new Map<Probe, Float64Array>();
  function measure(visits: Visit[], probes: Probe[]): void {
    if (probes.length === 0) return;
    const sizes = residuals(pointsOf(visits), valuesOf(probes));
    for (const [row, probe] of probes.entries()) sizesAt.set(probe, rowOf(sizes, row));
  }

  const findings: Finding[] = [];
  for (let open = paths; open.length > 0; ) {
    const fresh = open.flatMap((path) => path.probes.flatMap((probe) => (sizesAt.has(probe) ? [] : { path, probe })));
    measure(
      fresh.map(({ path, probe }) => [path, probe.depth]),
      fresh.map(({ probe }) => probe),
    );
    const rises = open.flatMap((path) => steepestRise(path, sizesAt, expected) ?? []);
    rises.sort((a, b) => b.weight - a.weight);
    const visits: Visit[] = [];
    const waiting: Path[] = [];
    for (const rise of rises) {
      const { path, before, probe, heaviest, output } = rise;
      const left = end - integrand.spent - visits.length;
      const halvings = Math.ceil(Math.log2((probe.depth - before) / TUNING.search.finestStep));
      if (left < REPEATS.length) continue;
      if (halvings > 0) {
        // The heaviest rises must have room to come to an end.
        if (visits.length === 0 || left > (visits.length + 1) * (halvings + REPEATS.length))
          visits.push([path, (before + probe.depth) / 2]);
        else waiting.push(path);
      } else if (!expected.isSampled(path.at(probe.depth), likelyMass(path, before, expected.n))) {
        const depths = new Set([probe.depth, heaviest.depth]);
        if (yield* isBorneOut([path, probe.depth], output, expected, integrand))
          findings.push({ output, seeds: [...depths].map(path.seedAt) });
      }
    }
    const counts = visits.map(([path]) => path.probes.length);
    yield* extend(visits, domain, integrand);
    const deepened = indexRange(0, visits.length).filter((v) => visits[v][0].probes.length > counts[v]);
    open = visits.length > 0 ? [...deepened.map((v) => visits[v][0]), ...waiting] : [];
  }
  return findings;
}
