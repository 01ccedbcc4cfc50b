import { bayesian } from './bayesian.js';
import { functional } from './functional.js';

export const kernelMethods = { functional, bayesian };
