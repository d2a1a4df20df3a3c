import type { Status } from '../../model/result.js';
import { grouped } from '../../model/text.js';
import { COLORS } from './style.js';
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

/** A headline figure. */
export type Tile = [label: Content, value: Content, remark?: Content];

export function tiles(items: (Tile | false)[]): Markup {
  const tile = ([label, value, remark]: Tile) =>
    html`<div><dt>${label}</dt><dd>${value}${remark && html`<small>${remark}</small>`}</dd></div>`;
  return html`<dl class="tiles">${items.map((item) => item && tile(item))}</dl>`;
}

/** Parameters and their values. */
export function chips(items: [string, Content][]): Markup {
  return html`<ul class="chips">${items.map(([name, value]) => html`<li>${name} <b>${value}</b></li>`)}</ul>`;
}

/** The marks that pictures and their keys share, each centred on a point. */
export const SYMBOLS = {
  box: (x: number, y: number, color: string) =>
    html`<rect x="${x - 8}" y="${y - 5}" width="16" height="10" rx="2" fill="${color}"/>`,
  line: (x: number, y: number, color: string) => html`<path d="M${x - 8} ${y}h16" stroke="${color}" stroke-width="2"/>`,
  dashes: (x: number, y: number, color: string) =>
    html`<path d="M${x - 8} ${y}h6m4 0h6" stroke="${color}" stroke-width="2"/>`,
  dot: (x: number, y: number, color: string, r = 4) =>
    html`<circle cx="${x}" cy="${y}" r="${r}" fill="${color}" stroke="${COLORS.paper}"/>`,
  ring: (x: number, y: number, color: string, r = 3.5) =>
    html`<circle cx="${x}" cy="${y}" r="${r}" fill="${COLORS.paper}" stroke="${color}" stroke-width="1.25"/>`,
  origin: (x: number, y: number, color: string) =>
    html`<path d="M${x - 6} ${y + 7}v-10h12m-4-3l4 3-4 3" fill="none" stroke="${color}" stroke-width="1.1"/>`,
  post: (x: number, y: number, color: string) =>
    html`<path d="M${x} ${y}m0-7l6.5 11.5h-13z" fill="${color}" stroke="${COLORS.paper}"/>`,
};

/** With a list of colours, the symbol stands once in each. */
export type Key = [label: string, color: string | string[], symbol?: keyof typeof SYMBOLS];

export function legend(keys: (Key | false)[]): Markup {
  const item = ([label, color, symbol = 'box']: Key) =>
    html`<li>${[color].flat().map((each) => html`<svg width="16" height="14" aria-hidden="true">${SYMBOLS[symbol](8, 7, each)}</svg>`)}${label}</li>`;
  return html`<ul class="legend">${keys.map((key) => key && item(key))}</ul>`;
}

/** A part of the page under its own heading. */
export function card(title: Content, caption: Content, ...body: Content[]): Markup {
  return html`<section class="card"><h2>${title}</h2>${caption && html`<p class="caption">${caption}</p>`}${body}</section>`;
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

/** Where a `stacked` table has too many columns for the screen, each of its rows becomes a block of named values. */
export function table<Row>(
  given: (Column<Row> | false)[],
  rows: Row[],
  { sortable = true, stacked = false } = {},
): Markup {
  const columns = given.filter((column) => column !== false);
  const kind = (column: Column<Row>) => column.kind && html` class="${column.kind}"`;
  const head = (column: Column<Row>) =>
    html`<th scope="col"${kind(column)}>${sortable ? html`<button>${column.title}</button>` : column.title}</th>`;
  const cell = (column: Column<Row>, row: Row) => {
    const key = sortable && column.key && html` data-key="${column.key(row)}"`;
    return html`<td${kind(column)}${key}${stacked && html` data-title="${column.title}"`}>${column.cell(row)}</td>`;
  };
  const stacking = [' stacked', columns.length > 7 && ' many', columns.length > 10 && ' most'];
  const isLong = rows.length > MAX_UNSCROLLED;
  return html`<div class="scroll${isLong && ' long'}${stacked && stacking}${columns.length < 4 && ' slim'}" tabindex="0"><table><thead><tr>${columns.map(head)}</tr></thead>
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
