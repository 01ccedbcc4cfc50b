import type { Design } from '../../../../core/draws.js';
import { type Matrix, rowRange, stackRows } from '../../../../core/matrix.js';
import type { Fitted } from '../candidate.js';

/** An interpolant as the control of growing nets, whose points have the `image` in its cube. */
export function controlsOf({ at, ...facts }: Fitted, image: (uniforms: Matrix) => Matrix) {
  const blocks: Matrix[] = [];
  let done = 0;
  return (uniforms: Matrix): Partial<Design> => {
    blocks.push(at(image(rowRange(uniforms, done, uniforms.rows))));
    done = uniforms.rows;
    return { surrogate: { values: stackRows(blocks), ...facts } };
  };
}
