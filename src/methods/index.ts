import { type Choice, choose } from '../core/input/options.js';
import { auto } from './auto/index.js';
import { kernelMethods } from './kernel/index.js';
import { mean } from './mean.js';
import { raoBlackwell } from './rao-blackwell.js';
import { regressionMethods } from './regression/index.js';
import { surrogate } from './surrogate.js';
import { volumeMethods } from './volume/index.js';

const METHODS = { auto, mean, surrogate, raoBlackwell, ...regressionMethods, ...volumeMethods, ...kernelMethods };

/** A method's name, or `{ type: name, ...options }`. */
export type MethodInput = Choice<typeof METHODS>;

export const readMethod = choose(METHODS);
