// Formulas that mathematics and programming languages read in different ways. They are refused, not guessed at.
import type { Node } from './syntax.js';

type Binary = Extract<Node, { type: 'BinaryExpression' }>;

const operation =
  (operators: RegExp) =>
  (node: Node): boolean =>
    node.type === 'BinaryExpression' && operators.test(node.operator);

const isArithmetic = operation(/^([-+*/]|\*\*)$/);
const isLogic = operation(/^(&&|\|\|)$/);
const isOrdering = operation(/^[<>]=?$/);
const isEquality = operation(/^==$/);
export const isComparison = operation(/^([<>]=?|[=!]=)$/);

/** Whether the node is of this kind, with no brackets around it. */
export const isBare = (node: Node, isOfKind: (node: Node) => boolean): node is Binary =>
  !node.grouped && isOfKind(node);

function hasCondition(node: Node): boolean {
  switch (node.type) {
    case 'UnaryExpression':
      return node.operator === '!' || hasCondition(node.argument);
    case 'BinaryExpression':
      return !isArithmetic(node) || hasCondition(node.left) || hasCondition(node.right);
    case 'CallExpression':
      return node.arguments.some(hasCondition);
    default:
      return node.type === 'ConditionalExpression';
  }
}

/** As in 2*!x, where the ! could also take in what follows. */
function endsInNegatedNumber(node: Node): boolean {
  if (node.grouped) return false;
  if (node.type === 'BinaryExpression') return endsInNegatedNumber(node.right);
  if (node.type !== 'UnaryExpression') return false;
  return (node.operator === '!' && !hasCondition(node.argument)) || endsInNegatedNumber(node.argument);
}

/** As in x || y > 0 and x == 1 || 2, where speech lets one comparison serve both sides. */
function sharesComparison({ left, right }: Binary): boolean {
  const nearest = (node: Node, side: 'left' | 'right'): Node =>
    isBare(node, isLogic) ? nearest(node[side], side) : node;
  const sides = [nearest(left, 'right'), nearest(right, 'left')];
  return sides.some((side) => isBare(side, isComparison)) && !sides.every(hasCondition);
}

/** As in x > 0 == y > 0, which is a chain to some and a comparison of two conditions to others. */
function isMixedChain(node: Binary): boolean {
  const links = [node, ...[node.left, node.right].filter((side) => isBare(side, isComparison))];
  return links.length > 1 && !links.every(isOrdering) && !links.every(isEquality);
}

/** Why the node's own operator needs brackets, if it does. */
export function ambiguityOf(node: Node): string | undefined {
  if (node.type === 'ConditionalExpression') {
    const { test } = node;
    if (isBare(test, isArithmetic) && !(hasCondition(test.left) && hasCondition(test.right))) {
      return 'it is unclear where the condition before ? starts. Use brackets, as in y + (x > 0 ? a : b) or (y + x) ? a : b';
    }
  }
  if (node.type !== 'BinaryExpression') return undefined;
  if (isLogic(node)) {
    return sharesComparison(node)
      ? 'a number is joined to a comparison by "and" or "or". Compare on both sides, as in x > 0 || y > 0, or use brackets, as in x || (y > 0)'
      : undefined;
  }
  if (endsInNegatedNumber(node.left))
    return 'it is unclear how far ! reaches. Use brackets, as in !(x > 0) or (!x) * y';
  return isComparison(node) && isMixedChain(node)
    ? 'this chain of comparisons has two readings. Use brackets, as in (x > 0) == (y > 0), or join them with &&'
    : undefined;
}
