import { antithetic } from './antithetic.js';
import { determinantal } from './determinantal.js';
import { halton } from './halton.js';
import { latin } from './latin.js';
import { midpoint } from './midpoint.js';
import { random } from './random.js';
import { sobol } from './sobol.js';
import { stratified } from './stratified.js';

export const pointSamplers = { random, antithetic, stratified, latin, midpoint, sobol, halton, determinantal };
