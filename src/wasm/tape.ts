// The tape's interpreter. It has a binary and an instance of its own, where programs stay between calls.
import { type Matrix, zeros } from '../core/matrix.js';
import { Arena, compileBinary, coreAtHand, type Pointer, RETAINED_BYTES } from './core.js';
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
  outputs: number;
}

/** Slots get narrower to stay within a second-level cache, but not below a cache line. */
const CACHE_BYTES = 2 ** 20;
/** Programs are dropped, all at once, when they would outgrow the memory that an instance starts with. */
const PROGRAM_BYTES = 24 * 2 ** 20;
/** Points and results are copied this many numbers at a time. */
const CHUNK = 8192;

let module: WebAssembly.Module | undefined;
let machine: { arena: Arena; programs: WeakMap<Program, Pointer>; bytes: number } | undefined;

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

function load(program: Program): [Arena, Pointer] {
  if (machine && !machine.programs.has(program)) {
    if (machine.bytes > PROGRAM_BYTES + 4 * program.words.byteLength || machine.bytes > RETAINED_BYTES)
      machine = undefined;
  }
  const current = currentMachine();
  let pointer = current.programs.get(program);
  if (pointer === undefined) {
    pointer = current.arena.put(program.words);
    current.programs.set(program, pointer);
    current.bytes += program.words.byteLength;
  }
  return [current.arena, pointer];
}

/** The function with this place in `OPERATIONS`, at one point. */
export const applyOperation = (code: number, a: number, b: number, c: number): number =>
  currentMachine().arena.kernels.applyTapeFunction(code, a, b, c);

/** A row of outputs for each point. */
export function runProgram(program: Program, { data, rows, columns }: Matrix): Matrix {
  const { words, slots, outputs } = program;
  const results = zeros(rows, outputs);
  const [arena, start] = load(program);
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
