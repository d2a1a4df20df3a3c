// An xlsx sheet's cells, with the strings and number formats that they refer to.
import { SHAPE_LIMITS } from '../context.js';
import { type Cell, isBlank, type Row, UNCALCULATED } from '../table/rows.js';
import { isUnit, scaled } from '../table/units.js';
import { type Archive, damaged } from './archive.js';

/** A range of cells. Rows count from 1, and columns from 0. */
export interface Block {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** A sheet of a workbook in either format. */
export interface Sheet {
  name: string;
  hidden: boolean;
  /** The first and the last of each run of hidden columns. It is complete once `head` has been read. */
  hiddenColumns: [number, number][];
  /** The first rows that are not blank, among which a header may be. */
  head(): Promise<Row[]>;
  rows(): AsyncIterable<Row[]>;
  /** The merged cells that span several rows. Finding them may take a pass over the sheet. */
  merges(): Promise<Block[]>;
  /** The rows of totals that tables declare. */
  totals(): Promise<Block[]>;
}

/** What a number format says about a number: that it is a date, has a unit, or is padded with zeros to so many digits. */
type Style = 'date' | { unit: string } | number | null;

/** What a workbook's sheets refer to. */
export interface Shared {
  strings: string[];
  styles: Style[];
  /** The writer calculated nothing, and asks whoever opens the workbook to. */
  isStale: boolean;
}

/** Excel writes a control character as _x000D_. */
const unescaped = (text: string): string =>
  !/[_\r]/.test(text)
    ? text
    : text
        .replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
        .replace(/\r\n?/g, '\n');

export async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  let value = '';
  let inText = false;
  let phonetic = false;
  await archive.read(path, {
    open: (tag) => {
      if (tag === 'rPh') phonetic = true;
      inText = tag === 't' && !phonetic;
    },
    text: (text) => {
      if (inText) value += text;
    },
    close: (tag) => {
      inText = false;
      if (tag === 'rPh') phonetic = false;
      if (tag !== 'si') return;
      strings.push(value === '' ? value : unescaped(value));
      value = '';
    },
  });
  return strings;
}

function styleOf(id: number, code: string | undefined): Style {
  if (code === undefined && (id === 9 || id === 10)) return { unit: '%' };
  if (code === undefined) return (id >= 14 && id <= 22) || (id >= 45 && id <= 47) ? 'date' : null;
  if (/^0{2,}$/.test(code)) return code.length;
  const [positive] = code.slice(0, 255).split(';');
  const signs = positive.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  if (signs.includes('%')) return { unit: '%' };
  if (/^[^0#?]*[dmyhs][^#?]*$/i.test(signs)) return 'date';
  // After a comma the "m" or "k" of a format stands for millions or thousands.
  const unit = /[0#l]((?:"[^"]*"|\\.| )+)$/.exec(positive)?.[1].replace(/["\\]/g, '').trim();
  return unit !== undefined && unit !== '%' && unit.split('/').every(isUnit) ? { unit: ` ${unit}` } : null;
}

export async function readStyles(archive: Archive, path: string): Promise<Style[]> {
  const codes = new Map<number, string | undefined>();
  const styles: Style[] = [];
  let inCells = false;
  await archive.read(path, {
    open: (tag, attribute) => {
      if (tag === 'cellXfs') inCells = true;
      if (tag !== 'numFmt' && !(tag === 'xf' && inCells)) return;
      const id = Number(attribute('numFmtId'));
      if (tag === 'numFmt') codes.set(id, attribute('formatCode'));
      else styles.push(styleOf(id, codes.get(id)));
    },
    close: (tag) => {
      if (tag === 'cellXfs') inCells = false;
    },
  });
  return styles;
}

const DAYS_BEFORE_1970 = 25_569;

/** A number as text with its unit. A further 0 keeps "1.234" from passing for thousands. */
export function withUnit(number: number, unit: string): string {
  return String(unit === '%' ? scaled(number, 100) : number).replace(/^-?\d+\.\d{3}$/, '$&0') + unit;
}

function cellOf(type: string | undefined, style: Style, value: string, { strings }: Shared): Cell {
  if (type === 's') return strings[Number(value)] ?? '';
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  const number = Number(value);
  if ((type !== undefined && type !== 'n') || Number.isNaN(number)) return unescaped(value);
  // Excel turns a typed 1.5 into the first of May in some countries. Its day number must not pass for the value.
  const date = style === 'date' ? new Date(Math.round((number - DAYS_BEFORE_1970) * 86_400) * 1000).toJSON() : null;
  if (date !== null) return date.replace(/(?:T00:00:00)?\.000Z$/, '');
  if (typeof style === 'object' && style !== null) return withUnit(number, style.unit);
  // A double would round a long id.
  if (number > Number.MAX_SAFE_INTEGER && /^\d+$/.test(value)) return value;
  return typeof style === 'number' && /^\d+$/.test(value) ? value.padStart(style, '0') : number;
}

/** "C7" is column 2. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = 26 * column + (reference.charCodeAt(i) & 31);
  return column - 1;
}

/** "B2:C7". */
export function blockOf(range: string): Block {
  const [first, last = first] = range.split(':');
  const [top, bottom] = [first, last].map((reference) => Number(reference.replace(/\D/g, '')));
  return { top, bottom, left: columnOf(first), right: columnOf(last) };
}

/** Whether a formula is no more than the sum of cells in its own column. */
export function sumsOwnColumn(formula: string, column: number): boolean {
  const plain = formula.slice(0, 100).replace(/^of:|[=$[\].\s]/g, '');
  const [, from, to] = /^(?:SUM\(|SUBTOTAL\(\d+[,;])([A-Z]+)\d+:([A-Z]+)\d+\)$/.exec(plain) ?? [];
  return from !== undefined && from === to && columnOf(from) === column;
}

/** The merged cells that span several rows. They are listed after the rows, so the part is skimmed for them first. */
export async function readMerges(archive: Archive, path: string): Promise<Block[]> {
  const merges: Block[] = [];
  let held = '';
  for await (const chunk of archive.bytes(path)) {
    const text = held + chunk.toString('latin1');
    const end = text.lastIndexOf('>') + 1;
    held = text.slice(Math.max(end, text.length - 200));
    if (!text.includes('mergeCell')) continue;
    for (const [, range] of text.slice(0, end).matchAll(/<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)/g)) {
      const block = blockOf(range);
      if (block.bottom > block.top) merges.push(block);
    }
  }
  return merges;
}

const isSet = (flag: string | undefined): boolean => flag === '1' || flag === 'true';

/** A sheet's rows that are not blank, a few at a time. Formulas give the value that was saved with them. */
export async function* sheetRows(
  archive: Archive,
  path: string,
  shared: Shared,
  hiddenColumns: Sheet['hiddenColumns'] = [],
): AsyncGenerator<Row[]> {
  let rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let column = -1;
  let type: string | undefined;
  let style: Style = null;
  // A cell's value, the text of an inline string, which some writers give beside it, and its formula.
  let [value, inline] = ['', ''];
  let formula: string | null = null;
  let within = '';
  let phonetic = false;
  const closeCell = (): void => {
    if (formula && sumsOwnColumn(formula, column)) row.sums = [...(row.sums ?? []), column];
    // XlsxWriter saves 0 for every formula.
    if (formula !== null && (value === '' ? type !== 'str' && inline === '' : value === '0' && shared.isStale)) {
      row.cells[column] = UNCALCULATED;
    } else if (inline !== '') row.cells[column] = unescaped(inline);
    else if (value !== '') row.cells[column] = cellOf(type, style, value, shared);
  };
  const walk = archive.walk(path, {
    open: (tag, attribute) => {
      within = tag;
      if (tag === 'c') {
        const reference = attribute('r');
        column = reference === undefined ? column + 1 : columnOf(reference);
        if (!(column >= 0 && column < SHAPE_LIMITS.columns))
          throw damaged('a cell is past the limit of 16,384 columns');
        style = shared.styles[Number(attribute('s') ?? 0)] ?? null;
        type = attribute('t');
        value = '';
        inline = '';
        formula = null;
      } else if (tag === 'row') {
        row = { line: Number(attribute('r') ?? row.line + 1), cells: [] };
        if (isSet(attribute('hidden')) || attribute('ht') === '0') row.isHidden = true;
        column = -1;
      } else if (tag === 'f') formula = '';
      else if (tag === 'rPh') phonetic = true;
      else if (tag === 'col' && isSet(attribute('hidden')) && hiddenColumns.length < SHAPE_LIMITS.columns) {
        hiddenColumns.push([Number(attribute('min')) - 1, Number(attribute('max')) - 1]);
      }
    },
    text: (text) => {
      if (within === 'v') value += text;
      else if (within === 't' && !phonetic) inline += text;
      else if (within === 'f') formula += text;
    },
    close: (tag) => {
      within = '';
      if (tag === 'c') closeCell();
      else if (tag === 'row' && !isBlank(row.cells)) rows.push(row);
      else if (tag === 'rPh') phonetic = false;
    },
  });
  for await (const _ of walk) {
    yield rows;
    rows = [];
  }
}
