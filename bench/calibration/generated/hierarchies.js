// Normal groups with a common mean and scale, from 20 to 400 of them.
import { evidence, expectation } from 'lowvar';
import { hierarchy } from '../../../test/support/hierarchy.js';

function posed(random, isCentred) {
  const settings = { groups: random.count(20, 400), scale: random.logBetween(0.3, 4), isCentred };
  return { ...hierarchy(settings, random), note: JSON.stringify(settings) };
}

const meanUnder = (isCentred) => (random) => {
  const { target, functions, exact, note } = posed(random, isCentred);
  const name = random.pick(['tau', 'tau', 'mu', 'first']);
  const options = { target, n: random.count(2000, 8000) };
  return {
    truth: exact[name],
    options,
    note: `${name} of ${note}`,
    run: (seed) => expectation(functions[name], { ...options, seed }),
  };
};

export default {
  'non-centred': meanUnder(false),
  centred: meanUnder(true),
  evidence(random) {
    const { target, exact, note } = posed(random, false);
    const options = { target };
    return { truth: exact.logEvidence, options, note, run: (seed) => evidence({ ...options, seed }) };
  },
};
