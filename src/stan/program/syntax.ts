// A program that Stan's compiler has parsed and checked. It has already rewritten `~`, truncation, compound
// assignments and loops over containers in terms of the forms here.

/** `type` is Stan's own, without sizes. It tells one overload of a function from another. */
export type Expression = { type: string } & (
  | { kind: 'number'; value: number }
  | { kind: 'text'; text: string }
  | { kind: 'variable'; name: string }
  | Call
  | { kind: 'conditional'; condition: Expression; ifTrue: Expression; ifFalse: Expression }
  | { kind: 'indexed'; base: Expression; indices: Index[] }
);

export interface Call {
  kind: 'call';
  name: string;
  operands: Expression[];
  isUsers?: boolean;
  /** The ends of a density's `T[low, high]`. */
  truncation?: { low?: Expression; high?: Expression };
}

export type Index = { kind: 'single' | 'list'; at: Expression } | { kind: 'range'; from?: Expression; to?: Expression };

export type SizedType<Size = Expression> =
  | { kind: 'int' | 'real' }
  | { kind: 'vector' | 'row_vector' | 'matrix'; sizes: Size[] }
  | { kind: 'array'; size: Size; element: SizedType<Size> }
  | { kind: 'tuple'; parts: SizedType<Size>[] };

/** `name` is the compiler's, such as `LowerUpper` or `Simplex`. */
export interface Constraint {
  name: string;
  operands: Expression[];
}

export type Statement =
  | { kind: 'declare'; name: string; type?: SizedType; value?: Expression }
  | { kind: 'assign'; name: string; indices: Index[]; value: Expression }
  | { kind: 'check'; name: string; value: Expression; constraint: Constraint }
  | { kind: 'increment' | 'evaluate'; value: Expression }
  | { kind: 'reject'; parts: Expression[] }
  | { kind: 'if'; condition: Expression; ifTrue: Statement; ifFalse?: Statement }
  | { kind: 'for'; name: string; from: Expression; to: Expression; body: Statement }
  | { kind: 'while'; condition: Expression; body: Statement }
  | { kind: 'block'; statements: Statement[] }
  /** What `T[low, high]` adds to the target. */
  | { kind: 'truncation'; body: Statement }
  | { kind: 'return'; value?: Expression }
  | { kind: 'break' | 'continue' };

export interface UserFunction {
  name: string;
  parameters: { name: string; type: string }[];
  body: Statement;
}

export type BlockName = 'parameters' | 'transformed parameters' | 'generated quantities';

export interface Declaration {
  name: string;
  block: BlockName;
  type: SizedType;
  constraint: Constraint;
}

export interface Program {
  functions: UserFunction[];
  dataNames: string[];
  /** The blocks of data and transformed data. */
  preparation: Statement[];
  /** The variables that a run reports, in order. */
  outputs: Declaration[];
  /** The blocks of transformed parameters and of the model. */
  density: Statement[];
  generation: Statement[];
}

/** Every statement and expression within `root`, and `root` itself. */
export function* nodesOf(root: object): Generator<Statement | Expression> {
  if ('kind' in root) yield root as Statement | Expression;
  for (const part of Object.values(root)) if (typeof part === 'object') yield* nodesOf(part);
}
