// Only arithmetic, which every engine rounds alike.
export default (x) => 1 / (1 + x[0] * x[0] + x[0] * x[1]);

export const closes = () => new Promise(() => self.close());

export function hangs() {
  for (;;);
}
