import { adaptive } from './adaptive.js';
import { importance } from './importance.js';

export const weightedSamplers = { importance, adaptive };
