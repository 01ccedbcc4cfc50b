// From text to a checked program, by Stan's own compiler. Its `debug-mir` format is not promised, so its version is pinned.
import { LowvarError } from '../../core/errors.js';
import { readConstraint, readSizedType, typeName } from './read-expression.js';
import { readStatement, readStatements } from './read-statement.js';
import { listOf, readSExpression, recordOf, type SExpression } from './s-expression.js';
import { stanc } from './stanc.js';
import {
  type BlockName,
  type Declaration,
  nodesOf,
  type Program,
  type Statement,
  type UserFunction,
} from './syntax.js';

/** It must differ from every name in the program. */
const PROGRAM_NAME = 'lowvar_stan_program';

const BLOCKS: Record<string, BlockName> = {
  Parameters: 'parameters',
  TransformedParameters: 'transformed parameters',
  GeneratedQuantities: 'generated quantities',
};

/** Nothing for a declaration without a body. */
function readFunction(item: SExpression): UserFunction[] {
  const { fdname, fdargs, fdbody } = recordOf(item);
  const parameters = listOf(fdargs).map(([, name, type]) => ({ name: name as string, type: typeName(type) }));
  return listOf(fdbody).map((body) => ({ name: fdname as string, parameters, body: readStatement(body) }));
}

function readOutput([name, , fields]: SExpression): Declaration {
  const { out_constrained_st, out_block, out_trans } = recordOf(fields);
  return {
    name: name as string,
    block: BLOCKS[out_block as string],
    type: readSizedType(out_constrained_st),
    constraint: readConstraint(out_trans),
  };
}

/** The compiler repeats the transformed parameters before the generated quantities, up to a test of this flag. */
const endsRepetition = (statement: Statement) =>
  [...nodesOf(statement)].some((node) => node.kind === 'variable' && node.name === 'emit_generated_quantities__');

export function readProgram(code: string, includes: Record<string, string> = {}): Program {
  const flags = ['debug-mir', 'filename-in-msg=program'];
  const { result, errors } = stanc(PROGRAM_NAME, code.replace(/^\uFEFF/, ''), flags, includes);
  if (errors) throw new LowvarError('BAD_PROGRAM', errors.at(-1)?.trim() ?? '');
  const blocks = recordOf(readSExpression(result));
  const outputs = listOf(blocks.output_vars).map(readOutput);
  const parameters = new Set(outputs.filter(({ block }) => block === 'parameters').map(({ name }) => name));
  const generation = readStatements(blocks.generate_quantities);
  return {
    functions: listOf(blocks.functions_block).flatMap(readFunction),
    dataNames: listOf(blocks.input_vars).map(([name]) => name as string),
    preparation: readStatements(blocks.prepare_data),
    outputs,
    density: readStatements(blocks.log_prob).filter((each) => !(each.kind === 'declare' && parameters.has(each.name))),
    generation: generation.slice(generation.findLastIndex(endsRepetition) + 1),
  };
}
