// Redraws the figures of docs/guides, from the guides' own problems: `node scripts/draw-figures.js`, after a build.
import { writeFileSync } from 'node:fs';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { expectation, gumbel, independent, lognormal, normal, probability } from 'lowvar';

const [GREY, BLUE, RED] = ['#777', '#4269d0', '#d9480f'];

function save(name, title, options) {
  const { document } = parseHTML('<html></html>');
  const svg = Plot.plot({
    document,
    width: 640,
    height: 340,
    margin: 44,
    marginLeft: 56,
    style: { background: 'white', color: 'black', fontSize: '12px' },
    ...options,
  });
  // Plot's style sheet serves a chart inside a page, and does nothing for an image.
  svg.querySelector('style').replaceWith(Object.assign(document.createElement('title'), { textContent: title }));
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  writeFileSync(`docs/guides/${name}.svg`, `${svg.outerHTML.replace(/(\.\d\d)\d{3,}/g, '$1')}\n`);
}

function drawOption() {
  const [spot, strike, rate, volatility, months] = [100, 100, 0.05, 0.2, 12];
  const distribution = normal({ mean: Array(months).fill(0) });
  function payoff(shocks) {
    let [price, sum] = [spot, 0];
    for (const z of shocks) {
      price *= Math.exp((rate - volatility ** 2 / 2) / months + (volatility * z) / Math.sqrt(months));
      sum += price;
    }
    return Math.exp(-rate) * Math.max(sum / months - strike, 0);
  }
  const settings = [
    ['Plain Monte Carlo', GREY, { sampler: 'random', method: 'mean' }],
    ['Sobol points', BLUE, { sampler: 'sobol', method: 'mean' }],
    ['The default', RED, {}],
  ];
  const sizes = [512, 1024, 2048, 4096, 8192, 16_384, 32_768];
  const seeds = Array.from({ length: 20 }, (_, i) => i + 1);
  const reference = expectation(payoff, { distribution, n: 2 ** 20, seed: 0 }).value;
  const rows = settings.flatMap(([name, colour, options]) =>
    sizes.map((n) => {
      const errors = seeds.map((seed) => expectation(payoff, { distribution, n, seed, ...options }).value - reference);
      return { name, colour, n, error: Math.hypot(...errors) / Math.sqrt(seeds.length) };
    }),
  );
  const along = { x: 'n', y: 'error', z: 'name' };
  save('option', 'The error of the price against the number of paths', {
    marginRight: 130,
    x: { type: 'log', label: 'Paths', labelAnchor: 'center', ticks: sizes, tickFormat: (n) => n.toLocaleString('en') },
    y: { type: 'log', label: 'Root mean squared error of the price', grid: true, ticks: 4, tickFormat: '~f' },
    marks: [
      Plot.line(rows, { ...along, stroke: 'colour', marker: 'dot' }),
      Plot.text(rows, Plot.selectLast({ ...along, text: 'name', fill: 'colour', textAnchor: 'start', dx: 8 })),
    ],
  });
}

function drawFailure() {
  const distribution = independent([gumbel({ mean: 100, sd: 15 }), lognormal({ mu: Math.log(300), sigma: 0.08 })]);
  const calls = [];
  function margin([load, strength]) {
    calls.push({ load, strength });
    return load - strength;
  }
  probability(margin, { distribution, threshold: 0, n: 4000, seed: 1 });
  const shown = calls.filter((_, i) => i % 5 === 0);
  const label = (text, x, y, fill) => Plot.text([text], { x, y, fill, fontSize: 13 });
  save('failure', 'The points at which the score was called', {
    x: { domain: [50, 400], label: 'Load', labelAnchor: 'center' },
    y: { domain: [180, 400], label: 'Strength' },
    clip: 'frame',
    marks: [
      Plot.dot(shown, { x: 'load', y: 'strength', r: 1.6, fill: (call) => (call.load > call.strength ? RED : BLUE) }),
      Plot.line([180, 400], { x: (end) => end, y: (end) => end }),
      label('The part holds', 200, 375, BLUE),
      label('Failure: load > strength', 345, 222, RED),
    ],
  });
}

drawOption();
drawFailure();
