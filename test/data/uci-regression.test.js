import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  exactPosterior,
  paperProposal,
  readRegressionData,
  squaredLength,
} from '../../examples/models/regression-data.js';
import { expectation, linearRegression, normal } from '../../src/index.js';
import { expectClose, fixture } from '../support/index.js';
import { paperPolicy, UCI_FILES } from '../support/targets.js';

const folder = process.env.LOWVAR_DATA;

describe.skipIf(!folder).each(Object.entries(UCI_FILES))('%s', (name, file) => {
  const { exact } = fixture('published-mse').regression[name];
  const load = () => {
    const data = readRegressionData(join(folder, 'uci', file));
    return { data, model: linearRegression({ ...data, noise: 50, prior: normal({ sd: 50 }) }) };
  };

  test("degree-2 AISCV under the paper's policy is exact", () => {
    const { data, model } = load();
    const sampler = paperPolicy(paperProposal(exactPosterior(data, 50, 50).covariance), 5);
    const options = { target: model, sampler, method: { type: 'stein', degree: 2 }, n: 5000, seed: 1 };
    expectClose(expectation(squaredLength, options).value, exact, 1e-9);
  });

  test.each([
    ['the model', (model) => model],
    ['its functions, with no start', ({ dimension, logDensity, gradient }) => ({ dimension, logDensity, gradient })],
    ['its log density alone', ({ dimension, logDensity }) => ({ dimension, logDensity })],
  ])('the defaults need only %s', (_, targetOf) => {
    const { value, warnings } = expectation(squaredLength, { target: targetOf(load().model), n: 2000, seed: 1 });
    expectClose(value, exact, 1e-8);
    expect(warnings).toEqual([]);
  });
});
