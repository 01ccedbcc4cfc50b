// The page is built from nodes and text only. Nothing here parses HTML, so users' text stays text.
type Child = Node | string | false | undefined;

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

export function onWidthChange(node: HTMLElement, redraw: () => void): void {
  let width = node.clientWidth;
  new ResizeObserver(() => {
    if (node.clientWidth !== width) redraw();
    width = node.clientWidth;
  }).observe(node);
}
