import { readOptions } from '../../input/options.js';
import type { Sampler } from '../sampler.js';
import { boxSampler } from './box.js';

/** The sampler that suits the problem. */
export function auto(options: object = {}): Sampler {
  readOptions(options, {}, 'auto');
  return boxSampler;
}
