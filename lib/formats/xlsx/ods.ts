// The sheets of an OpenDocument spreadsheet, which are all in one part of its zip file.
import { InputError } from '../../model/input-error.js';
import { SHAPE_LIMITS } from '../context.js';
import { type Cell, isBlank, type Row, UNCALCULATED } from '../table/rows.js';
import { isUnit } from '../table/units.js';
import { type Archive, cellTooLarge, LONGEST_CELL, type XmlHandlers } from './archive.js';
import { type Block, type Sheet, sumsOwnColumn, withUnit } from './sheet.js';

type Attribute = Parameters<NonNullable<XmlHandlers['open']>>[1];

/** As many as LibreOffice holds. A few bytes can ask for a row to be repeated any number of times. */
const MOST_ROWS = 2 ** 24;
const BATCH_ROWS = 4096;
/** What these hold is drawn over a cell, and is not its value. */
const OVERLAY = /^(?:annotation|frame|custom-shape|shapes)$/;

const countOf = (text: string | undefined): number => Math.max(1, Math.floor(Number(text)) || 1);
const isHidden = (attribute: Attribute): boolean => /^(?:collapse|filter)$/.test(attribute(':visibility') ?? '');

interface OpenCell {
  type?: string;
  value?: string;
  formula?: string;
  repeats: number;
  text: string;
  paragraphs: number;
}

function cellOf({ type, value, formula, text }: OpenCell): Cell {
  if (type === undefined && formula !== undefined && text === '') return UNCALCULATED;
  if (type === 'date' || type === 'time' || type === 'boolean') return value ?? text;
  const number = Number(value);
  if (type === 'string' || value === undefined || Number.isNaN(number)) return text || (value ?? '');
  if (type === 'percentage') return withUnit(number, '%');
  if (/^0\d+$/.test(text) || (number > Number.MAX_SAFE_INTEGER && /^\d+$/.test(value)))
    return value.padStart(text.length, '0');
  const unit = /\d\s*([^\d\s.,]+)$/.exec(text)?.[1];
  return unit !== '%' && unit?.split('/').every(isUnit) ? withUnit(number, ` ${unit}`) : number;
}

/** A row that is not blank, and how many times it stands there. */
interface Run {
  sheet: number;
  row: Row;
  repeats: number;
}

type Outline = Pick<Sheet, 'name' | 'hidden' | 'hiddenColumns'> & { merges: Block[] };

/** Every sheet's rows, a few at a time. `outlines` grows as the sheets are met. */
async function* runs(archive: Archive, outlines: Outline[]): AsyncGenerator<Run[]> {
  const hiddenStyles = new Set<string | undefined>();
  let found: Run[] = [];
  let [style, overlays, column, declared, repeats] = ['', 0, 0, 0, 1];
  let row: Row = { line: 0, cells: [] };
  let cell: OpenCell | null = null;
  let inText = false;
  const write = (text: string): void => {
    if (cell === null || !inText || overlays > 0) return;
    cell.text += text;
    if (cell.text.length > LONGEST_CELL) throw cellTooLarge();
  };
  const openCell = (attribute: Attribute): void => {
    const type = attribute('office:value-type') ?? attribute(':value-type');
    const value = attribute(
      type === 'string' || type === 'date' || type === 'time' || type === 'boolean' ? `:${type}-value` : ':value',
    );
    const times = countOf(attribute(':number-columns-repeated'));
    cell = { type, value, formula: attribute(':formula'), repeats: times, text: '', paragraphs: 0 };
    const [top, height] = [row.line, countOf(attribute(':number-rows-spanned'))];
    if (height > 1) outlines.at(-1)?.merges.push({ top, bottom: top + height - 1, left: column, right: column });
  };
  const closeCell = (open: OpenCell): void => {
    const value = cellOf(open);
    if (value !== '' && column + open.repeats > SHAPE_LIMITS.columns) {
      throw new InputError(
        `row ${row.line} has more than the limit of 16,384 columns. Delete those that are not needed.`,
      );
    }
    if (open.formula && sumsOwnColumn(open.formula, column)) row.sums = [...(row.sums ?? []), column];
    for (let k = 0; value !== '' && k < open.repeats; k++) row.cells[column + k] = value;
    column += open.repeats;
    cell = null;
  };
  const walk = archive.walk('content.xml', {
    open: (tag, attribute) => {
      if (OVERLAY.test(tag)) overlays++;
      if (overlays > 0) return;
      if (tag === 'table-cell') openCell(attribute);
      else if (tag === 'covered-table-cell') column += countOf(attribute(':number-columns-repeated'));
      else if (tag === 'p') {
        inText = true;
        if (cell !== null && cell.paragraphs++ > 0) write('\n');
      } else if (tag === 's') write(' '.repeat(Math.min(countOf(attribute(':c')), 100)));
      else if (tag === 'tab' || tag === 'line-break') write(tag === 'tab' ? '\t' : '\n');
      else if (tag === 'table-row') {
        row = { line: row.line + repeats, cells: [], isHidden: isHidden(attribute) };
        [column, repeats] = [0, countOf(attribute(':number-rows-repeated'))];
      } else if (tag === 'table-column') {
        const first = declared;
        declared += countOf(attribute(':number-columns-repeated'));
        if (isHidden(attribute)) outlines.at(-1)?.hiddenColumns.push([first, declared - 1]);
      } else if (tag === 'table') {
        const hidden = hiddenStyles.has(attribute(':style-name'));
        outlines.push({ name: attribute(':name') ?? '', hidden, hiddenColumns: [], merges: [] });
        [row, declared, repeats] = [{ line: 0, cells: [] }, 0, 1];
      } else if (tag === 'style') style = attribute(':name') ?? '';
      else if (tag === 'table-properties' && attribute(':display') === 'false') hiddenStyles.add(style);
    },
    text: write,
    close: (tag) => {
      if (OVERLAY.test(tag)) overlays--;
      else if (overlays > 0) return;
      else if (tag === 'p') inText = false;
      else if (tag === 'table-cell' && cell !== null) closeCell(cell);
      else if (tag === 'table-row' && !isBlank(row.cells)) {
        if (row.line + repeats > MOST_ROWS + 1)
          throw new InputError('A sheet has more than the limit of 16,777,216 rows.');
        found.push({ sheet: outlines.length - 1, row, repeats });
      }
    },
  });
  for await (const _ of walk) {
    yield found;
    found = [];
  }
}

export async function odsSheets(archive: Archive): Promise<Sheet[]> {
  const outlines: Outline[] = [];
  const heads: Row[][] = [];
  for await (const some of runs(archive, outlines)) {
    for (const { sheet, row, repeats } of some) {
      heads[sheet] ??= [];
      for (let k = 0; k < repeats && heads[sheet].length < SHAPE_LIMITS.headRows; k++) {
        heads[sheet].push({ ...row, line: row.line + k });
      }
    }
  }
  return outlines.map(({ merges, ...outline }, index) => ({
    ...outline,
    head: async () => heads[index] ?? [],
    merges: async () => merges,
    totals: async () => [],
    async *rows() {
      for await (const some of runs(archive, [])) {
        let batch: Row[] = [];
        for (const { sheet, row, repeats } of some) {
          for (let k = 0; k < repeats && sheet === index; k++) {
            if (batch.push(k === 0 ? row : { ...row, line: row.line + k }) < BATCH_ROWS) continue;
            yield batch;
            batch = [];
          }
        }
        yield batch;
      }
    },
  }));
}
