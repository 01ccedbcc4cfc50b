const CONFIRMATION_MS = 1500;

export function copyOnClick(button: HTMLElement, text: () => string): void {
  const label = button.textContent;
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = 'Copied';
    } catch {
      // There is no clipboard outside secure contexts, and the user may refuse it.
      button.textContent = 'Not allowed';
    }
    setTimeout(() => button.replaceChildren(label), CONFIRMATION_MS);
  });
}
