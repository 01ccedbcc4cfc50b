import { readOptions } from '../../core/input/options.js';
import type { Sampler } from '../sampler.js';
import { cubeSampler } from './point-set.js';
import { replicatedPoints } from './replicates.js';

/** Independently scrambled Sobol nets. */
export function sobol(options: object = {}): Sampler {
  readOptions(options, {}, 'sobol');
  return cubeSampler('sobol', replicatedPoints);
}
