// Files and folders dropped on the page.

/** A folder gives its files of the first kind that it has: a run's folder also holds its program, its data and logs. */
const KINDS = [/\.(csv|nc|h5|hdf5)(\.gz)?$/i, /\.(tsv|txt|log|p|paramnames|npy|npz)(\.gz)?$/i, /\.(stan|json)$/i];

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return entries.filter(({ name }) => !name.startsWith('.'));
    entries.push(...batch);
  }
}

const fileOf = (entry: FileSystemEntry) =>
  new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));

/** Subfolders are searched only if the folder itself has none. */
async function filesIn(folder: FileSystemEntry): Promise<File[]> {
  const entries = await entriesOf(folder as FileSystemDirectoryEntry);
  const files = entries.filter(({ isFile }) => isFile);
  const taken = KINDS.map((kind) => files.filter(({ name }) => kind.test(name))).find((some) => some.length > 0);
  const found = taken ? taken.map(fileOf) : entries.filter(({ isDirectory }) => isDirectory).map(filesIn);
  return (await Promise.all(found)).flat().sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
}

/** A near miss would otherwise make the browser leave the page, so all of it takes files. A folder may give none. */
export function onFileDrop(take: (files: File[]) => unknown): void {
  const holdsFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files');
  const arm = (isArmed: boolean) => document.body.classList.toggle('armed', isArmed);
  document.addEventListener('dragover', (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    arm(true);
  });
  document.addEventListener('dragleave', () => arm(false));
  document.addEventListener('drop', async (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    arm(false);
    const found = Array.from(event.dataTransfer?.items ?? [], (item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry).catch(() => []) : (item.getAsFile() ?? []);
    });
    take((await Promise.all(found)).flat());
  });
}

export function onFileChoice(button: HTMLElement, picker: HTMLInputElement, take: (files: File[]) => unknown): void {
  button.addEventListener('click', () => picker.click());
  picker.addEventListener('change', () => {
    if (picker.files?.length) take([...picker.files]);
    // Otherwise choosing the same files again, perhaps mended, would do nothing.
    picker.value = '';
  });
}
