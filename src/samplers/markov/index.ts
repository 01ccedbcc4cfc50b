import { mcmc } from './mcmc.js';

export const markovSamplers = { mcmc };
