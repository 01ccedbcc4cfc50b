/** A fixed amount of arithmetic. Waiting on the clock would scale with workers even on one core. */
export default function costly(x, { steps }) {
  let y = x[0];
  for (let i = 0; i < steps; i++) y = Math.sqrt(y + x[1]);
  return y;
}
