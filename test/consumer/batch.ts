// The types of synchronous batch integrands.
import { type Estimate, expectation, integrate, normal } from 'lowvar';

const options = { bounds: [[0, 1]], batchSize: 64 };
const distribution = normal({ mean: 0, sd: 1 });

export const one: Estimate = integrate({ batch: ({ data }) => data.map(Math.exp) }, options);
export const rows: Estimate[] = integrate({ batch: ({ data }) => Array.from(data, (x) => [x, x * x]) }, options);
export const matrix: Estimate[] = expectation({ batch: (points) => points }, { distribution });
export const column: Estimate = integrate({ batch: ({ data }) => ({ a: data, b: [...data] }) }, options).b;
export const key: Estimate = integrate({ batch: ({ data }) => Array.from(data, (a) => ({ a })) }, options).a;

// @ts-expect-error Only the asynchronous functions wait.
integrate({ batch: async ({ data }) => data }, options);
// @ts-expect-error A batch has a value for each point.
integrate({ batch: () => 1 }, options);
