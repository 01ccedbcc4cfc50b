// The page is built from nodes and text only. Nothing here parses HTML, so users' text stays text.
export type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const node = document.getElementById(id);
  if (!node) throw new Error(`index.html has no #${id}.`);
  return node as Type;
}

/** Unlike `disabled`, this leaves the focus where it is. */
export function setUsable(button: HTMLElement, usable: boolean): void {
  button.setAttribute('aria-disabled', String(!usable));
}

export const listItems = (texts: string[]) => texts.map((text) => element('li', {}, text));

export const option = (value: string | number, text: string) => element('option', { value: String(value) }, text);

/** Rewriting the same text would drop the user's selection. */
export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}
