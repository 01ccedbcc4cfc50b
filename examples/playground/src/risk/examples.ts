import type { Example } from '../parts/form.ts';
import type { RiskText } from './solve.ts';

function example(id: string, title: string, formula: string, inputs: string[]): Example<RiskText> {
  return { id, title, fields: { inputs: inputs.join('\n'), formula, n: '8192', seed: '1' } };
}

export const EXAMPLES = [
  example('profit', 'The profit on a new product', 'demand * (price - cost) - setup', [
    'price = 12',
    'demand ~ gamma(mean=900, sd=250)',
    'cost ~ triangular(5, 6, 10)',
    'setup ~ normal(2500, 400)',
  ]),
  example('project', 'The weeks that a project takes', 'design + max(build, supply) + late * rework', [
    'design ~ pert(3, 5, 10)',
    'build ~ pert(8, 12, 24)',
    'supply ~ gamma(mean=11, sd=4)',
    'late ~ bernoulli(0.2)',
    'rework ~ uniform(2, 8)',
  ]),
  example('beam', 'The sag of a beam, in mm', '4e3 * load * span^3 / (E * width * depth^3)', [
    'span = 2',
    'load ~ gumbel(mean=900, sd=120)',
    'E ~ lognormal(mean=1e10, sd=1e9)',
    'width ~ normal(0.1, 0.002)',
    'depth ~ normal(0.2, 0.005)',
  ]),
];
