const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

/** 32 bits that depend on every bit of the numbers. */
export function hashOf(numbers: ArrayLike<number>): number {
  let hash = 0;
  for (let j = 0; j < numbers.length; j++) {
    // JSON turns −0 into 0, and so does adding zero.
    number[0] = numbers[j] + 0;
    hash = Math.imul(hash ^ words[0], 0x9e3779b1) ^ words[1];
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash;
}
