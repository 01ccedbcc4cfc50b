// From a syntax tree to operations on a tape. No text is ever run as code.
import { show } from '../../core/errors.js';
import { blockForms } from '../../core/input/callbacks.js';
import { invalid } from '../../core/input/options.js';
import { intendedName } from '../../core/input/spelling.js';
import type { Matrix } from '../../core/matrix.js';
import { lawBehind } from '../../distributions/pointwise.js';
import { tapedLaw } from '../../models/taped.js';
import { compileAtPoint, compileOutputs } from '../../tape/compile.js';
import { type Scalar, Tape } from '../../tape/tape.js';
import { listNames } from '../wording.js';
import { ambiguityOf, isBare, isComparison } from './ambiguity.js';
import {
  applying,
  BINARY_FUNCTIONS,
  type Binary,
  CONSTANTS,
  FOLDED_FUNCTIONS,
  FUNCTION_NAMES,
  MISSING_FUNCTIONS,
  UNARY_FUNCTIONS,
} from './functions.js';
import { badExpression, type Node, parse } from './syntax.js';

type NodeOf<Type> = Extract<Node, { type: Type }>;

const truthOf = (tape: Tape, x: Scalar) => tape.select(x, 1, 0);
const and: Binary = (tape, a, b) => tape.select(a, truthOf(tape, b), 0);

/** An undefined operand leaves a comparison undefined. Calling it false would hide the fault in a plausible result. */
const OPERATORS: Record<string, Binary> = {
  '+': (tape, a, b) => tape.add(a, b),
  '-': (tape, a, b) => tape.sub(a, b),
  // The tape would take 0 times an undefined value for 0.
  '*': (tape, a, b) => (a === 0 || b === 0 ? tape.sub(tape.add(a, b), tape.add(a, b)) : tape.mul(a, b)),
  '/': (tape, a, b) => tape.div(a, b),
  '**': (tape, a, b) => tape.pow(a, b),
  '<': applying('less'),
  '<=': applying('lessOrEqual'),
  '>': (tape, a, b) => tape.apply('less', b, a),
  '>=': (tape, a, b) => tape.apply('lessOrEqual', b, a),
  '==': applying('equal'),
  '!=': (tape, a, b) => tape.sub(1, tape.apply('equal', a, b)),
  '&&': and,
  '||': (tape, a, b) => tape.select(a, 1, truthOf(tape, b)),
};

function adviceFor(unknownFunction: string): string {
  const formula = MISSING_FUNCTIONS.get(unknownFunction.toLowerCase());
  if (formula) return `write ${formula}`;
  const intended = intendedName(unknownFunction, FUNCTION_NAMES);
  return intended
    ? `if that is a typing slip, the nearest is ${intended}`
    : `the functions are ${FUNCTION_NAMES.toSorted().join(', ')}`;
}

class Compiler {
  readonly tape = new Tape();
  readonly #inputs: Scalar[] = [];

  constructor(
    private readonly text: string,
    private readonly variables: readonly string[],
    private readonly indexOf = (name: string) => variables.indexOf(name),
  ) {}

  term(node: Node | null): Scalar {
    const ambiguity = node && ambiguityOf(node);
    if (ambiguity) throw this.#fault(ambiguity);
    switch (node?.type) {
      case 'Literal': {
        const { value } = node;
        if (typeof value !== 'number') throw this.#fault(`${show(value)} is not a number`);
        return value;
      }
      case 'Identifier':
        return this.#name(node.name);
      case 'UnaryExpression':
        return this.#unary(node);
      case 'BinaryExpression':
        return this.#binary(node);
      case 'ConditionalExpression':
        return this.tape.select(this.term(node.test), this.term(node.consequent), this.term(node.alternate));
      case 'CallExpression':
        return this.#call(node);
      case 'MemberExpression':
        throw this.#fault('variables and functions have plain names, such as x1 and exp, without dots or brackets');
      default:
        throw this.#fault('expected one formula, or a list of them such as [x, x^2]');
    }
  }

  #fault(fault: string): Error {
    return badExpression(this.text, fault);
  }

  #name(name: string): Scalar {
    const index = this.indexOf(name);
    while (this.#inputs.length <= index) this.#inputs.push(this.tape.input());
    if (index >= 0) return this.#inputs[index];
    const value = CONSTANTS.get(name);
    if (value !== undefined) return value;
    if (FUNCTION_NAMES.includes(name)) throw this.#fault(`${name} is a function: write ${name}(…)`);
    const known =
      this.variables.length > 0 ? `the variables are ${listNames([...this.variables], 30)}` : 'expected a number';
    throw this.#fault(`${name} is unknown; ${known}`);
  }

  #unary({ operator, argument }: NodeOf<'UnaryExpression'>): Scalar {
    const term = this.term(argument);
    if (operator === '-') return this.tape.neg(term);
    if (operator === '+') return term;
    if (operator === '!') return this.tape.select(term, 0, 1);
    throw this.#fault(`there is no operator ${operator}`);
  }

  #binary(node: NodeOf<'BinaryExpression'>): Scalar {
    const { operator, left, right } = node;
    if (operator === '**' && left.type === 'UnaryExpression' && !left.grouped) {
      // −x^2 is −(x^2).
      return this.term({ ...left, argument: { ...node, left: left.argument } });
    }
    if (isComparison(node) && isBare(left, isComparison)) {
      // 0 < x < 1 is 0 < x and x < 1.
      return and(this.tape, this.term(left), OPERATORS[operator](this.tape, this.term(left.right), this.term(right)));
    }
    if (!Object.hasOwn(OPERATORS, operator)) {
      throw this.#fault(`there is no operator ${operator}${operator === '%' ? ': write mod(a, b)' : ''}`);
    }
    return OPERATORS[operator](this.tape, this.term(left), this.term(right));
  }

  #call({ callee, arguments: nodes }: NodeOf<'CallExpression'>): Scalar {
    if (callee.type !== 'Identifier') return this.term({ type: 'MemberExpression' });
    const { name } = callee;
    if (!FUNCTION_NAMES.includes(name)) {
      const isNumber = this.variables.includes(name) || CONSTANTS.has(name);
      const advice = isNumber ? `to multiply, write ${name}*(…)` : adviceFor(name);
      throw this.#fault(`there is no function ${name}; ${advice}`);
    }
    const terms = nodes.map((node) => this.term(node));
    const unary = UNARY_FUNCTIONS.get(name);
    if (unary && terms.length === 1) return this.tape.apply(unary, terms[0]);
    const fold = terms.length === 2 ? BINARY_FUNCTIONS.get(name) : undefined;
    const f = fold ?? (terms.length > 1 ? FOLDED_FUNCTIONS.get(name) : undefined);
    if (f) return terms.reduce((a, b) => f(this.tape, a, b));
    const expected = unary ? '1 argument' : BINARY_FUNCTIONS.has(name) ? '2 arguments' : '2 or more arguments';
    throw this.#fault(`${name} takes ${expected}, not ${terms.length}`);
  }
}

/** The value of a part of `text` that has no variables. */
export const constantOf = (node: Node, text: string): number => new Compiler(text, []).term(node) as number;

/** A parsed formula of `names` as a function of x, where `indexOf` gives each name's place in x, or −1. */
export function termOf(node: Node, text: string, names: string[], indexOf: (name: string) => number) {
  const compiler = new Compiler(text, names, indexOf);
  const term = unlessTooDeep(text, () => compiler.term(node));
  return compileAtPoint(compiler.tape, term) as (x: ArrayLike<number>) => number;
}

function unlessTooDeep<T>(text: string, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw error instanceof RangeError ? badExpression(text, 'it is nested too deeply') : error;
  }
}

export const isVariableName = (name: unknown): boolean =>
  typeof name === 'string' && /^\p{L}[\p{L}\d_]*$/u.test(name) && !/^(true|false|null|this)$/.test(name);

/** The formula's term, or one for each entry of its list. */
function compile(text: string, variables: readonly string[]): { tape: Tape; terms: Scalar | Scalar[] } {
  if (!Array.isArray(variables) || !variables.every(isVariableName) || new Set(variables).size < variables.length) {
    throw invalid('variables', variables, "a list of different names, such as ['x', 'y']");
  }
  const node = parse(text);
  const compiler = new Compiler(text, variables);
  const terms = unlessTooDeep(text, () =>
    node.type === 'ArrayExpression' && node.elements.length > 0
      ? node.elements.map((element) => compiler.term(element))
      : compiler.term(node),
  );
  return { tape: compiler.tape, terms };
}

function inBlocks({ tape, terms }: ReturnType<typeof compile>): (points: Matrix) => Float64Array | Matrix {
  const outputs = compileOutputs(tape, [terms].flat());
  return Array.isArray(terms) ? outputs : (points) => outputs(points).data;
}

/**
 * An integrand from text such as "exp(-x^2*y)", with x[i] as the i-th variable. A list, "[x, x^2]", gives an array.
 * As a target's `logDensity` it brings its exact gradient.
 */
export function compileExpression(
  text: string,
  variables: readonly string[],
): (x: ArrayLike<number>) => number | number[] {
  const compiled = compile(text, variables);
  const { tape, terms } = compiled;
  const dimension = variables.length;
  const atPoint = compileAtPoint(tape, terms);
  const atMany = inBlocks(compiled);
  blockForms.set(atPoint, (points) => (points.columns < dimension ? undefined : atMany(points)));
  if (!Array.isArray(terms)) lawBehind.set(atPoint, tapedLaw(tape, terms, { dimension }));
  return atPoint;
}

/** The same as a batch integrand. */
export const compileBatch = (text: string, variables: readonly string[]) => ({
  batch: inBlocks(compile(text, variables)),
});
