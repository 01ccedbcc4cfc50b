// The cube of a law with discrete inputs. Such a law has no standard form, so the integrand is seen as a function of
// standard coordinates behind it, which keeps the polynomials and the tail probes of its continuous inputs.
import type { DiscreteBlock, Law, Marginal } from '../../../core/law.js';
import { type Matrix, rowOf, selectColumns } from '../../../core/matrix.js';
import { normalLaw } from '../../../distributions/elliptical.js';
import { independentLaw } from '../../../distributions/independent.js';
import { clampInside } from '../../../distributions/support.js';
import { marginalsOf } from '../../../distributions/transform.js';
import { type Domain, domainOf, unitCubeLaw } from '../../points/domain.js';
import { fromCube } from '../box/pilot-stages.js';

export const blocksOf = (law: Law): DiscreteBlock[] => law.fromUniform?.discrete ?? [];

export function setColumns(target: Matrix, columns: number[], { data }: Matrix): void {
  for (let i = 0, k = 0; i < target.rows; i++) for (const j of columns) target.data[i * target.columns + j] = data[k++];
}

const isUnbounded = ({ family }: Marginal) => family === 'hermite' || family === 'laguerre';

export function discreteDomain(law: Law): Domain {
  const domain = domainOf({ law }, 'auto');
  const map = law.fromUniform as NonNullable<Law['fromUniform']>;
  const marginals = marginalsOf(map);
  const [normal, uniform] = [normalLaw(new Float64Array(1), Float64Array.of(1)), unitCubeLaw(1)];
  const base = independentLaw(marginals.map((marginal) => (isUnbounded(marginal) ? normal : uniform)));
  const { apply } = base.fromUniform as NonNullable<Law['fromUniform']>;
  const blocks = blocksOf(law);
  const discrete = blocks.flatMap(({ columns, atoms }) => columns.filter((_, c) => atoms[c]));
  const axes = blocks.flatMap((block) => block.axes);
  return {
    ...domain,
    law: { ...base, uniform: false, spec: undefined, fromUniform: { ...map, discrete: undefined, apply } },
    groupsOf(points) {
      const [groups, own] = [new Map<string, number[]>(), selectColumns(points, discrete)];
      for (let i = 0; i < own.rows; i++) {
        const key = String(rowOf(own, i));
        if (!groups.get(key)?.push(i)) groups.set(key, [i]);
      }
      return [...groups.values()];
    },
    resolution: domain.resolution.map((least, face) => (axes.includes(face >> 1) ? Number.MIN_VALUE : least)),
    place(uniforms, complements) {
      const { points } = domain.place(uniforms, complements);
      // An atom at the upper end may be lighter than the gap from 1 to the double below it.
      if (complements) {
        for (const block of blocks) {
          const z = fromCube(selectColumns(uniforms, block.axes), selectColumns(complements, block.axes));
          setColumns(points, block.columns, block.fromNormals(z));
        }
      }
      return { points, basePoints: apply({ ...uniforms, data: clampInside(uniforms.data.slice(), [0, 1]) }) };
    },
  };
}
