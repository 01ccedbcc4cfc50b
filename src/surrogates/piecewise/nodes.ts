// The places at which every piece is interpolated, in the order in which they are added.
import { indexRange } from '../../core/matrix.js';
import { norm } from '../../linalg/vectors.js';
import type { NodeTable } from '../../wasm/piecewise.js';

/** No node is nearer to an end of its piece than this share of it. */
export const MARGIN = 2 ** -10;

/**
 * A Leja sequence: each node has the largest product of distances from the earlier ones, under a weight that keeps it from
 * the ends. The first is off centre, so that no term vanishes by symmetry and no node is a round number, where poles tend
 * to lie. They are listed since the search would take as long as a hundred small integrals.
 */
export const NODES = Float64Array.of(
  0.5307546287508006,
  0.09684619039295272,
  0.936204262062398,
  0.2893449646576574,
  0.7838573652210226,
  0.01251733373748092,
  0.9913453363362418,
  0.4072879490459864,
  0.6745132103155465,
  0.1690873870325053,
  0.8746035474795449,
  0.04105911013606314,
  0.9710124239801353,
  0.22876478049683635,
  0.6044138072625582,
  0.0016097631030284072,
  0.8316746459179029,
  0.46323075360859556,
  0.9988743330703114,
  0.06766531203713574,
  0.7289929517134344,
  0.3419974671903402,
  0.1323956631966793,
  0.910707669791924,
  0.02381705953444033,
  0.9564862357030649,
  0.5678793602558392,
  0.20052208275385197,
  0.7572639764207642,
  0.005440320779002749,
  0.983617532946123,
  0.37476494858477133,
  0.6423142581872985,
  0.26009329121666575,
  0.8548904239110067,
  0.054205658536595216,
  0.9962479884373283,
  0.4945674935979773,
  0.11392367788288707,
  0.8951409596823698,
);

/** The numbers of nodes that a piece has as it grows. */
export const COUNTS = [4, 8, 12, 16, 20, 26, 32, 40];

/** The Newton functions Π 4 (t − node), as far as they were needed, in the orthonormal Legendre polynomials. */
const newtonFunctions = [Float64Array.of(1)];

/** Entry k of the off-diagonal of the Jacobi matrix, which multiplies by t. Its diagonal is 1/2. */
const jacobi = (k: number) => k && k / Math.sqrt(16 * k * k - 4);

function newtonFunction(degree: number): Float64Array {
  if (degree < newtonFunctions.length) return newtonFunctions[degree];
  const before = newtonFunction(degree - 1);
  const own = new Float64Array(degree + 1);
  for (let k = 0; k < degree; k++) {
    if (k > 0) own[k - 1] += 4 * jacobi(k) * before[k];
    own[k] += 4 * (1 / 2 - NODES[degree - 1]) * before[k];
    own[k + 1] += 4 * jacobi(k + 1) * before[k];
  }
  newtonFunctions.push(own);
  return own;
}

const tables: NodeTable[] = [];

export function tableOf(count: number): NodeTable {
  if (!tables[count]) {
    const functions = indexRange(0, count).map(newtonFunction);
    const order = indexRange(0, count).sort((a, b) => NODES[a] - NODES[b]);
    const means = functions.map((own) => own[0]);
    const packed = Float64Array.of(...NODES.subarray(0, count), ...means, ...functions.map(norm), ...order);
    tables[count] = { count, packed, order };
  }
  return tables[count];
}
