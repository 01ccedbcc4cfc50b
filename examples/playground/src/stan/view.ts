// Joins a Stan program's form, its files and the worker.
import { byId } from '../dom.ts';
import { onFileChoice } from '../parts/drop.ts';
import { TextForm } from '../parts/form.ts';
import { Panel } from '../parts/panel.ts';
import type { View } from '../router.ts';
import { EXAMPLES } from './examples.ts';
import { showEvidence, showPosterior } from './results.ts';

/** In characters. Escaped, they stay within the million that Firefox allows a URL. */
const MOST_DATA_IN_LINK = 100_000;

const panel = new Panel('stan');
const form = new TextForm('stan', EXAMPLES, run);

function compute(): void {
  const text = form.read();
  let hasEvidence = false;
  byId('stan-link-note').textContent =
    text.data.length > MOST_DATA_IN_LINK ? 'The data are too long for a link, which holds only the program.' : '';
  panel.start(text, {
    onEvent(event) {
      hasEvidence = 'evidence' in event;
      if ('evidence' in event) return showEvidence(event.evidence);
      showPosterior(event);
      showEvidence('Being estimated…');
      panel.showResults(event.code);
    },
    onEnd: () => hasEvidence || showEvidence('Cancelled.'),
  });
}

function run(): void {
  form.saveLink(form.read().data.length > MOST_DATA_IN_LINK ? { data: '' } : {});
  compute();
  panel.reveal();
}

export const isProgramOrData = ({ name }: File) => /\.(stan|json)$/i.test(name);

export async function takeProgram(files: File[]): Promise<void> {
  const [programs, data] = [/\.stan$/i, /\.json$/i].map((kind) => files.filter(({ name }) => kind.test(name)));
  if (programs.length > 1 || data.length > 1 || programs.length + data.length === 0) {
    panel.rest('No result', { message: 'Give one .stan file, one .json file, or one of each.' });
    panel.reveal();
    return;
  }
  form.fill({ program: await programs[0]?.text(), data: await data[0]?.text(), ...(programs[0] && { variables: '' }) });
  run();
}

export function stanView(): View {
  onFileChoice(byId('stan-open'), byId('stan-files'), takeProgram);
  return {
    keys: form.keys,
    cancel: () => panel.cancel(),
    open(settings) {
      form.fillFromLink(settings);
      compute();
      if (settings.size > 0) panel.reveal();
    },
  };
}
