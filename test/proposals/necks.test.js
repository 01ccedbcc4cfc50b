import { expect, test } from 'vitest';
import { choices } from '../../bench/calibration/generated/choices.js';
import hierarchies from '../../bench/calibration/generated/hierarchies.js';

// 28 centred groups, where tempering gave a proposal that lacked 7% of the mass, with sound-looking weights.
test('a proposal that stops short of a neck gives no confident wrong scale', () => {
  const { truth, run } = hierarchies.centred(choices(9200878));
  const { interval, warnings } = run(9200878);
  expect(warnings.length > 0 || (interval[0] < truth && truth < interval[1])).toBe(true);
});
