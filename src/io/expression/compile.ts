// From a syntax tree to nested closures. No text is ever run as code.
import { show } from '../../core/errors.js';
import { invalid } from '../../core/input/options.js';
import { intendedName } from '../../core/input/spelling.js';
import { type Matrix, zeros } from '../../core/matrix.js';
import { listNames } from '../wording.js';
import { ambiguityOf, isBare, isComparison } from './ambiguity.js';
import {
  BINARY_FUNCTIONS,
  CONSTANTS,
  FOLDED_FUNCTIONS,
  FUNCTION_NAMES,
  MISSING_FUNCTIONS,
  UNARY_FUNCTIONS,
} from './functions.js';
import { badExpression, type Node, parse } from './syntax.js';

type Term = (x: ArrayLike<number>) => number;
type Operator = (a: Term, b: Term) => Term;
type NodeOf<Type> = Extract<Node, { type: Type }>;

/** An undefined operand leaves the answer undefined. Calling it false would hide the fault in a plausible result. */
const comparison =
  (holds: (a: number, b: number) => boolean): Operator =>
  (a, b) =>
  (x) => {
    const left = a(x);
    const right = b(x);
    return Number.isNaN(left) || Number.isNaN(right) ? NaN : +holds(left, right);
  };

const conditional =
  (test: Term, ifTrue: Term, ifFalse: Term): Term =>
  (x) => {
    const value = test(x);
    return value ? ifTrue(x) : value === 0 ? ifFalse(x) : NaN;
  };

const zero: Term = () => 0;
const one: Term = () => 1;
const and: Operator = (a, b) => conditional(a, conditional(b, one, zero), zero);
const or: Operator = (a, b) => conditional(a, one, conditional(b, one, zero));

const OPERATORS: Record<string, Operator> = {
  '+': (a, b) => (x) => a(x) + b(x),
  '-': (a, b) => (x) => a(x) - b(x),
  '*': (a, b) => (x) => a(x) * b(x),
  '/': (a, b) => (x) => a(x) / b(x),
  '**': (a, b) => (x) => a(x) ** b(x),
  '<': comparison((a, b) => a < b),
  '<=': comparison((a, b) => a <= b),
  '>': comparison((a, b) => a > b),
  '>=': comparison((a, b) => a >= b),
  '==': comparison((a, b) => a === b),
  '!=': comparison((a, b) => a !== b),
  '&&': and,
  '||': or,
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
  constructor(
    private readonly text: string,
    private readonly variables: readonly string[],
    private readonly indexOf = (name: string) => variables.indexOf(name),
  ) {}

  term(node: Node | null): Term {
    const ambiguity = node && ambiguityOf(node);
    if (ambiguity) throw this.#fault(ambiguity);
    switch (node?.type) {
      case 'Literal': {
        const { value } = node;
        if (typeof value !== 'number') throw this.#fault(`${show(value)} is not a number`);
        return () => value;
      }
      case 'Identifier':
        return this.#name(node.name);
      case 'UnaryExpression':
        return this.#unary(node);
      case 'BinaryExpression':
        return this.#binary(node);
      case 'ConditionalExpression':
        return conditional(this.term(node.test), this.term(node.consequent), this.term(node.alternate));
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

  #name(name: string): Term {
    const index = this.indexOf(name);
    if (index >= 0) return (x) => x[index];
    const value = CONSTANTS.get(name);
    if (value !== undefined) return () => value;
    if (FUNCTION_NAMES.includes(name)) throw this.#fault(`${name} is a function: write ${name}(…)`);
    const known =
      this.variables.length > 0 ? `the variables are ${listNames([...this.variables], 30)}` : 'expected a number';
    throw this.#fault(`${name} is unknown; ${known}`);
  }

  #unary({ operator, argument }: NodeOf<'UnaryExpression'>): Term {
    const term = this.term(argument);
    if (operator === '-') return (x) => -term(x);
    if (operator === '+') return term;
    if (operator === '!') return conditional(term, zero, one);
    throw this.#fault(`there is no operator ${operator}`);
  }

  #binary(node: NodeOf<'BinaryExpression'>): Term {
    const { operator, left, right } = node;
    if (operator === '**' && left.type === 'UnaryExpression' && !left.grouped) {
      // −x^2 is −(x^2).
      return this.term({ ...left, argument: { ...node, left: left.argument } });
    }
    if (isComparison(node) && isBare(left, isComparison)) {
      // 0 < x < 1 is 0 < x and x < 1.
      return and(this.term(left), OPERATORS[operator](this.term(left.right), this.term(right)));
    }
    if (!Object.hasOwn(OPERATORS, operator)) {
      throw this.#fault(`there is no operator ${operator}${operator === '%' ? ': write mod(a, b)' : ''}`);
    }
    return OPERATORS[operator](this.term(left), this.term(right));
  }

  #call({ callee, arguments: nodes }: NodeOf<'CallExpression'>): Term {
    if (callee.type !== 'Identifier') return this.term({ type: 'MemberExpression' });
    const { name } = callee;
    if (!FUNCTION_NAMES.includes(name)) {
      const isNumber = this.variables.includes(name) || CONSTANTS.has(name);
      const advice = isNumber ? `to multiply, write ${name}*(…)` : adviceFor(name);
      throw this.#fault(`there is no function ${name}; ${advice}`);
    }
    const terms = nodes.map((node) => this.term(node));
    const [first] = terms;
    const unary = UNARY_FUNCTIONS.get(name);
    if (unary && terms.length === 1) return (x) => unary(first(x));
    const fold = terms.length === 2 ? BINARY_FUNCTIONS.get(name) : undefined;
    const f = fold ?? (terms.length > 1 ? FOLDED_FUNCTIONS.get(name) : undefined);
    if (f) return terms.reduce((a, b) => (x) => f(a(x), b(x)));
    const expected = unary ? '1 argument' : BINARY_FUNCTIONS.has(name) ? '2 arguments' : '2 or more arguments';
    throw this.#fault(`${name} takes ${expected}, not ${terms.length}`);
  }
}

/** The value of a part of `text` that has no variables. */
export const constantOf = (node: Node, text: string): number => new Compiler(text, []).term(node)([]);

/** A parsed formula of `names` as a function of x, where `indexOf` gives each name's place in x, or −1. */
export function termOf(node: Node, text: string, names: string[], indexOf: (name: string) => number): Term {
  return unlessTooDeep(text, () => new Compiler(text, names, indexOf).term(node));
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
function compile(text: string, variables: readonly string[]): Term | Term[] {
  if (!Array.isArray(variables) || !variables.every(isVariableName) || new Set(variables).size < variables.length) {
    throw invalid('variables', variables, "a list of different names, such as ['x', 'y']");
  }
  const node = parse(text);
  const compiler = new Compiler(text, variables);
  return unlessTooDeep(text, () =>
    node.type === 'ArrayExpression' && node.elements.length > 0
      ? node.elements.map((element) => compiler.term(element))
      : compiler.term(node),
  );
}

/**
 * An integrand from text such as "exp(-x^2*y)", with x[i] as the i-th variable. A list, "[x, x^2]", gives an array.
 */
export function compileExpression(
  text: string,
  variables: readonly string[],
): (x: ArrayLike<number>) => number | number[] {
  const terms = compile(text, variables);
  return Array.isArray(terms) ? (x) => terms.map((term) => term(x)) : terms;
}

/** The same as a batch integrand, which allocates nothing for each point. */
export function compileBatch(text: string, variables: readonly string[]) {
  const compiled = compile(text, variables);
  const terms = [compiled].flat();
  const x = new Float64Array(variables.length);
  return {
    batch({ data, rows, columns }: Matrix): Float64Array | Matrix {
      const values = zeros(rows, terms.length);
      for (let i = 0, k = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) x[j] = data[i * columns + j];
        for (let j = 0; j < terms.length; j++) values.data[k++] = terms[j](x);
      }
      return Array.isArray(compiled) ? values : values.data;
    },
  };
}
