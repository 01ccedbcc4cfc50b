// The flag --breaks.
import { show } from '../core/errors.js';
import { constantOf } from '../io/expression/compile.js';
import { parse } from '../io/expression/syntax.js';
import { usage } from './usage.js';

function pointsOf(text: string): number[] {
  const list = `[${text}]`;
  const node = parse(list);
  if (node.type !== 'ArrayExpression' || node.elements.length === 0 || node.elements.includes(null)) {
    throw usage(`--breaks has ${show(text)}; expected numbers with commas between them, such as x=0.3,0.5.`);
  }
  return node.elements.flatMap((element) => (element ? constantOf(element, text) : []));
}

/** A list for each of `names`, from flags such as x=0.3,0.5 or x,y=0. A lone variable need not be named. */
export function breaksOf(flags: string[] | undefined, names: string[]): number[][] | undefined {
  if (!flags) return undefined;
  const breaks = names.map((): number[] => []);
  for (const flag of flags) {
    const [, left, right = flag] = /^([^=]+)=(.*)$/s.exec(flag) ?? [];
    if (left === undefined && names.length !== 1) {
      throw usage(`--breaks ${flag.trim()} names no variable. Write it as in --breaks ${names[0]}=0.3,0.5.`);
    }
    for (const name of left?.split(',').map((each) => each.trim()) ?? names) {
      if (!names.includes(name)) throw usage(`--breaks names ${show(name)}; the variables are ${names.join(', ')}.`);
      breaks[names.indexOf(name)].push(...pointsOf(right));
    }
  }
  return breaks;
}
