import { SHAPE_LIMITS } from '../context.js';
import { type Cell, isBlank, type Row } from '../table/rows.js';
import { isUnit, scaled } from '../table/units.js';
import { type Archive, damaged } from './archive.js';

/** What a number format says about a number: that it is a date, has a unit, or is padded with zeros to so many digits. */
type Style = 'date' | { unit: string } | number | null;

/** What a workbook's sheets refer to. */
export interface Shared {
  strings: string[];
  styles: Style[];
}

/** Excel writes a control character as _x000D_. */
const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))).replace(/\r\n?/g, '\n');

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

/** A sheet's rows that are not blank, a few at a time. Formulas give the value that was saved with them. */
export async function* sheetRows(archive: Archive, path: string, shared: Shared): AsyncGenerator<Row[]> {
  let rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let cell = { column: -1, type: undefined as string | undefined, style: null as Style, value: '', formula: false };
  let inValue = false;
  let phonetic = false;
  const walk = archive.walk(path, {
    open: (tag, attribute) => {
      if (tag === 'rPh') phonetic = true;
      inValue = tag === 'v' || (tag === 't' && !phonetic);
      if (tag === 'f') cell.formula = true;
      else if (tag === 'row') {
        row = { line: Number(attribute('r') ?? row.line + 1), cells: [] };
        cell.column = -1;
      } else if (tag === 'c') {
        const reference = attribute('r');
        const column = reference === undefined ? cell.column + 1 : columnOf(reference);
        if (!(column >= 0 && column < SHAPE_LIMITS.columns))
          throw damaged('a cell is past the limit of 16,384 columns');
        const style = shared.styles[Number(attribute('s') ?? 0)] ?? null;
        cell = { column, type: attribute('t'), style, value: '', formula: false };
      }
    },
    text: (text) => {
      if (inValue) cell.value += text;
    },
    close: (tag) => {
      inValue = false;
      if (tag === 'rPh') phonetic = false;
      else if (tag === 'row' && !isBlank(row.cells)) rows.push(row);
      else if (tag === 'c' && cell.value !== '')
        row.cells[cell.column] = cellOf(cell.type, cell.style, cell.value, shared);
      else if (tag === 'c' && cell.formula && cell.type !== 'str')
        row.cells[cell.column] = 'a formula that was never calculated';
    },
  });
  for await (const _ of walk) {
    yield rows;
    rows = [];
  }
}
