import { type Estimate, evidence, expectation, expectationAsync, summarize } from 'lowvar';
import { stanModel } from 'lowvar/stan';

const code = 'parameters { real mu; vector[2] theta; } model { mu ~ std_normal(); theta ~ normal(mu, 1); }';
const untyped = stanModel(code);
const target = stanModel<{ mu: number; theta: number[] }>(code, {});

export const loose: Estimate = expectation(({ theta }): number => theta[0], { target: untyped });
export const named: Estimate = expectation(({ mu, theta }) => ({ gap: theta[1] - mu }), { target }).gap;
export const batched: Estimate = expectation({ batch: ({ theta }) => theta.map(([first]) => first) }, { target });
export const awaited: Promise<Estimate> = expectationAsync(async ({ mu }) => mu, { target });
export const spread: Estimate = summarize(({ mu }) => mu, { target }).sd;
export const marginal: Estimate = evidence({ target });

// @ts-expect-error The model has no such variable.
expectation(({ sigma }) => sigma, { target });
