// One file, so that the views share a build and a browser. Run one view's tests with -t and its name.
import { describe } from 'vitest';
import './playground/support.js';

for (const part of ['page', 'integral', 'risk', 'stan', 'draws', 'race']) {
  describe(`${part}:`, () => import(`./playground/${part}.js`));
}
