import type { StanBlock } from 'lowvar/stan';
import { literal } from '../literal.ts';
import type { StanText } from './fit.ts';

/** Text of several lines as one template literal, whatever it holds. */
const template = (text: string) => `\`${text.replace(/[\\`$]/g, '\\$&')}\``;

/** A Node module. It mirrors fit.ts. */
export function stanCode(
  { program, data }: StanText,
  names: string[],
  options: { probabilities: number[]; n: number; seed: number },
  through?: StanBlock,
): string {
  const { seed } = options;
  return `// From a shell: npx lowvar fit model.stan --data data.json
import { evidence, summarize } from 'lowvar';
import { stanModel } from 'lowvar/stan';

const program = ${template(program)};
const data = ${template(data.trim() || '{}')};
const model = stanModel(program, data, { seed: ${seed} });

const names = ${literal(names)};
const places = names.map((name) => model.columnNames.indexOf(name));
function batch(points) {
  const { data, rows, columns } = model.constrain(points, ${literal({ through, seed })});
  return Array.from({ length: rows }, (_, i) => places.map((j) => data[i * columns + j]));
}
const print = (name, { value, stdError, warnings }) => console.log(name, value, '±', stdError, ...warnings);

// Each summary also has sd, quantiles and a histogram.
const summaries = summarize({ batch }, { target: model, ${literal(options).slice(2)});
summaries.forEach(({ mean }, j) => print(names[j], mean));
print('log evidence', evidence({ target: model, seed: ${seed} }));
`;
}
