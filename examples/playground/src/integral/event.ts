// A condition as a score that is positive just where it holds. Unlike 0 or 1, a score shows the way to a rare event.

/** The text between the matches of `operator` that lie outside all brackets, with those matches. */
function splitOutside(text: string, operator: RegExp): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(new RegExp(`[()]|${operator.source}`, 'g'))) {
    if (token === '(' || token === ')') depth += token === '(' ? 1 : -1;
    else if (depth === 0) {
      parts.push(text.slice(start, index).trim(), token);
      start = index + token.length;
    }
  }
  return [...parts, text.slice(start).trim()];
}

const operandsOf = (parts: string[]) => parts.filter((_, i) => i % 2 === 0);

function joined(name: string, scores: (string | undefined)[]): string | undefined {
  if (scores.includes(undefined)) return undefined;
  return scores.length === 1 ? scores[0] : `${name}(${scores.join(', ')})`;
}

function marginOf(left: string, operator: string, right: string): string {
  const [high, low] = (operator.startsWith('>') ? [left, right] : [right, left]).map((side) =>
    /^[\w.]+$/.test(side) ? side : `(${side})`,
  );
  return operator.endsWith('=') ? `${high} - ${low} + (${high} == ${low})` : `${high} - ${low}`;
}

/** Whether the first bracket closes only at the end. */
function isBracketed(text: string): boolean {
  let depth = 0;
  const end = text.split('').findIndex((sign) => {
    depth += Number(sign === '(') - Number(sign === ')');
    return depth === 0;
  });
  return text.startsWith('(') && end === text.length - 1;
}

/** For a valid formula that is made of inequalities, && and ||. Nothing for any other. */
export function scoreOf(condition: string): string | undefined {
  const text = condition.trim();
  if (isBracketed(text)) return scoreOf(text.slice(1, -1));
  if (splitOutside(text, /\?/).length > 1) return undefined;
  for (const [name, operator] of [
    ['max', /\|\|?/],
    ['min', /&&?/],
  ] as const) {
    const parts = splitOutside(text, operator);
    if (parts.length > 1) return joined(name, operandsOf(parts).map(scoreOf));
  }
  const parts = splitOutside(text, /[<>]=?/);
  if (parts.length === 1 || splitOutside(text, /[=!]=/).length > 1) return undefined;
  const sides = operandsOf(parts);
  return joined(
    'min',
    sides.slice(1).map((right, i) => marginOf(sides[i], parts[2 * i + 1], right)),
  );
}
