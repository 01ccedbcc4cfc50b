import { controls } from './controls.js';
import { polynomial } from './polynomial.js';
import { stein } from './stein.js';

export const regressionMethods = { controls, polynomial, stein };
