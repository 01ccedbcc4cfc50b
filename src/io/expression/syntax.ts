// jsep's JavaScript grammar, read the way mathematics is written.
import * as jsep from 'jsep';
import { LowvarError, messageOf, show } from '../../core/errors.js';
import { invalid } from '../../core/input/options.js';
import { checkLimit, LIMITS } from '../../core/limits.js';

export type Node = { grouped?: boolean } & (
  | { type: 'Literal'; value: unknown }
  | { type: 'Identifier'; name: string }
  | { type: 'UnaryExpression'; operator: string; argument: Node }
  | { type: 'BinaryExpression'; operator: string; left: Node; right: Node }
  | { type: 'ConditionalExpression'; test: Node; consequent: Node; alternate: Node }
  | { type: 'CallExpression'; callee: Node; arguments: Node[] }
  | { type: 'ArrayExpression'; elements: (Node | null)[] }
  | { type: 'MemberExpression' | 'Compound' | 'SequenceExpression' | 'ThisExpression' }
);

/** jsep's declarations leave out its class. Extending it changes nothing for other users of jsep, as its hooks would. */
const { Jsep } = jsep as unknown as {
  Jsep: new (
    text: string,
  ) => { parse(): Node; gobbleGroup(): Node | false; gobbleIdentifier(): Node; gobbleBinaryOp(): string | false };
};

/** A name as files write it, such as lp__, beta.1 or theta[1, 2], or any text in quotes. */
const COLUMN_NAME = /'[^']+'|"[^"]+"|(?<![\p{L}\d_.])[\p{L}_][\p{L}\d_]*(?:\.[\p{L}\d_]+|\[[^\]]*\])*/gu;

class Parser extends Jsep {
  /** Each run of underscores in `text` stands for the next of the `masked` names. */
  constructor(
    text: string,
    private readonly masked: string[],
  ) {
    super(text);
  }

  override gobbleIdentifier(): Node {
    const node = super.gobbleIdentifier();
    if (node.type !== 'Identifier' || !/^_+$/.test(node.name)) return node;
    return { ...node, name: this.masked.shift() ?? node.name };
  }

  /** & and | are && and ||. In JavaScript they would bind more tightly than both. */
  override gobbleBinaryOp(): string | false {
    const operator = super.gobbleBinaryOp();
    return operator === '&' || operator === '|' ? operator + operator : operator;
  }

  /** Remembers brackets, which alone tell (−x)² from −x². */
  override gobbleGroup(): Node | false {
    const node = super.gobbleGroup();
    return node && { ...node, grouped: true };
  }
}

export function badExpression(text: string, fault: string): LowvarError {
  return new LowvarError('BAD_EXPRESSION', `In ${show(text.trim())}: ${fault}.`);
}

/** `rewrite` maps each character to what jsep should see in its place. With `ofColumns`, names are those of columns. */
export function parse(text: string, rewrite: Record<string, string> = {}, ofColumns = false): Node {
  if (typeof text !== 'string' || text.trim() === '') throw invalid('The expression', text, 'text such as "exp(-x^2)"');
  checkLimit('The length of the expression', text.length, LIMITS.expressionLength, 'Write it as a function.');
  const masked: string[] = [];
  const mask = (name: string) => {
    masked.push(/^['"]/.test(name) ? name.slice(1, -1) : name);
    return '_'.repeat(name.length);
  };
  const plain = ofColumns ? text.replace(COLUMN_NAME, mask) : text;
  // jsep would read "2 x" as a list, and "(a)(b)" as a call.
  const gap = /[\p{L}\d_.)\]]\s+(?=[\p{L}\d_.])|(?:(?<![\p{L}\d_])[\d.]+|\))\s*(?=\()|\)(?=[\p{L}\d_])/u.exec(plain);
  if (gap)
    throw badExpression(
      text,
      `an operator such as * is missing after character ${gap.index + gap[0].trimEnd().length}`,
    );
  // It would also read "[x! + 1]" as the list [x, !(+1)].
  if (/[\p{L}\d_.)\]]\s*!(?!=)/u.test(plain)) {
    throw badExpression(text, '! means "not", and goes before a condition. For a factorial write exp(lgamma(x + 1))');
  }
  // In JavaScript ^ is "exclusive or", and binds loosely.
  const replacements: Record<string, string> = { '^': '**', '−': '-', '×': '*', '·': '*', ...rewrite };
  const pieces = plain.split('').map((character) => replacements[character] ?? character);
  try {
    return new Parser(pieces.join(''), masked).parse();
  } catch (error) {
    const { index, description } = error as { index?: number; description?: string };
    if (index === undefined)
      throw badExpression(text, error instanceof RangeError ? 'it is nested too deeply' : messageOf(error));
    let seen = 0;
    const at = pieces.findIndex((piece) => {
      seen += piece.length;
      return seen > index;
    });
    const fault = description?.startsWith('Variable names cannot')
      ? 'an operator such as * is missing'
      : description?.replace('**', '^').replace(/^./, (first) => first.toLowerCase());
    throw badExpression(text, `${fault} ${at < 0 ? 'at the end' : `at character ${at + 1}`}`);
  }
}
