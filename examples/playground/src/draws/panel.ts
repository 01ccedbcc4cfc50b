// Joins the files, the column fields, the worker and the view.
import { byId, element } from '../dom.ts';
import { smallButton } from '../parts/copy.ts';
import { onFileChoice } from '../parts/drop.ts';
import { onRun } from '../parts/form.ts';
import { Panel } from '../parts/panel.ts';
import { saveLink, type View } from '../router.ts';
import { drawsCode } from './code.ts';
import {
  addColumnFields,
  COLUMN_KEYS,
  columnTexts,
  describeColumns,
  fillColumns,
  readColumns,
  withFieldNames,
} from './columns.ts';
import { exampleFiles } from './example.ts';
import type { DrawsRequest } from './read.ts';
import { showComparison } from './view.ts';

const panel = new Panel('draws', withFieldNames);
let files: File[] = [];
/** Absent unless the files were read. */
let hasGradients: boolean | undefined;
let hasFailed = false;

function button(label: string, act: () => void): HTMLElement {
  const node = smallButton(label);
  node.addEventListener('click', act);
  return node;
}

function showFiles(): void {
  const item = (file: File) => {
    const remove = button('×', () => compare(files.filter((other) => other !== file)));
    remove.ariaLabel = `Remove ${file.name}`;
    return element('li', {}, element('span', { class: 'name' }, file.name), remove);
  };
  byId('file-names').replaceChildren(...files.map(item));
}

function setColumns(texts: Record<string, string> = {}): void {
  fillColumns(new URLSearchParams(texts));
  saveLink('draws', texts);
}

/** The settings were for the earlier files, so they go with them. */
function replace(earlier: File[]): void {
  const [texts, described] = [columnTexts(), describeColumns()];
  setColumns();
  const restore = (all: File[]) => () => {
    setColumns(texts);
    compare(all);
  };
  const sentences = [
    earlier.length > 0 && [
      `These replace ${earlier.map(({ name }) => name).join(', ')}. `,
      button('Read all together', restore([...earlier, ...files])),
    ],
    described !== '' && [`The earlier settings were cleared (${described}). `, button('Use them here', restore(files))],
  ];
  byId('draws-replaced').replaceChildren(...sentences.flatMap((parts) => (parts ? element('li', {}, ...parts) : [])));
}

function compare(chosen: File[], earlier?: DrawsRequest['earlier']): void {
  files = chosen;
  hasGradients = undefined;
  hasFailed = false;
  byId('draws-replaced').replaceChildren();
  showFiles();
  if (files.length === 0) {
    panel.rest('No files yet');
    return;
  }
  panel.start(
    { files, columns: readColumns(), earlier },
    {
      onEvent(event) {
        if ('isJoined' in event) {
          if (earlier && event.isJoined) files = [...earlier.files, ...files];
          else if (earlier) replace(earlier.files);
          showFiles();
          return;
        }
        hasGradients = event.hasGradients;
        showComparison(event, describeColumns());
        panel.showResults(drawsCode({ files, columns: readColumns() }));
      },
      onEnd(failure) {
        hasFailed = failure !== undefined && !failure.isCancel;
      },
    },
  );
}

export function takeDraws(chosen: File[]): void {
  // A file of the same name is a new version, or belongs to another run.
  const kept = files.filter(({ name }) => chosen.every((file) => file.name !== name));
  if (chosen.length === 0)
    panel.rest('No result', { message: 'That folder holds no files of draws, such as .csv, .nc, .h5 or .npy.' });
  else compare(chosen, files.length > 0 ? { files: kept, hasGradients, hasFailed } : undefined);
  panel.reveal();
}

export function drawsView(): View {
  addColumnFields();
  onFileChoice(byId('choose-files'), byId('files'), takeDraws);
  byId('example').addEventListener('click', () => {
    setColumns();
    compare(exampleFiles());
    panel.reveal();
  });
  onRun(byId('draws-form'), () => {
    saveLink('draws', columnTexts());
    compare(files);
    if (files.length > 0) panel.reveal();
  });
  return {
    keys: COLUMN_KEYS,
    cancel: () => panel.cancel(),
    open(settings) {
      fillColumns(settings);
      compare(files);
    },
  };
}
