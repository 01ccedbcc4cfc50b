// Runs in the worker: each column's plain mean beside lowvar's estimate from the same draws.

import { type ColumnEstimate, estimateColumns, type ReadOptions, readDraws } from 'lowvar/io';
import { type WithFigure, withFigure } from '../figure.ts';

export interface DrawsRequest {
  files: File[];
  columns: ReadOptions;
}

export interface Comparison {
  quantities: { before: WithFigure; after: WithFigure<ColumnEstimate> }[];
  draws: number;
  chains?: number;
  hasGradients: boolean;
  notes: string[];
}

export async function compareDraws({ files, columns }: DrawsRequest): Promise<Comparison> {
  const draws = await readDraws(files, columns);
  const plain = estimateColumns(draws, 'mean');
  return {
    quantities: estimateColumns(draws).map((after, j) => ({ before: withFigure(plain[j]), after: withFigure(after) })),
    draws: draws.values.rows,
    chains: draws.sample.chains?.length,
    hasGradients: draws.sample.gradients !== undefined,
    notes: draws.notes,
  };
}
