// How far does a ball fly when its speed, the angle, its drag and the wind are all uncertain?
import { expectationAsync, normal } from 'lowvar';

const STEP = 2e-5;
const GRAVITY = 9.81;

/** A stand-in for a costly simulation: it takes over 100,000 steps. */
export function range([speed, angle, drag, wind]) {
  let [x, y, u, v] = [0, 0, speed * Math.cos(angle), speed * Math.sin(angle)];
  while (y >= 0) {
    const braking = drag * Math.sqrt((u - wind) ** 2 + v ** 2) * STEP;
    u -= braking * (u - wind);
    v -= braking * v + GRAVITY * STEP;
    x += u * STEP;
    y += v * STEP;
  }
  return x;
}

// Or integrateAsync, probabilityAsync, sensitivityAsync or summarizeAsync, with its own options.
export const run = expectationAsync;

export const options = {
  distribution: normal({ mean: [30, 0.7, 0.01, 0], covariance: [4, 0.01, 1e-6, 9] }),
  n: 1024,
  seed: 1,
};
