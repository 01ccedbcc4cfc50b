// Statements, from the compiler's intermediate representation.
import { unsupported } from '../values/faults.js';
import { readCall, readConstraint, readExpression, readIndex, readSizedType, tupleIndex } from './read-expression.js';
import { listOf, recordOf, type SExpression, variantOf } from './s-expression.js';
import type { Call, Index, Statement } from './syntax.js';

const NOTHING: Statement = { kind: 'block', statements: [] };

function readPlace(item: SExpression): { name: string; indices: Index[] } {
  const [base, own] = listOf(item);
  const [tag, inner, position] = variantOf(base);
  const indices = listOf(own).map(readIndex);
  if (tag === 'LVariable') return { name: inner as string, indices };
  const whole = readPlace(inner);
  return { name: whole.name, indices: [...whole.indices, tupleIndex(position), ...indices] };
}

function readEffect(callee: SExpression, operands: SExpression): Statement {
  const [origin, named] = variantOf(callee);
  if (origin === 'UserDefined') return { kind: 'evaluate', value: readCall(callee, operands, 'void') };
  const [name, ...fields] = variantOf(named);
  if (name === 'FnReject' || name === 'FnFatalError') {
    return { kind: 'reject', parts: listOf(operands).map(readExpression) };
  }
  // The others print, or check sizes, which declarations do here.
  if (name !== 'FnCheck') return NOTHING;
  const check = recordOf(fields);
  const [value, constraint] = [readExpression(check.var), readConstraint(check.trans)];
  return { kind: 'check', name: check.var_name as string, value, constraint };
}

/** The compiler follows a truncated density by tests of its ends, which add a −∞ that no program can spell so. */
function truncationIn(statement?: Statement): Call['truncation'] {
  if (statement?.kind !== 'if') return undefined;
  const { condition, ifTrue, ifFalse } = statement;
  const isCut = ifTrue.kind === 'increment' && ifTrue.value.kind === 'call' && ifTrue.value.name === 'FnNegInf';
  if (!isCut || condition.kind !== 'call') return undefined;
  return { [condition.name === 'Less__' ? 'low' : 'high']: condition.operands[1], ...truncationIn(ifFalse) };
}

export function readStatements(items: SExpression): Statement[] {
  return listOf(items)
    .map(readStatement)
    .map((statement, i, all) => {
      const truncation = truncationIn(statement);
      const before = all[i - 1];
      if (!truncation || before?.kind !== 'increment') return statement;
      Object.assign(before.value, { truncation });
      return { kind: 'truncation', body: statement };
    });
}

export function readStatement(item: SExpression): Statement {
  const [tag, ...parts] = variantOf(recordOf(item).pattern);
  const [a, b, c] = parts;
  switch (tag) {
    case 'Decl': {
      const { decl_id, decl_type, initialize } = recordOf(parts);
      const [sizing, type] = variantOf(decl_type);
      const [, value] = variantOf(initialize);
      return {
        kind: 'declare',
        name: decl_id as string,
        type: sizing === 'Sized' ? readSizedType(type) : undefined,
        value: value ? readExpression(value) : undefined,
      };
    }
    case 'Assignment':
      return { kind: 'assign', ...readPlace(a), value: readExpression(c) };
    case 'TargetPE':
    case 'JacobianPE':
      return { kind: 'increment', value: readExpression(a) };
    case 'NRFunApp':
      return readEffect(a, b);
    case 'IfElse':
      return {
        kind: 'if',
        condition: readExpression(a),
        ifTrue: readStatement(b),
        ifFalse: listOf(c).map(readStatement)[0],
      };
    case 'For': {
      const { loopvar, lower, upper, body } = recordOf(parts);
      const [from, to] = [lower, upper].map(readExpression);
      return { kind: 'for', name: loopvar as string, from, to, body: readStatement(body) };
    }
    case 'While':
      return { kind: 'while', condition: readExpression(a), body: readStatement(b) };
    case 'Block':
    case 'SList':
    case 'Profile':
      return { kind: 'block', statements: readStatements(b ?? a) };
    case 'Return':
      return { kind: 'return', value: listOf(a).map(readExpression)[0] };
    case 'Break':
      return { kind: 'break' };
    case 'Continue':
      return { kind: 'continue' };
    case 'Skip':
      return NOTHING;
    default:
      throw unsupported(`the statement ${tag}`);
  }
}
