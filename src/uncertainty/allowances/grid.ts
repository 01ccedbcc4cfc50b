/** Third differences need four cells. */
export const FEWEST_CELLS = 4;

/**
 * The size of the midpoint rule's error, from differences of the weighted values along each line of the grid; undefined
 * if the grid is too coarse to tell. Nothing here is random, so errors of different lines are added, not averaged out.
 */
export function gridError(terms: Float64Array, cells: number[]): number | undefined {
  if (cells.some((side) => side < FEWEST_CELLS)) return undefined;
  let error = 0;
  let step = terms.length;
  for (const side of cells) {
    step /= side;
    let curvature = 0;
    let jumps = 0;
    const ends = [0, 0];
    for (let line = 0; line < terms.length / side; line++) {
      const first = Math.floor(line / step) * step * side + (line % step);
      const at = (i: number) => terms[first + i * step];
      // On a smooth function each cell errs by its second difference over 24, and these telescope.
      curvature += ((at(side - 1) - at(side - 2) - at(1) + at(0)) * side) / (side - 2) / 24;
      // A jump J leaves third differences J, −2J, J, and an error spread evenly over ±J/2, with deviation J/√12.
      const third = (i: number) => at(i) - 3 * at(i - 1) + 3 * at(i - 2) - at(i - 3);
      for (let i = 3; i < side; i++) jumps += Math.abs(third(i)) / 4;
      // A singular end, such as that of log x or 1/√x, errs by about its third difference.
      ends[0] += third(3);
      ends[1] += third(side - 1);
    }
    error += Math.abs(curvature) + Math.abs(ends[0]) + Math.abs(ends[1]) + jumps / Math.sqrt(12);
  }
  return error;
}
