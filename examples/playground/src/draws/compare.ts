// Runs in the worker: each column's plain mean beside lowvar's estimate from the same draws.
import type { Estimate } from 'lowvar';
import { type ColumnEstimate, estimateColumns } from 'lowvar/io';
import { counted } from '../format.ts';
import type { Reporter } from '../task.ts';
import { type DrawsRequest, hasGradients, readFiles } from './read.ts';

export interface Comparison {
  quantities: { before: Estimate; after: ColumnEstimate }[];
  draws: number;
  chains?: number;
  hasGradients: boolean;
  notes: string[];
}

export async function compareDraws(
  request: DrawsRequest,
  { progress, emit }: Reporter<{ isJoined: boolean } | Comparison>,
): Promise<void> {
  progress(`Reading ${counted(request.files.length, 'file')}…`);
  const { draws, fault, isJoined } = await readFiles(request);
  emit({ isJoined });
  if (!draws) throw new Error(fault);
  progress(`Averaging ${counted(draws.values.rows, 'draw')}…`, 1 / 3);
  const plain = estimateColumns(draws, 'mean');
  progress('Improving the means…', 2 / 3);
  emit({
    quantities: estimateColumns(draws).map((after, j) => ({ before: plain[j], after })),
    draws: draws.values.rows,
    chains: draws.sample.chains?.length,
    hasGradients: hasGradients(draws),
    notes: draws.notes,
  });
}
