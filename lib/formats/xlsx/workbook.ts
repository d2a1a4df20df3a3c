// Finds the table in a workbook, and accounts for its other sheets and for what is hidden or merged.
import { posix } from 'node:path';
import { InputError } from '../../model/input-error.js';
import { shown } from '../../model/text.js';
import { type ReadContext, SHAPE_LIMITS } from '../context.js';
import { findHeader } from '../table/header.js';
import { type Cell, listed, mention, type Row, type Rows, type TableKind } from '../table/rows.js';
import type { Archive } from './archive.js';
import { type Block, blockOf, readMerges, readStrings, readStyles, type Sheet, sheetRows } from './sheet.js';

/** The parts that a part refers to, each with the last word of its type. */
async function relations(archive: Archive, part: string): Promise<{ id?: string; type: string; path: string }[]> {
  const folder = posix.dirname(part);
  const path = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const found: Awaited<ReturnType<typeof relations>> = [];
  if (!archive.has(path)) return found;
  await archive.read(path, {
    open: (_, attribute) => {
      const target = attribute('Target');
      if (target === undefined) return;
      const type = posix.basename(attribute('Type') ?? '');
      found.push({ id: attribute('Id'), type, path: posix.resolve('/', folder, target).slice(1) });
    },
  });
  return found;
}

/** The rows of totals that a sheet's tables declare. */
async function declaredTotals(archive: Archive, sheet: string): Promise<Block[]> {
  const totals: Block[] = [];
  const parts = (await relations(archive, sheet)).filter(({ type, path }) => type === 'table' && archive.has(path));
  for (const path of new Set(parts.map((part) => part.path))) {
    await archive.read(path, {
      open: (tag, attribute) => {
        if (tag !== 'table' || !(Number(attribute('totalsRowCount')) > 0)) return;
        const block = blockOf(attribute('ref') ?? '');
        totals.push({ ...block, top: block.bottom, right: Math.min(block.right, SHAPE_LIMITS.columns) });
      },
    });
  }
  return totals;
}

async function xlsxSheets(archive: Archive): Promise<Sheet[]> {
  const main = (await relations(archive, '')).find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
  if (!main.endsWith('.xml') || !archive.has(main)) {
    throw new InputError(
      'This is a zip file, but not an xlsx workbook or an ods one. Unzip it, or save the sheet as xlsx or CSV.',
    );
  }
  const parts = await relations(archive, main);
  const worksheets = new Map(parts.filter(({ type }) => type === 'worksheet').map(({ id, path }) => [id, path]));
  const found: { name: string; path: string; hidden: boolean }[] = [];
  let isStale = false;
  await archive.read(main, {
    open: (tag, attribute) => {
      if (tag === 'calcPr') isStale = /^(?:1|true)$/.test(attribute('fullCalcOnLoad') ?? '');
      const path = tag === 'sheet' ? worksheets.get(attribute(':id')) : undefined;
      if (path === undefined) return;
      worksheets.delete(attribute(':id'));
      found.push({ name: attribute('name') ?? '', path, hidden: /hidden/i.test(attribute('state') ?? '') });
    },
  });
  const [strings, styles] = ['sharedStrings', 'styles'].map(
    (type) => parts.find((part) => part.type === type && archive.has(part.path))?.path,
  );
  const shared = {
    strings: strings === undefined ? [] : await readStrings(archive, strings),
    styles: styles === undefined ? [] : await readStyles(archive, styles),
    isStale,
  };
  return found.map(({ name, path, hidden }) => {
    const hiddenColumns: Sheet['hiddenColumns'] = [];
    return {
      name,
      hidden,
      hiddenColumns,
      async head() {
        const head: Row[] = [];
        for await (const some of sheetRows(archive, path, shared, hiddenColumns)) {
          if (head.push(...some) >= SHAPE_LIMITS.headRows) break;
        }
        return head.slice(0, SHAPE_LIMITS.headRows);
      },
      rows: () => sheetRows(archive, path, shared),
      merges: () => readMerges(archive, path),
      totals: () => declaredTotals(archive, path),
    };
  });
}

const names = (sheets: readonly { name: string }[]): string => listed(sheets.map(({ name }) => name));

function candidates(sheets: Sheet[], wanted: string | undefined): Sheet[] {
  if (wanted === undefined) return sheets.filter(({ hidden }) => !hidden);
  const named = sheets.filter(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (named.length > 0) return named;
  throw new InputError(`The workbook has no sheet ${shown(wanted)}. Give --sheet with one of ${names(sheets)}.`);
}

/** The one sheet that holds the table, and the index of its header among its first rows. */
function choose(heads: Map<Sheet, Row[]>, kind: TableKind): { sheet: Sheet; index: number } {
  const found = [...heads].flatMap(([sheet, head]) => {
    for (const level of [2, 1, 0]) {
      const index = findHeader(kind, head.length, (i) => head[i].cells, level);
      // A blank template beside the real table is no rival to it.
      if (index >= 0) return { sheet, index, level: level + (index < head.length - 1 ? 0.5 : 0) };
    }
    return [];
  });
  const best = Math.max(...found.map(({ level }) => level));
  const tables = found.filter(({ level }) => level === best);
  if (tables.length === 0) {
    throw new InputError(
      `No sheet has a header row with ${kind.needs} (looked in ${names([...heads.keys()]) || 'none'}). ` +
        'Add a row of column names above the data.',
    );
  }
  if (tables.length > 1 && best > 2) {
    throw new InputError(
      `The sheets ${names(tables.map(({ sheet }) => sheet))} each hold a table. Choose one with --sheet.`,
    );
  }
  return tables[0];
}

/** Gives each row, which must come in order, the values of the merged cells that reach down into it. */
function unmerging(merges: Block[]): (row: Row) => void {
  const waiting = merges.sort((a, b) => b.top - a.top);
  const open = new Map<number, { bottom: number; value: Cell }>();
  return (row) => {
    for (const [column, { bottom, value }] of open) {
      if (bottom < row.line) open.delete(column);
      else row.cells[column] = value;
    }
    while (waiting.length > 0 && waiting[waiting.length - 1].top <= row.line) {
      const { top, bottom, left } = waiting.pop() as Block;
      if (top === row.line && row.cells[left] !== undefined) open.set(left, { bottom, value: row.cells[left] });
    }
  };
}

/** The rows below the header. Whether hidden ones belong to the table only the user can say. */
async function* bodyOf(
  sheet: Sheet,
  { header, place }: Pick<Rows, 'header' | 'place'>,
  { defaults: { hidden }, notice }: ReadContext,
): AsyncGenerator<Row[]> {
  const totals = await sheet.totals();
  let unmerge: ((row: Row) => void) | undefined;
  let last: Row | undefined;
  const hiddenRows: Row[] = [];
  let count = 0;
  const isKept = (row: Row): boolean => {
    unmerge?.(row);
    for (const { top, left, right } of totals) {
      if (top === row.line) row.sums = Array.from({ length: right - left + 1 }, (_, k) => left + k);
    }
    if (!row.isHidden) return true;
    if (hidden === undefined) {
      throw new InputError(
        `${place(row.line)} is hidden or filtered out, so it may or may not be meant. Give --hidden read to use ` +
          'hidden rows, or --hidden skip to leave them out.',
      );
    }
    if (++count <= 10) hiddenRows.push(row);
    return hidden === 'read';
  };
  const headed = [...header.cells.keys()].filter((column) => header.cells[column] !== '');
  for await (const some of sheet.rows()) {
    const rows = some.filter(({ line }) => line > header.line);
    // Only a row with an empty cell can be part of a merged one.
    if (unmerge === undefined && rows.some(({ cells }) => headed.some((column) => cells[column] === undefined))) {
      unmerge = unmerging((await sheet.merges()).filter(({ top }) => top > header.line));
      if (last !== undefined) unmerge(last);
    }
    last = rows.at(-1) ?? last;
    yield rows.filter(isKept);
  }
  if (count > 0) notice(`${hidden === 'read' ? 'Used' : 'Ignored'} the hidden ${mention(hiddenRows, count, place)}.`);
}

/** Finds the one sheet of an xlsx or ods workbook that holds a table of this kind. */
export async function workbookRows(archive: Archive, context: ReadContext, kind: TableKind): Promise<Rows> {
  const isOds = archive.has('content.xml') && !archive.has('[Content_Types].xml');
  const sheets = await (isOds ? (await import('./ods.js')).odsSheets(archive) : xlsxSheets(archive));
  const heads = new Map<Sheet, Row[]>();
  for (const sheet of candidates(sheets, context.defaults.sheet)) heads.set(sheet, await sheet.head());
  const { sheet, index } = choose(heads, kind);
  const head = heads.get(sheet) as Row[];
  const others = sheets.filter((other) => other !== sheet && heads.get(other)?.length !== 0);
  if (others.length > 0 || isOds) {
    const rest = others.length > 0 ? `, and ignored the sheet${others.length > 1 ? 's' : ''} ${names(others)}` : '';
    context.notice(`Read the sheet ${shown(sheet.name)}${isOds ? ' of an OpenDocument (.ods) workbook' : ''}${rest}.`);
  }
  const above = head.slice(0, index);
  const header = { line: head[index].line, cells: Array.from(head[index].cells, (cell) => cell ?? '') };
  const hasGaps = header.cells.includes('') || above.some(({ cells }) => cells.length > header.cells.length);
  for (const { top, bottom, left } of above.length > 0 && hasGaps ? await sheet.merges() : []) {
    const upper = top < header.line && bottom >= header.line && above.find(({ line }) => line === top);
    if (!upper || upper.cells[left] === undefined) continue;
    header.cells[left] = upper.cells[left];
    upper.cells[left] = '';
  }
  const place = (line: number): string => `row ${line}${sheets.length > 1 ? ` of ${shown(sheet.name)}` : ''}`;
  return {
    above: above.filter(({ cells }) => cells.some((cell) => cell !== '')),
    header,
    body: bodyOf(sheet, { header, place }, context),
    place,
    continental: false,
    gridded: true,
    isHidden: (column) => sheet.hiddenColumns.some(([first, last]) => column >= first && column <= last),
    otherSheets: others.map((other) => ({ name: other.name, rows: heads.get(other) ?? [] })),
  };
}
