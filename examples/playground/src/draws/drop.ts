/** Takes files dropped anywhere on the page: a near miss would otherwise make the browser leave it. */
export function onFileDrop(zone: HTMLElement, take: (files: File[]) => void): void {
  const holdsFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files');
  document.addEventListener('dragover', (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    zone.classList.add('armed');
  });
  document.addEventListener('dragleave', () => zone.classList.remove('armed'));
  document.addEventListener('drop', (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    zone.classList.remove('armed');
    zone.scrollIntoView();
    take([...(event.dataTransfer?.files ?? [])]);
  });
}
