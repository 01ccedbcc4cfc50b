// The tape's interpreter. It has a binary and an instance of its own, where programs stay between calls.
import { requireSame } from '../core/input/arrays.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { Arena, compileBinary, coreAtHand, type Pointer } from './core.js';
import { TAPE_BASE64 } from './generated/tape.js';

/** In the order of `Operation` in assembly/tape/operations.ts. */
export const OPERATIONS = [
  ...(['sum', 'input', 'output', 'divide'] as const),
  // a · b, but 0 if a is, whatever b.
  'timesUnlessZero',
  ...(['select', 'less', 'lessOrEqual', 'equal', 'isNaN', 'min', 'max', 'abs', 'floor', 'ceil', 'trunc'] as const),
  ...(['sqrt', 'exp', 'expOfMinusAbs', 'log', 'log1p'] as const),
  // These take exp(−|x|), or exp(−|a − b|), as a last operand, which a value and its derivative then share.
  ...(['log1pExp', 'invLogit', 'logSumExp'] as const),
  ...(['sign', 'round', 'fmod', 'pow', 'cbrt', 'hypot', 'expm1', 'log2', 'log10', 'log1mExp'] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2'] as const),
  ...(['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
  ...(['erf', 'erfc', 'normalCdf', 'logNormalCdf', 'logNormalCdfSlope', 'normalQuantile'] as const),
  ...(['logGamma', 'digamma', 'trigamma', 'logGammaP', 'logGammaQ', 'logBetaP', 'logBetaQ', 'logStudentCdf'] as const),
] as const;

export type Operation = (typeof OPERATIONS)[number];

/** assembly/tape/index.ts has the layout of the words. */
export interface Program {
  words: Int32Array;
  slots: number;
  /** The columns that it reads are the first so many. */
  inputs: number;
  outputs: number;
}

/** Slots get narrower to stay within a second-level cache, but not below a cache line. */
const CACHE_BYTES = 2 ** 20;
/** Programs are dropped, all at once, when they would outgrow the memory that an instance starts with. */
const PROGRAM_BYTES = 24 * 2 ** 20;
/** Points and results are copied this many numbers at a time. */
const CHUNK = 8192;

/** A program in memory, with room for one point, its outputs and its slots. */
interface Loaded {
  arena: Arena;
  start: Pointer;
  point: Pointer;
  slots: Pointer;
  /** The point and then its outputs. It is empty once the memory has grown. */
  view: Float64Array;
}

let module: WebAssembly.Module | undefined;
let machine: { arena: Arena; programs: WeakMap<Program, Loaded>; bytes: number } | undefined;

function compiledTape(): WebAssembly.Module {
  // What `useCore` supplies has the tape's kernels too.
  const core = coreAtHand();
  const hasTape = core && WebAssembly.Module.exports(core).some(({ name }) => name === 'runTape');
  return hasTape ? core : compileBinary(TAPE_BASE64);
}

function currentMachine() {
  module ??= compiledTape();
  machine ??= { arena: new Arena(module), programs: new WeakMap(), bytes: 0 };
  return machine;
}

function load(program: Program): Loaded {
  const known = machine?.programs.get(program);
  if (known) return known;
  const { words, inputs, outputs, slots } = program;
  const bytes = words.byteLength + 8 * (inputs + outputs + 2 * slots + 32);
  // The allowance for its own size lets the few programs of one large model stay together.
  if (machine && machine.bytes > PROGRAM_BYTES + 4 * bytes) machine = undefined;
  const current = currentMachine();
  const { arena } = current;
  const places = { start: arena.put(words), point: arena.doubles(inputs + outputs), slots: arena.doubles(2 * slots) };
  const loaded = { arena, ...places, view: new Float64Array(0) };
  current.programs.set(program, loaded);
  current.bytes += bytes;
  return loaded;
}

/** The function with this place in `OPERATIONS`, at one point. */
export const applyOperation = (code: number, a: number, b: number, c: number): number =>
  currentMachine().arena.kernels.applyTapeFunction(code, a, b, c);

/** The inputs and then the outputs at one point, valid until the next call of any program. Missing inputs are NaN. */
export function runAtPoint(program: Program, x: ArrayLike<number>): Float64Array {
  const { words, inputs, outputs } = program;
  const loaded = load(program);
  const { arena, start, point, slots } = loaded;
  if (loaded.view.length === 0) loaded.view = arena.viewDoubles(point, inputs + outputs);
  const { view } = loaded;
  for (let j = 0; j < inputs; j++) view[j] = x[j];
  arena.kernels.runTape(start, words.length / 4, slots, 2, point, inputs, point + 8 * inputs, outputs, 1);
  return view;
}

/** A row of outputs for each point. */
export function runProgram(program: Program, { data, rows, columns }: Matrix): Matrix {
  const { words, slots, outputs } = program;
  if (columns < program.inputs)
    requireSame(columns, program.inputs, `The points have ${columns} coordinates`, `${program.inputs} are read`);
  const results = zeros(rows, outputs);
  const { arena, start } = load(program);
  const width = 128 * slots <= CACHE_BYTES ? 16 : 8;
  const chunk = Math.min(rows, 16 * Math.ceil(CHUNK / 16 / (columns + outputs + 1)));
  arena.scope((_, kernels) => {
    const scratch = arena.doubles(slots * (rows > 2 ? width : 2));
    const points = arena.doubles(chunk * columns);
    const out = arena.doubles(chunk * outputs);
    for (let row = 0; row < rows; row += chunk) {
      const count = Math.min(chunk, rows - row);
      arena.viewDoubles(points, count * columns).set(data.subarray(row * columns, (row + count) * columns));
      kernels.runTape(start, words.length / 4, scratch, width, points, columns, out, outputs, count);
      results.data.set(arena.viewDoubles(out, count * outputs), row * outputs);
    }
  });
  return results;
}
