import { random } from './random.js';
import { sobol } from './sobol.js';

export const pointSamplers = { random, sobol };
