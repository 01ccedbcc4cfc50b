// The columns that samplers write about themselves, and the divergences among them.
import type { Warning } from '../core/result.js';
import { arrayOf } from './patterns.js';
import type { Column, Table } from './table.js';

const words = (text: string) => text.trim().split(/\s+/);

export const SAMPLERS_OWN = "the sampler's own; `values` can name them";

/** Flags of 0 or 1. */
const DIVERGENCE = words('divergent__ n_divergent__ diverging divergent is_divergent numerical_error');
const WARM_UP = words('tune tuning is_adapt');

/** Names that only a sampler writes: those of PyMC, NumPyro, Turing and nutpie, in turn. */
const TELLTALE = words(`
  step_size_bar mean_tree_accept max_energy_error index_in_trajectory reached_max_treedepth model_logp perf_counter_diff
  mean_accept_prob adapt_state.step_size
  is_accept hamiltonian_energy_error max_hamiltonian_energy_error nom_step_size
  maxdepth_reached mean_tree_accept_sym`);

/** A model may use these too, so they count only beside a telltale name or a flag of divergence. */
const ORDINARY = words(`
  energy energy_error step_size n_steps tree_depth tree_size depth acceptance_rate accept accepted divergences scaling
  path_length perf_counter_start process_time_diff largest_eigval smallest_eigval
  potential_energy num_steps accept_prob
  hamiltonian_energy
  kinetic_energy fisher_distance transformation_index`);

/** These count in any table of chains. */
const LOG_DENSITY = words('lp logp log_prob log_density logprior loglikelihood logjoint');

/** ArviZ's data frames have columns such as ('sample_stats', 'diverging'). */
const IN_STATS = /^\('sample_stats', '([^']*)'.*\)$|^sample_stats[._/]+(.*)$/;

export function statisticName(name: string): string {
  const [, inTuple, prefixed] = IN_STATS.exec(name) ?? [];
  return arrayOf(inTuple ?? prefixed ?? name).toLowerCase();
}

const isFlag = (column: Column, names: string[]) =>
  column.kind !== 'quantity' &&
  names.includes(statisticName(column.name)) &&
  !column.aside &&
  column.values.every((value) => value === 0 || value === 1 || Number.isNaN(value));

/** Whether a column is needed for the checks here, whatever the user chose. */
export const isSamplerFlag = (name: string) =>
  [DIVERGENCE, WARM_UP].some((flags) => flags.includes(statisticName(name)));

const isFromSampler = ({ names, columns }: Table) =>
  names.some((name) => TELLTALE.includes(statisticName(name))) || columns.some((column) => isFlag(column, DIVERGENCE));

/** The column that marks the draws of warm-up. */
export function warmupFlags(table: Table): Column | undefined {
  return isFromSampler(table) ? table.columns.find((column) => isFlag(column, WARM_UP)) : undefined;
}

/** Sets aside the sampler's columns, where the file does not say which they are. */
export function setAsideStatistics(table: Table, hasChains: boolean): Table {
  const known = isFromSampler(table)
    ? [DIVERGENCE, WARM_UP, TELLTALE, ORDINARY, LOG_DENSITY].flat()
    : hasChains
      ? LOG_DENSITY
      : [];
  const isStatistic = ({ name, kind }: Column) => !kind && (IN_STATS.test(name) || known.includes(statisticName(name)));
  return {
    ...table,
    columns: table.columns.map((column) => (isStatistic(column) ? { ...column, aside: SAMPLERS_OWN } : column)),
  };
}

export function reviewDivergences(columns: Column[]): Warning[] {
  const flags = columns.filter((column) => isFlag(column, DIVERGENCE));
  const count = flags[0]?.values.filter((_, row) => flags.some(({ values }) => values[row] > 0)).length;
  if (!count) return [];
  const setting = flags[0].name.endsWith('__') ? 'adapt_delta' : 'the target acceptance rate';
  const message = `${count} of ${flags[0].values.length} transitions diverged, so the draws may miss part of the posterior, which no error bar shows. Raise ${setting} or reparameterise the model.`;
  return [{ code: 'DIVERGENCES', message }];
}
