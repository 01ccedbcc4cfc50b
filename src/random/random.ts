import type { Variates } from '../core/law.js';
import { drawVariates, forkedState, type GeneratorState, seededState } from '../wasm/random.js';
import { mapSpecial } from '../wasm/special.js';

/** A seed for a run that was given none. */
export function drawSeed(): number {
  return Math.floor(Math.random() * 2 ** 48);
}

/** A stream of random numbers, the same on every engine. Each call crosses into the core, so ask for many at once. */
export class Random implements Variates {
  readonly #state: GeneratorState;

  /** `seed` is a safe integer that is not negative. */
  constructor(seed: number | GeneratorState) {
    this.#state = typeof seed === 'number' ? seededState(seed) : seed;
  }

  /** A new stream, independent of this one and of its other forks. */
  fork(): Random {
    return new Random(forkedState(this.#state));
  }

  /** A seed from this stream, where plain data is needed. */
  drawSeed(): number {
    return Math.floor(this.uniforms(1)[0] * 2 ** 52);
  }

  uniforms(n: number): Float64Array {
    return drawVariates(this.#state, n);
  }

  oneAtATime(kind: 'uniforms' | 'normals' = 'uniforms'): () => number {
    let numbers: Float64Array = new Float64Array(0);
    let used = 0;
    return () => {
      if (used === numbers.length) [numbers, used] = [this[kind](256), 0];
      return numbers[used++];
    };
  }

  normals(n: number): Float64Array {
    return mapSpecial('normalQuantile', this.uniforms(n));
  }

  gammas(n: number, shape: number): Float64Array {
    return drawVariates(this.#state, n, shape);
  }

  students(n: number, df: number): Float64Array {
    const gammas = this.gammas(n, df / 2);
    return this.normals(n).map((z, i) => z * Math.sqrt(df / 2 / gammas[i]));
  }

  /** 0, …, n − 1 in random order. */
  permutation(n: number): Int32Array {
    const uniforms = this.uniforms(n);
    const order = new Int32Array(n);
    for (let i = 0; i < n; i++) {
      const j = Math.floor(uniforms[i] * (i + 1));
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }
}
