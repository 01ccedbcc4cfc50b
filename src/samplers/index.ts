import { type Choice, choose } from '../core/input/options.js';
import { auto } from './auto/index.js';
import { markovSamplers } from './markov/index.js';
import { pointSamplers } from './points/index.js';
import { weightedSamplers } from './weighted/index.js';

const SAMPLERS = { auto, ...pointSamplers, ...weightedSamplers, ...markovSamplers };

/** A sampler's name, or `{ type: name, ...options }`. */
export type SamplerInput = Choice<typeof SAMPLERS>;

export const readSampler = choose(SAMPLERS);
