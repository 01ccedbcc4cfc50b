// A proposal that gives light atoms a share of the points, in the coordinates z = Φ⁻¹(u). Each block of inputs is tilted
// by itself, so that several rare atoms also meet at one point.
import type { Atoms, DiscreteBlock, Law } from '../../../core/law.js';
import {
  asColumn,
  columnOf,
  firstWhere,
  indexRange,
  type Matrix,
  rowOf,
  scatterRows,
  selectColumns,
  selectRows,
} from '../../../core/matrix.js';
import { atomAt } from '../../../distributions/atoms.js';
import { deviatesAt } from '../../../distributions/deviates.js';
import { log } from '../../../distributions/log-tails.js';
import { byComponent } from '../../../distributions/mixture.js';
import { mapEntries, transformed } from '../../../distributions/transform.js';
import { addInto, addMultiple, maxOf, plus } from '../../../linalg/vectors.js';
import type { Proposal } from '../../../proposals/components.js';
import { mixedLogs } from '../../../wasm/mixture.js';
import { cubeLaw } from '../box/pilot-stages.js';
import { blocksOf, setColumns } from './domain.js';
import { atomsWithin } from './reach.js';

/** The smallest pilot has no point on a lighter atom. */
const LIGHT = 1 / 64;

/**
 * The light atoms, unless equal shares would give none of them twice its mass, as among the observations of a sample. An atom of
 * a switch is also light below the mass `sure`, which a small sample needs in order to meet it.
 */
export function lightAtoms(atoms: Atoms, least: number, sure = 0): number[] {
  const limit = isSwitch(atoms, sure) ? Math.max(LIGHT, sure) : LIGHT;
  const light = atomsWithin(atoms, least).filter((i) => atoms.masses[i] < limit);
  return light.some((i) => 2 * atoms.masses[i] * light.length < 1) ? light : [];
}

/** A count whose steps away from its mode are this rare is a switch in all but name. */
export const isSwitch = ({ masses, isCount }: Atoms, sure = 0): boolean =>
  !isCount || 1 - maxOf(masses) < Math.max(LIGHT, sure);

/** An input of a block, and the places of its atoms that get equal shares. */
interface Tilt {
  input: number;
  atoms: Atoms;
  chosen: number[];
}

export interface TiltedBlock {
  block: DiscreteBlock;
  tilts: Tilt[];
}

/** The blocks in which `choose` finds atoms for some input. */
export function tiltedBlocks(law: Law, choose: (atoms: Atoms) => number[]): TiltedBlock[] {
  return blocksOf(law).flatMap((block) => {
    const all = block.atoms.flatMap((atoms, input) => (atoms ? { input, atoms, chosen: choose(atoms) } : []));
    const tilts = all.filter(({ chosen }) => chosen.length > 0);
    return tilts.length > 0 ? { block, tilts } : [];
  });
}

/** The z of a block. Below `chance`, its first coordinate picks an input, then an atom, then a place within that atom. */
function drawBlock({ block, tilts }: TiltedBlock, chance: number, uniforms: Matrix): Matrix {
  const first = columnOf(uniforms, 0);
  const inputs = first.map((u) => Math.floor((u / chance) * tilts.length));
  const below = first.map((u) => (u - chance) / (1 - chance));
  const above = first.map((u) => (1 - u) / (1 - chance));
  first.forEach((u, i) => {
    if (inputs[i] >= tilts.length) return;
    const { atoms, chosen } = tilts[inputs[i]];
    const place = ((u / chance) * tilts.length - inputs[i]) * chosen.length;
    const k = chosen[Math.floor(place)];
    below[i] = (atoms.below[k - 1] ?? 0) + (place % 1) * atoms.masses[k];
    above[i] = atoms.above[k] + (1 - (place % 1)) * atoms.masses[k];
  });
  const z = mapEntries('normalQuantile', uniforms);
  setColumns(z, [0], asColumn(deviatesAt(below, above)));
  tilts.forEach(({ input }, t) => {
    const rows = Array.from(inputs.keys()).filter((i) => inputs[i] === t);
    if (block.leading && rows.length > 0) scatterRows(z, rows, block.leading(input, selectRows(z, rows)));
  });
  return z;
}

/** The density of that over the block's own, where `chance` is 1. */
function ratiosIn({ block, tilts }: TiltedBlock, z: Matrix): Float64Array {
  const points = block.fromNormals(z);
  return new Float64Array(z.rows).map((_, i) =>
    tilts.reduce((ratio, { input, atoms, chosen }) => {
      const k = atomAt(atoms, rowOf(points, i)[input]);
      const isChosen = chosen[firstWhere(chosen.length, (place) => chosen[place] >= k)] === k;
      return isChosen ? ratio + 1 / tilts.length / chosen.length / atoms.masses[k] : ratio;
    }, 0),
  );
}

export interface LightAim {
  proposal: Proposal;
  /** For each row of z, whether the proposal favours its atoms. */
  covers(z: Matrix): boolean[];
}

/** Half of the points have one tilted block. In the others each block is tilted by chance, about two in all. */
export function lightAim(blocks: TiltedBlock[], dimension: number): LightAim {
  const own = cubeLaw(dimension);
  const count = blocks.length;
  const chance = Math.min(1 / 2, 2 / 2 ** Math.ceil(Math.log2(count)));
  const ratiosAt = (z: Matrix) => blocks.map((each) => ratiosIn(each, selectColumns(z, each.block.axes)));
  const tilt = (chosen: TiltedBlock[], chance: number, uniforms: Matrix) => {
    const z = mapEntries('normalQuantile', uniforms);
    for (const each of chosen)
      setColumns(z, each.block.axes, drawBlock(each, chance, selectColumns(uniforms, each.block.axes)));
    return z;
  };
  const shares = [...blocks.map(() => 1 / 2 / count), 1 / 2];
  const proposal: Proposal = {
    ...own,
    logDensities(z) {
      const [alone, together] = [new Float64Array(z.rows), new Float64Array(z.rows)];
      for (const ratios of ratiosAt(z)) {
        addMultiple(alone, 1 / count, ratios);
        addInto(together, log(ratios.map((ratio) => 1 - chance + chance * ratio)));
      }
      return plus(own.logDensities(z), count > 1 ? mixedLogs([log(alone), together], [1 / 2, 1 / 2]) : log(alone));
    },
    ...(count === 1
      ? transformed(dimension, (uniforms) => tilt(blocks, 1, uniforms))
      : transformed(dimension + 1, (uniforms) =>
          byComponent(shares, columnOf(uniforms, 0), dimension, (part, rows) => {
            const rest = selectColumns(selectRows(uniforms, rows), indexRange(1, dimension));
            return part < count ? tilt([blocks[part]], 1, rest) : tilt(blocks, chance, rest);
          }),
        )),
  };
  const covers = (z: Matrix) => {
    const all = ratiosAt(z);
    return indexRange(0, z.rows).map((i) => all.some((ratios) => ratios[i] > 1));
  };
  return { proposal, covers };
}
