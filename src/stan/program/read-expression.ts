// Expressions and types, from the compiler's intermediate representation.
import { unsupported } from '../values/faults.js';
import { listOf, recordOf, type SExpression, variantOf } from './s-expression.js';
import type { Constraint, Expression, Index, SizedType } from './syntax.js';

export const typeName = (type: SExpression): string => (typeof type === 'string' ? type : type.map(typeName).join(' '));

const integer = (value: number): Expression => ({ kind: 'number', value, type: 'UInt' });

const truthOf = (operand: Expression): Expression => ({
  kind: 'call',
  name: 'NEquals__',
  operands: [operand, integer(0)],
  type: 'UInt',
});

/** Tuples are held as arrays, so a part of one is an index. */
export const tupleIndex = (position: SExpression): Index => ({ kind: 'single', at: integer(Number(position)) });

export function readIndex(item: SExpression): Index {
  const [tag, ...parts] = variantOf(item);
  const [first, second] = parts.map(readExpression);
  if (tag === 'Single' || tag === 'MultiIndex') return { kind: tag === 'Single' ? 'single' : 'list', at: first };
  return { kind: 'range', from: first, to: second };
}

export function readCall(callee: SExpression, given: SExpression, type: string): Expression {
  const [origin, named] = variantOf(callee);
  const [name] = variantOf(named);
  const operands = listOf(given).map(readExpression);
  const isQuotient = (name === 'Divide__' || name === 'EltDivide__' || name === 'divide') && type === 'UInt';
  return { kind: 'call', name: isQuotient ? 'IntDivide__' : name, operands, isUsers: origin === 'UserDefined', type };
}

export function readExpression(item: SExpression): Expression {
  const { pattern, meta } = recordOf(item);
  const type = typeName(recordOf(meta).type_);
  const [tag, a, b, c] = variantOf(pattern);
  if (type.includes('Complex')) throw unsupported('complex numbers');
  switch (tag) {
    case 'Var':
      return { kind: 'variable', name: a as string, type };
    case 'Lit':
      if (a === 'Str') return { kind: 'text', text: b as string, type };
      return { kind: 'number', value: Number((b as string).replaceAll('_', '')), type };
    case 'FunApp':
      return readCall(a, b, type);
    case 'TernaryIf': {
      const [condition, ifTrue, ifFalse] = [a, b, c].map(readExpression);
      return { kind: 'conditional', condition, ifTrue, ifFalse, type };
    }
    case 'EAnd':
    case 'EOr': {
      const second = truthOf(readExpression(b));
      const [ifTrue, ifFalse] = tag === 'EAnd' ? [second, integer(0)] : [integer(1), second];
      return { kind: 'conditional', condition: readExpression(a), ifTrue, ifFalse, type };
    }
    case 'Indexed':
      return { kind: 'indexed', base: readExpression(a), indices: listOf(b).map(readIndex), type };
    case 'TupleProjection':
      return { kind: 'indexed', base: readExpression(a), indices: [tupleIndex(b)], type };
    case 'Promotion':
      return { ...readExpression(a), type };
    default:
      throw unsupported(`the expression ${tag}`);
  }
}

const MATRIX_KINDS = { SVector: 'vector', SRowVector: 'row_vector', SMatrix: 'matrix' } as const;

export function readSizedType(item: SExpression): SizedType {
  const [tag, first, ...rest] = variantOf(item);
  switch (tag) {
    case 'SInt':
      return { kind: 'int' };
    case 'SReal':
      return { kind: 'real' };
    case 'SVector':
    case 'SRowVector':
    case 'SMatrix':
      return { kind: MATRIX_KINDS[tag], sizes: rest.map(readExpression) };
    case 'SArray':
      return { kind: 'array', size: readExpression(rest[0]), element: readSizedType(first) };
    case 'STuple':
      return { kind: 'tuple', parts: listOf(first).map(readSizedType) };
    default:
      throw unsupported('complex numbers');
  }
}

export function readConstraint(item: SExpression): Constraint {
  const [name, ...operands] = variantOf(item);
  return { name, operands: name === 'TupleTransformation' ? [] : operands.map(readExpression) };
}
