// What a worker does. scripts/worker-script.js bundles it into a string that the library carries.
import { LowvarError, messageOf, show } from '../core/errors.js';
import { isArrayLike } from '../core/input/arrays.js';
import { type Inputs, inputsAt, isNamed } from '../core/input/named.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import { adoptCore } from '../wasm/core.js';
import { detach, type Envelope, type Evaluations, type ModuleAddress, type Reply } from './messages.js';
import { joinOwner } from './platform.js';
import { TASKS } from './tasks.js';

/** A batch that outlasts this is cut short, so that little is lost if the worker dies or the run is aborted. */
const LONGEST_BATCH_MS = 100;

type Importer = (url: string) => Promise<Record<string, unknown>>;
type Exported = (x: Inputs, data: unknown) => unknown;

async function load({ url, name }: ModuleAddress, importModule: Importer): Promise<Exported> {
  let exports: Record<string, unknown>;
  try {
    exports = await importModule(url);
  } catch (cause) {
    throw new LowvarError('BAD_FILE', `The module ${url.slice(0, 300)} could not be loaded: ${messageOf(cause)}`);
  }
  const integrand = exports[name];
  if (typeof integrand === 'function') return integrand as Exported;
  throw new LowvarError(
    'INVALID_INPUT',
    `The export '${name}' of ${url.slice(0, 300)} is ${show(integrand)}; expected a function. Its exports are ${show(Object.keys(exports))}.`,
  );
}

/** A copy that can be posted, in case the integrand reuses its array. The owner judges it. */
function snapshot(result: unknown): unknown {
  const posted = (entry: unknown): unknown => {
    if (typeof entry === 'number' || entry === null) return entry;
    return isArrayLike(entry) ? Array.from(entry, posted) : show(entry);
  };
  if (isNamed(result)) return Object.fromEntries(Object.entries(result).map(([name, entry]) => [name, posted(entry)]));
  if (isArrayLike(result)) return Array.from(result, posted);
  return typeof result === 'function' || typeof result === 'symbol' ? show(result) : result;
}

async function evaluate(integrand: Exported, points: Matrix, { data, inputs }: ModuleAddress): Promise<Evaluations> {
  const results: unknown[] = [];
  const start = performance.now();
  let milliseconds = 0;
  try {
    while (results.length < points.rows && milliseconds < LONGEST_BATCH_MS) {
      const result = integrand(inputsAt(inputs, rowOf(points, results.length)), data);
      results.push(typeof result === 'number' ? result : snapshot(await result));
      milliseconds = performance.now() - start;
    }
  } catch (cause) {
    return { results, milliseconds, thrown: { message: messageOf(cause), stack: (cause as Error)?.stack } };
  }
  return { results, milliseconds };
}

/** Answers the pool's requests for as long as the worker lives. */
export function serve(importModule: Importer): void {
  let address: ModuleAddress;
  const reply = (lowvar: Reply, transfer: ArrayBuffer[] = []) => owner.post({ lowvar }, transfer);

  async function answer({ request, core }: Envelope): Promise<void> {
    if ('points' in request) {
      address = request.integrand ?? address;
      return reply({ output: await evaluate(await load(address, importModule), request.points, address) });
    }
    if (core) adoptCore(core);
    const task = TASKS.find(({ name }) => name === request.task);
    const transfer: ArrayBuffer[] = [];
    reply({ output: detach(task?.run(request.input as never), transfer) }, transfer);
  }

  const fail = (error: unknown) =>
    reply(error instanceof LowvarError ? { code: error.code, message: error.message } : { died: String(error) });
  const owner = joinOwner((envelope) => answer(envelope as Envelope).catch(fail), fail);
}
