import { element } from '../dom.ts';

const CONFIRMATION_MS = 1500;

export const smallButton = (label: string) => element('button', { type: 'button', class: 'small' }, label);

export function copyButton(label: string, text: () => string): HTMLElement {
  const button = smallButton(label);
  button.ariaLive = 'polite';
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
  return button;
}
