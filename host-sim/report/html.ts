/** Markup that is safe to embed. Plain strings are always escaped, so users' text stays text. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | null | false | readonly Content[];

function render(content: Content): string {
  if (content === null || content === false) return "";
  if (content instanceof Html) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((text, part, i) => text + render(values[i - 1]) + part));
}

export const paragraph = (...content: Content[]): Html => html`<p>${content}</p>`;
export const code = (text: string): Html => html`<code>${text}</code>`;
export const section = (title: string, ...content: Content[]): Html =>
  html`<section><h2>${title}</h2>${content}</section>`;

/** Things that the reader must not miss, a box each. */
export const warnings = (texts: readonly string[]): Html =>
  html`${texts.map((text) => html`<p class="warning">${text}</p>`)}`;

/** Headline figures, as tiles. */
export function figures(items: readonly (readonly [label: string, value: string])[]): Html {
  return html`<dl class="figures">${items.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

/** Labels beside their values. */
export function facts(items: readonly (readonly [label: string, value: Content])[]): Html {
  return html`<dl class="facts">${items.map(([label, value]) => html`<dt>${label}</dt><dd>${value}</dd>`)}</dl>`;
}

export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const head = headings.map((heading) => html`<th>${heading}</th>`);
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`);
  return html`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}
