// A menu of examples that keeps what the user typed, as its last entry.
import { option } from '../dom.ts';

interface Menu<Example, Fields> {
  examples: Example[];
  read(): Fields;
  /** The example that the fields hold, if any. */
  find(fields: Fields): Example | undefined;
  fieldsOf(example: Example): Fields;
  choose(fields: Fields): void;
}

/** Returns a function to call when the fields have changed. */
export function offerExamples<Example extends { id: string; title: string }, Fields>(
  select: HTMLSelectElement,
  { examples, read, find, fieldsOf, choose }: Menu<Example, Fields>,
): () => void {
  let typed: Fields;
  const own = option('', 'Your own');
  own.disabled = true;
  select.append(...examples.map(({ id, title }) => option(id, title)), own);
  select.addEventListener('change', () => {
    const example = examples.find(({ id }) => id === select.value);
    choose(example ? fieldsOf(example) : typed);
  });
  return () => {
    const example = find(read());
    if (!example) {
      typed = read();
      own.disabled = false;
    }
    select.value = example?.id ?? '';
  };
}
