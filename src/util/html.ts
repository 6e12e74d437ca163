/** Markup that is safe to send. Only `html` should make it, save for constants. */
export class Html {
  constructor(readonly markup: string) {}

  toString(): string {
    return this.markup;
  }
}

/** `undefined` and `false` give nothing, so that `${condition && html`…`}` works. */
export type Content = Html | string | number | undefined | false | Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === undefined || content === false) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template in which every value is text, unless it is itself such a template. Quote every attribute. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, i) => part + render(values[i])).join(''));
}

/** Joins whole sentences with spaces. Anything falsy is left out, so that `condition && sentence` works. */
export function sentences(...all: Content[]): Html {
  return new Html(all.filter(Boolean).map(render).join(' '));
}

export function paragraph(...all: Content[]): Html {
  return html`<p>${sentences(...all)}</p>`;
}

export function listItems(items: Content[]): Html[] {
  return items.map((item) => html`<li>${item}</li>\n`);
}
