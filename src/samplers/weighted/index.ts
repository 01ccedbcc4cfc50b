import { adaptive } from './adaptive.js';
import { importance } from './importance.js';
import { rejection } from './rejection.js';

export const weightedSamplers = { importance, adaptive, rejection };
