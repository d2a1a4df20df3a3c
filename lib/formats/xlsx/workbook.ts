import { posix } from 'node:path';
import { InputError } from '../../model/input-error.js';
import { shown } from '../../model/text.js';
import { type ReadContext, SHAPE_LIMITS } from '../context.js';
import { findHeader } from '../table/header.js';
import type { Row, Rows, TableKind } from '../table/rows.js';
import type { Archive } from './archive.js';
import { readStrings, readStyles, type Shared, sheetRows } from './sheet.js';

interface Sheet {
  name: string;
  path: string;
  hidden: boolean;
}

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

async function readWorkbook(archive: Archive): Promise<{ sheets: Sheet[]; shared: Shared }> {
  const main = (await relations(archive, '')).find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
  if (!main.endsWith('.xml') || !archive.has(main)) {
    throw new InputError('This is a zip file, but not an xlsx workbook. Unzip it, or save the sheet as xlsx or CSV.');
  }
  const parts = await relations(archive, main);
  const worksheets = new Map(parts.filter(({ type }) => type === 'worksheet').map(({ id, path }) => [id, path]));
  const sheets: Sheet[] = [];
  await archive.read(main, {
    open: (tag, attribute) => {
      const path = tag === 'sheet' ? worksheets.get(attribute(':id')) : undefined;
      if (path === undefined) return;
      worksheets.delete(attribute(':id'));
      sheets.push({ name: attribute('name') ?? '', path, hidden: /hidden/i.test(attribute('state') ?? '') });
    },
  });
  const [strings, styles] = ['sharedStrings', 'styles'].map(
    (type) => parts.find((part) => part.type === type && archive.has(part.path))?.path,
  );
  const shared = {
    strings: strings === undefined ? [] : await readStrings(archive, strings),
    styles: styles === undefined ? [] : await readStyles(archive, styles),
  };
  return { sheets, shared };
}

async function firstRows(rows: AsyncIterable<Row[]>): Promise<Row[]> {
  const head: Row[] = [];
  for await (const some of rows) if (head.push(...some) >= SHAPE_LIMITS.headRows) break;
  return head.slice(0, SHAPE_LIMITS.headRows);
}

const names = (sheets: readonly Sheet[]): string =>
  sheets
    .slice(0, 12)
    .map(({ name }) => shown(name))
    .join(', ');

function candidates(sheets: Sheet[], wanted: string | undefined): Sheet[] {
  if (wanted === undefined) return sheets.filter(({ hidden }) => !hidden);
  const named = sheets.filter(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (named.length > 0) return named;
  throw new InputError(`The workbook has no sheet ${shown(wanted)}. Give --sheet with one of ${names(sheets)}.`);
}

/** Finds the one sheet of an xlsx workbook that holds a table of sensors. */
export async function workbookRows(archive: Archive, { defaults }: ReadContext, kind: TableKind): Promise<Rows> {
  const { sheets, shared } = await readWorkbook(archive);
  const searched = candidates(sheets, defaults.sheet);
  const found: (Sheet & { level: number; above: Row[]; header: Row })[] = [];
  for (const sheet of searched) {
    const head = await firstRows(sheetRows(archive, sheet.path, shared));
    const cells = (i: number): Row['cells'] => head[i].cells;
    const level = findHeader(kind, head.length, cells, 2) >= 0 ? 2 : 1;
    const index = findHeader(kind, head.length, cells, level);
    // A blank template beside the real table is no rival to it.
    const filled = index < head.length - 1;
    if (index >= 0)
      found.push({ ...sheet, level: level + (filled ? 0.5 : 0), above: head.slice(0, index), header: head[index] });
  }
  const best = Math.max(...found.map(({ level }) => level));
  const tables = found.filter(({ level }) => level === best);
  if (tables.length === 0) {
    throw new InputError(
      `No sheet has a header row with ${kind.needs} (looked in ${names(searched) || 'none'}). ` +
        'Add a row of column names above the data.',
    );
  }
  if (tables.length > 1 && best > 2) {
    throw new InputError(`The sheets ${names(tables)} each hold a table of sensors. Choose one with --sheet.`);
  }
  const { name, path, above, header } = tables[0];
  async function* body(): AsyncGenerator<Row[]> {
    for await (const rows of sheetRows(archive, path, shared)) yield rows.filter(({ line }) => line > header.line);
  }
  const sheet = sheets.length > 1 ? ` of ${shown(name)}` : '';
  return {
    above,
    header: { ...header, cells: Array.from(header.cells, (cell) => cell ?? '') },
    body: body(),
    place: (line) => `row ${line}${sheet}`,
    continental: false,
    gridded: true,
  };
}
