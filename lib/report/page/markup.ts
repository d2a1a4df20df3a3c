import type { Status } from '../../model/result.js';
import { grouped } from '../../model/text.js';
import { legible } from './text.js';

/** Text that is already HTML. Anything else that reaches the page is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | Content[];

function write(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(write).join('');
  if (content === false || content === null || content === undefined) return '';
  return legible(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, i) => part.replace(/\n\s+/g, '\n') + write(values[i])).join(''));
}

export function badge(status: Status, label: string = status): Markup {
  return html`<span class="status ${status}">${label}</span>`;
}

/** An id that may wrap after its slashes, which part the axes of a sweep. */
export function wrappable(id: string): Content {
  return id.split(/(?<=\/)(?!\/)/).map((part, i) => [i > 0 && html`<wbr>`, part]);
}

/** Headline figures, each a label, a value and a remark. */
export function tiles(items: [Content, Content, Content?][]): Markup {
  return html`<dl class="tiles">${items.map(
    ([label, value, remark]) =>
      html`<div><dt>${label}</dt><dd>${value}${remark && html`<small>${remark}</small>`}</dd></div>`,
  )}</dl>`;
}

/** Parameters and their values. */
export function chips(items: [string, Content][]): Markup {
  return html`<ul class="chips">${items.map(([name, value]) => html`<li>${name} <b>${value}</b></li>`)}</ul>`;
}

export type Key = [label: string, color: string, shape?: 'dot' | 'ring' | 'line'];

export function legend(keys: Key[]): Markup {
  return html`<ul class="legend">${keys.map(
    ([label, color, shape]) => html`<li><i class="${shape}" style="--key:${color}"></i>${label}</li>`,
  )}</ul>`;
}

export function titled(title: Content, caption: Content, ...body: Content[]): Markup {
  return html`<figure><figcaption><h3>${title}</h3>${caption && html`<p class="caption">${caption}</p>`}</figcaption>
    ${body}</figure>`;
}

const MAX_UNSCROLLED = 40;

export interface Column<Row> {
  title: string;
  /** `text` may wrap; `minor` columns make way on a phone. */
  kind?: 'text' | 'number' | 'minor' | 'number minor';
  cell(row: Row): Content;
  /** What to sort by, if not the cell's text. Null goes last. */
  key?(row: Row): number | null;
}

export function table<Row>(columns: Column<Row>[], rows: Row[], { sortable = true } = {}): Markup {
  const kind = (column: Column<Row>) => column.kind && html` class="${column.kind}"`;
  const head = (column: Column<Row>) =>
    html`<th scope="col"${kind(column)}>${sortable ? html`<button>${column.title}</button>` : column.title}</th>`;
  const cell = (column: Column<Row>, row: Row) =>
    html`<td${kind(column)}${column.key && html` data-key="${column.key(row)}"`}>${column.cell(row)}</td>`;
  const isLong = rows.length > MAX_UNSCROLLED;
  return html`<div class="scroll${isLong && ' long'}" tabindex="0"><table><thead><tr>${columns.map(head)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${columns.map((column) => cell(column, row))}</tr>`)}</tbody></table></div>
    ${isLong && html`<p class="caption rows">The table scrolls: it has ${grouped(rows.length)} rows.</p>`}`;
}

/** The page's only script. Without it the tables stay in the order they were written in. */
export const SORT_SCRIPT = `
const { compare } = new Intl.Collator('en', { numeric: true });
document.addEventListener('click', ({ target }) => {
  const head = target.closest('th button')?.parentElement;
  if (!head) return;
  const sign = head.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
  for (const other of head.parentElement.cells) other.removeAttribute('aria-sort');
  head.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
  const body = head.closest('table').tBodies[0];
  const cells = [...body.rows].map((row) => row.cells[head.cellIndex]);
  cells.sort((a, b) => {
    const [p, q] = [a.dataset.key, b.dataset.key];
    if (p === undefined) return sign * compare(a.textContent, b.textContent);
    if (p === '' || q === '') return (p === '') - (q === '');
    return p === q ? 0 : sign * (p - q);
  });
  body.append(...cells.map((cell) => cell.parentElement));
});`;
