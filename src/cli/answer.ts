// Running a question on a formula, a module or a program, with progress and saving.
import { LowvarError, show } from '../core/errors.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { type Asking, ask, type Extras } from '../parallel/ask.js';
import type { Progress, SavedRun } from '../parallel/index.js';
import type { FunctionFlags, Studied } from './function.js';
import { type Printed, Program } from './program/program.js';
import { Gauge } from './progress.js';
import { type Saver, withSaving } from './saving.js';
import type { Terminal } from './terminal.js';

export interface Asked {
  asking: Asking;
  /** The synchronous entry point for the same question. */
  here(f: never, options: never): unknown;
  options: object;
  /** What is made of a program's result, and the text that says so in a saved run. */
  score?: { text?: string; of(result: Printed, point: Record<string, number>): unknown };
}

const FAILURES = ['CALLBACK_FAILED', 'BAD_CALLBACK_RESULT'];

/** The flags that could have let the run go on. */
function withRemedies(error: unknown, { retries, onFailure }: FunctionFlags): unknown {
  if (!(error instanceof LowvarError && FAILURES.includes(error.code)) || onFailure === 'continue') return error;
  const retry = retries ? '' : '--retries N tries such a point again, and ';
  error.message += `\n${retry}--on-failure continue goes on past it, with a warning.`;
  return error;
}

export async function answer(
  asked: Asked,
  studied: Studied,
  flags: FunctionFlags,
  terminal: Terminal,
): Promise<unknown> {
  const { asking, here, options, score } = asked;
  const { formula, module, names, resumed } = studied;
  const { command, workers, retries, onFailure, save, resume } = flags;
  const gauge = new Gauge(
    ['relTol', 'absTol'].some((key) => Reflect.get(options, key) !== undefined),
    resumed,
  );
  async function start(f: unknown, more: object, saver?: Saver, extras?: Extras) {
    let latest: (() => SavedRun) | undefined;
    const onProgress = (progress: Progress<unknown>) => {
      latest = progress.save;
      if (terminal.interactive) terminal.progress(gauge.describe(progress));
    };
    const settings = { ...options, retries, onFailure, resume: resumed, signal: saver?.signal, onProgress, ...more };
    const result = await ask(asking, f, settings, { inputs: names, record: saver?.record, ...extras });
    return { result, save: latest as () => SavedRun };
  }
  terminal.progress('Choosing points', true);
  if (command === undefined) {
    const f = formula ?? (workers ? { module: module?.path } : module?.exports.default);
    if (module || save || resume) return withSaving((saver) => start(f, { workers }, saver), flags, terminal);
    if (workers || retries || onFailure || terminal.interactive) return (await start(f, { workers })).result;
    // A run that nothing waits on or watches is spared the record of every evaluation.
    return here(f as never, options as never);
  }

  checkLimit('--workers', workers ?? 1, LIMITS.workers, 'For more, draw a design and give it to a scheduler.');
  if (resumed?.command && resumed.command !== command)
    terminal.say(`Note: the saved values came from the command ${show(resumed.command)}. They are used as they are.`);
  const program = await Program.open({ ...flags, command }, (note) => terminal.say(note));
  const extras = {
    shape: { name: 'The command', failed: 'failed', inputs: names },
    score: score?.text,
    isStrict: true,
  };
  const run = async (saver: Saver) => {
    program.onOutOfStep = saver.stop;
    const f = async (point: Record<string, number>) => {
      const result = await program.evaluate(point);
      try {
        return score ? score.of(result, point) : result;
      } catch (error) {
        // The fault is in the flags, so no further run of the program would help.
        saver.stop(error as Error);
        throw error;
      }
    };
    const finished = await start(f, { concurrency: workers }, saver, extras).catch((error) => {
      throw withRemedies(error, flags);
    });
    await program.close(true);
    return finished;
  };
  return withSaving(run, flags, terminal).finally(() => program.close(false));
}
