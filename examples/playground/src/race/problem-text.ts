// A problem as the user typed it.
export const DOMAINS = ['box', 'normal', 'target'] as const;
export type Domain = (typeof DOMAINS)[number];

export interface ProblemText {
  integrand: string;
  variables: string;
  over: Domain;
  /** Used over a box. */
  bounds: string;
  /** Used over a target. */
  logDensity: string;
}

/** The fields that define the problem: those of the other domains are left out. */
export function fieldsInUse({ integrand, variables, over, bounds, logDensity }: ProblemText): Record<string, string> {
  return { integrand, variables, over, ...(over === 'box' && { bounds }), ...(over === 'target' && { logDensity }) };
}
