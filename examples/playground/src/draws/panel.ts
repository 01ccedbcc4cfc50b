// Joins the files, the column fields, the worker and the view.
import { copyOnClick } from '../copy.ts';
import { byId, setUsable } from '../dom.ts';
import { Job } from '../job.ts';
import { drawsCode } from './code.ts';
import { readColumns, restoreColumns, saveColumns } from './columns.ts';
import { onFileDrop } from './drop.ts';
import { exampleFiles } from './example.ts';
import { describeComparison, showComparison } from './view.ts';

const job = new Job();
let files: File[] = [];

function setStatus(text: string, running: boolean): void {
  byId('draws-status').textContent = text;
  setUsable(byId('cancel-draws'), running);
}

function compare(chosen: File[]): void {
  if (chosen.length === 0) return;
  files = chosen;
  const request = { kind: 'draws', files, columns: readColumns() } as const;
  byId('draws-error').textContent = '';
  byId('draws-results').hidden = true;
  byId('file-names').textContent = files.map(({ name }) => name).join(', ');
  setStatus('Reading and estimating…', true);
  job.start(request, {
    onEvent(comparison) {
      showComparison(comparison);
      byId('draws-code').textContent = drawsCode(request);
      byId('draws-results').hidden = false;
      setStatus(describeComparison(comparison), false);
    },
    onEnd(failure) {
      if (!failure) return;
      byId('draws-error').textContent = failure.message;
      setStatus('No results.', false);
    },
  });
}

function cancel(): void {
  if (job.cancel()) setStatus('Cancelled.', false);
}

export function startDrawsPanel(): void {
  restoreColumns();
  const picker = byId<HTMLInputElement>('files');
  picker.addEventListener('change', () => {
    compare([...(picker.files ?? [])]);
    // Otherwise choosing the same files again, perhaps mended, would do nothing.
    picker.value = '';
  });
  byId('choose-files').addEventListener('click', () => picker.click());
  byId('example').addEventListener('click', () => compare(exampleFiles()));
  onFileDrop(byId('drop-zone'), compare);
  byId('draws-form').addEventListener('submit', (event) => {
    event.preventDefault();
    saveColumns();
    compare(files);
  });
  byId('cancel-draws').addEventListener('click', cancel);
  document.addEventListener('keydown', ({ key }) => key === 'Escape' && cancel());
  copyOnClick(byId('copy-draws-code'), () => byId('draws-code').textContent);
}
