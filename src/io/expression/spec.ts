// Methods, samplers and distributions as they are typed: a name, name(option=value, …), or JSON. They become the
// library's plain data, which the library checks, so a new method or option needs nothing here.
import { messageOf } from '../../core/errors.js';
import { isRecord } from '../../core/input/arrays.js';
import { constantOf } from './compile.js';
import { CONSTANTS, FUNCTION_NAMES } from './functions.js';
import { badExpression, type Node, parse } from './syntax.js';

/** Only where every statistics package agrees on the order: the second parameter of gamma may be a rate or a scale. */
const POSITIONAL = new Map([
  ['normal', ['mean', 'sd']],
  ['lognormal', ['mu', 'sigma']],
  ['uniform', ['from', 'to']],
  ['beta', ['alpha', 'beta', 'low', 'high']],
  ['studentT', ['df']],
  ['gumbel', ['location', 'scale']],
  // The other order in use, with the mode last, is refused unless it means the same.
  ['triangular', ['low', 'mode', 'high']],
  ['pert', ['low', 'mode', 'high']],
  ['bernoulli', ['p']],
  ['binomial', ['n', 'p']],
  ['poisson', ['mean']],
  ['discrete', ['values', 'weights']],
  ['empirical', ['data']],
  ['truncated', ['distribution', 'low', 'high']],
  ['mixture', ['components', 'weights']],
  ['independent', ['components']],
]);
const EXAMPLES = new Map([
  ['gamma', 'shape=2, rate=1'],
  ['exponential', 'rate=2'],
  ['weibull', 'shape=2, scale=1'],
  ['pareto', 'shape=3, scale=1'],
  ['studentT', 'df=4, mean=0, scale=2^2'],
]);

/** Normal and student_t, as PyMC and Stan spell them, are normal and studentT. */
function respell(name: string): string {
  const plain = name.toLowerCase().replace('_', '');
  return [...POSITIONAL.keys(), ...EXAMPLES.keys()].find((known) => known.toLowerCase() === plain) ?? name;
}

/** The ends may come one by one, by name or as a list. */
function truncatedValue({ distribution, low, high, bounds, ...unknown }: Record<string, unknown>, text: string) {
  const list = bounds ?? (Array.isArray(low) ? low : undefined);
  const ends = [bounds, low, high].filter((given) => given !== undefined).length;
  if (distribution === undefined || ends === 0 || (list && ends > 1) || Object.keys(unknown).length > 0) {
    throw badExpression(text, 'truncated takes a distribution and its ends, as in truncated(normal(0, 1), 0, inf)');
  }
  return {
    type: 'truncated',
    distribution: typeof distribution === 'string' ? callValue(distribution, [], text) : distribution,
    bounds: list ?? [low ?? null, high ?? null],
  };
}

function callValue(given: string, nodes: Node[], text: string): Record<string, unknown> {
  const type = respell(given);
  const entries = nodes.map((node, i): [string, unknown] => {
    if (node.type === 'BinaryExpression' && node.operator === '==' && node.left.type === 'Identifier') {
      return [node.left.name, specValue(node.right, text)];
    }
    const name = POSITIONAL.get(type)?.[i];
    if (!name) throw badExpression(text, `name each option, as in ${type}(${EXAMPLES.get(type) ?? 'name=value'})`);
    return [name, specValue(node, text)];
  });
  const twice = entries.find(([name], i) => entries.findIndex(([other]) => other === name) < i);
  if (twice) throw badExpression(text, `${twice[0]} is given twice`);
  const options = Object.fromEntries(entries);
  if (type === 'truncated') return truncatedValue(options, text);
  if (type !== 'uniform' || options.bounds) return { type, ...options };
  const { from = 0, to = 1, ...unknown } = options;
  if (Object.keys(unknown).length > 0) throw badExpression(text, 'uniform takes its two ends, as in uniform(0, 1)');
  return { type, bounds: [[from, to]] };
}

function specValue(node: Node, text: string): unknown {
  if (node.type === 'Literal') return node.value;
  if (node.type === 'Identifier' && !CONSTANTS.has(node.name)) return node.name;
  if (node.type === 'ArrayExpression') return node.elements.map((element) => element && specValue(element, text));
  if (
    node.type === 'CallExpression' &&
    node.callee.type === 'Identifier' &&
    !FUNCTION_NAMES.includes(node.callee.name)
  ) {
    return callValue(node.callee.name, node.arguments, text);
  }
  return constantOf(node, text);
}

export function readSpec(text: string): unknown {
  if (!text.trimStart().startsWith('{')) return specValue(parse(text, { '=': '==' }), text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badExpression(text, messageOf(error));
  }
}

/** A spec in its long form, `{ type, ...options }`. */
export function readChoice(text: string): Record<string, unknown> {
  const spec = readSpec(text);
  if (typeof spec === 'string') return callValue(spec, [], text);
  if (isRecord(spec)) return spec;
  throw badExpression(text, 'expected a name, or name(option=value, …)');
}
