// Generalised linear models. Each is another density, at a linear predictor.
import { add } from '../values/arithmetic.js';
import { type Dense, type Value, vector, zipEntries } from '../values/containers.js';
import { product, rowsOf } from '../values/linear-algebra.js';

/** One row of predictors gives one number, which serves every observation. A vector is one column. */
function predictor(x: Dense, alpha: Value, beta: Dense): Value {
  const slopes = product(x, beta).entries;
  return zipEntries(x.kind === 'row_vector' ? slopes[0] : vector(slopes), alpha, add, 'a linear predictor');
}

/** For each row, a vector with a predictor for each category. */
function predictors(x: Dense, alpha: Dense, beta: Dense): Value {
  const rows = rowsOf(product(x, beta)).map((row) => zipEntries(vector(row), alpha, add, 'a linear predictor'));
  return x.kind === 'row_vector' ? rows[0] : rows;
}

export interface LinearModel {
  density: string;
  /** The density's arguments, from the model's. */
  arguments(...own: Value[]): Value[];
}

const model = (density: string): LinearModel => ({
  density,
  arguments: (x: Dense, alpha, beta: Dense, ...rest: Value[]) => [predictor(x, alpha, beta), ...rest],
});

export const LINEAR_MODELS: Record<string, LinearModel> = {
  normal_id_glm: model('normal'),
  bernoulli_logit_glm: model('bernoulli_logit'),
  poisson_log_glm: model('poisson_log'),
  neg_binomial_2_log_glm: model('neg_binomial_2_log'),
  binomial_logit_glm: {
    density: 'binomial_logit',
    arguments: (trials, x: Dense, alpha, beta: Dense) => [trials, predictor(x, alpha, beta)],
  },
  ordered_logistic_glm: {
    density: 'ordered_logistic',
    arguments: (x: Dense, beta: Dense, cuts) => [predictor(x, 0, beta), cuts],
  },
  categorical_logit_glm: {
    density: 'categorical_logit',
    arguments: (x: Dense, alpha: Dense, beta: Dense) => [predictors(x, alpha, beta)],
  },
};
