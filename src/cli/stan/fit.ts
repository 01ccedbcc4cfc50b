// lowvar fit: the posterior of a Stan program.
import type { Command } from 'commander';
import { evidence } from '../../api/evidence.js';
import { readOptions } from '../../core/input/options.js';
import { runSync } from '../../core/work.js';
import { badFile } from '../../io/bytes.js';
import { readChoice } from '../../io/expression/spec.js';
import { select } from '../../io/patterns.js';
import { listNames, plural } from '../../io/wording.js';
import { MEASURE_CHECKS, makePlan, RUN_CHECKS } from '../../pipeline/plan.js';
import { startSampling } from '../../pipeline/run.js';
import { drawSeed } from '../../random/random.js';
import { LAW_TOOLS } from '../../samplers/law-tools.js';
import { addDeriveFlag, type DeriveFlags, derivedRows, readFormulas } from '../derive.js';
import { writeEstimates } from '../estimate-report.js';
import { checkOutputs, writeLines } from '../files.js';
import { addLevelFlag, addOutputFlags, columnList, type OutputFlags } from '../flags.js';
import { addBudgetFlags } from '../problem.js';
import type { Terminal } from '../terminal.js';
import { usage } from '../usage.js';
import { drawLines } from './draws-file.js';
import { loadModel } from './load.js';
import { summaryOf, valuesAt } from './posterior.js';

interface Flags extends DeriveFlags, OutputFlags {
  data?: string;
  values?: string[];
  n?: number;
  seed?: number;
  sampler?: string;
  level?: number;
  evidence?: boolean;
  draws?: string;
}

/** Plain limits on time. Stan's own default is about as many draws. */
const MANY_COLUMNS = 512;
const FEWER_DRAWS = 4096;

const EXAMPLES = `
No C++ compiler is needed. Each ± is the error of the computation; the quantiles describe the posterior.

Examples:
  lowvar fit model.stan --data data.json
  lowvar fit model.stan --data data.json --values mu,tau --evidence --seed 1
  lowvar fit model.stan --data data.json --draws draws.csv -o summary.csv`;

async function run(program: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { data, values, n, level, draws, output, force, seed = drawSeed() } = flags;
  checkOutputs([output, draws], [program, data ?? []].flat(), force);
  if (draws === '-' && (output ?? '-') === '-') throw usage('--draws - needs --output for the summary.');
  const formulas = readFormulas(flags.derive);
  terminal.progress('Reading the program', true);
  const model = await loadModel(program, data, seed);
  const names = model.columnNames;
  const all = names.map((name, place) => ({ name, place }));
  const chosen = values ? select(all, values, 'values', { source: program, names }) : all;
  const sampler = flags.sampler === undefined ? undefined : readChoice(flags.sampler);
  const options = {
    target: model,
    n: n ?? (chosen.length > MANY_COLUMNS ? FEWER_DRAWS : undefined),
    seed,
    level,
    sampler,
  };
  const plan = makePlan(readOptions(options, { ...MEASURE_CHECKS, ...RUN_CHECKS }, ''), 'target', LAW_TOOLS);

  terminal.progress(`Sampling ${plural(model.dimension, 'parameter')}`, true);
  const design = runSync(runSync(startSampling(plan)).grow(plan.n));
  if (draws !== undefined)
    await writeLines(drawLines(design, model, { program, data, seed }, draws), terminal, draws, force);
  terminal.progress(`Summarising ${plural(chosen.length, 'column')}`, true);
  const { finite, table } = valuesAt(design, model, chosen, seed);
  const kept = new Set(finite);
  const lost = listNames(chosen.filter((column) => !kept.has(column)).map(({ name }) => name));
  if (finite.length === 0) throw badFile(`${lost} is not finite in every draw.`);
  const rows = runSync(summaryOf(design, table, finite, model, plan));
  const further = derivedRows(
    formulas,
    finite.map(({ name }) => name),
    rows,
  );
  if (flags.evidence) {
    terminal.progress('Estimating the evidence', true);
    further.push({ name: 'log evidence', ...evidence({ target: model, n, seed, level }) });
  }
  const worth = rows[0].diagnostics.effectiveSampleSize;
  const source = design.chains
    ? `draws in ${plural(design.chains.length, 'chain')}`
    : `weighted draws, worth ${worth?.toLocaleString('en-US', { maximumSignificantDigits: 2 })} independent ones before controls`;
  const findings = {
    heading: `${plural(model.dimension, 'parameter')}, ${design.n.toLocaleString('en-US')} ${source}, seed ${seed}`,
    rows: [...rows, ...further],
    indices: [],
    sample: design.chains && { chains: design.chains },
    notes: finite.length < chosen.length ? [`Left out ${lost} (not finite in every draw).`] : [],
    isIntegral: false,
    isOneTable: true,
  };
  await writeEstimates(findings, { ...flags, summary: true }, terminal);
}

export function addFit(program: Command, terminal: Terminal): void {
  const command = program
    .command('fit')
    .summary('the posterior of a Stan program')
    .description(
      "Sample a Stan program's posterior, and print the mean, sd and quantiles of each quantity with their errors.",
    )
    .argument('<program>', 'a .stan file')
    .option('--data <file>', "its data, as CmdStan's JSON")
    .option('--values <names>', 'what to summarise, such as mu,theta (default: all)', columnList);
  addLevelFlag(addBudgetFlags(command, 'draws (default: 8192, or 4096 for over 512 quantities)')).option(
    '--sampler <sampler>',
    'such as mcmc or "mcmc(chains=8)" (default: auto)',
  );
  addDeriveFlag(command, '"ratio=a/b"').option('--evidence', 'add the log marginal likelihood');
  addOutputFlags(command, 'an array of estimates, with all digits and diagnostics', 'a row for each quantity')
    .option('--draws <file>', "write draws of equal weight, as Stan's CSV")
    .addHelpText('after', EXAMPLES)
    .action((path: string, flags: Flags) => run(path, flags, terminal));
}
