// Whole calls on a page's main thread against the same in Node, by the processor time of each whole process.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { launchChromium } from '../../scripts/browser.js';
import { withScript } from '../browser/run.js';
import { CALLS } from '../calls.js';
import { duration, median, speedUp } from '../harness.js';

const ROUNDS = 5;
/** Chromium counts processor time in hundredths of a second, so a sample must be long. */
const SAMPLE_SECONDS = 0.2;
const WARM_UP_ROUNDS = 2;
/** Every call at a tenth of its usual size, where fixed costs show, and a few at other sizes. */
const SIZES = [
  ...Object.entries(CALLS).map(([name, { n }]) => [name, n / 10]),
  ['integrate, sobol with mean, d = 5', 16_384],
  ['estimate, stein, d = 13', 50_000],
  ['estimate, auto, 20 integrands, d = 10', 4000],
];

const node = fork(new URL('../peers/calls.js', import.meta.url));

async function inNode(request) {
  node.send(request);
  return (await once(node, 'message'))[0];
}

async function compareAll(page, path) {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  async function clocks() {
    const { metrics } = await session.send('Performance.getMetrics');
    return ['ProcessTime', 'ThreadTime'].map((clock) => metrics.find(({ name }) => name === clock).value);
  }
  async function inPage(request) {
    const start = await clocks();
    await page.evaluate(
      async ({ path, name, n, count }) => {
        if (name) globalThis.call = (await import(path)).CALLS[name].prepare(n);
        for (let i = 0; i < count; i++) globalThis.call();
      },
      { path, ...request },
    );
    return (await clocks()).map((end, k) => (end - start[k]) / request.count);
  }

  console.log(`${'Main thread'.padStart(62)}${'Chromium'.padStart(10)}${'Node'.padStart(10)}`);
  for (const [name, n] of SIZES) {
    await inPage({ name, n, count: 1 });
    let seconds = await inNode({ name, n, count: 1 });
    const [main, whole, theirs] = [[], [], []];
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      const count = Math.ceil(SAMPLE_SECONDS / seconds);
      const times = await inPage({ count });
      seconds = await inNode({ count });
      if (round >= 0) [whole[round], main[round], theirs[round]] = [...times, seconds];
    }
    const columns = [main, whole, theirs].map((samples) => duration(median(samples)).padStart(10)).join('');
    console.log(`${`${name}, n = ${n.toLocaleString('en-US')}`.padEnd(52)}${columns}   ${speedUp(whole, theirs)}`);
  }
}

const browser = await launchChromium();
try {
  await withScript(browser, 'bench/calls.js', compareAll);
} finally {
  node.disconnect();
  await browser.close();
}
