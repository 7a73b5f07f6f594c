/** The page is built from text nodes alone: nothing from the network is ever parsed as HTML. */

export function find<T extends HTMLElement = HTMLElement>(selector: string): T {
  const element = document.querySelector<T>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  text = '',
  className = '',
): HTMLElementTagNameMap[K] {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Leaves unchanged text alone, so that it can be selected and is not announced again. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setOptions(select: HTMLSelectElement, values: readonly string[]): void {
  const { options } = select;
  if (options.length === values.length && values.every((v, i) => options[i].value === v)) return;
  select.replaceChildren(...values.map((value) => new Option(value, value)));
}

const style = getComputedStyle(document.documentElement);

/** The style sheet's colours and type, for what is drawn on a canvas. */
export const theme = {
  panel: style.getPropertyValue('--panel'),
  line: style.getPropertyValue('--line'),
  text: style.getPropertyValue('--text'),
  quiet: style.getPropertyValue('--quiet'),
  accent: style.getPropertyValue('--accent'),
  info: style.getPropertyValue('--info'),
  furniture: style.getPropertyValue('--furniture'),
  person: style.getPropertyValue('--person'),
  warn: style.getPropertyValue('--warn'),
  error: style.getPropertyValue('--error'),
  rem: (): number => parseFloat(style.fontSize),
  font: (rems: number): string => `${Math.round(rems * theme.rem())}px ${style.fontFamily}`,
};
