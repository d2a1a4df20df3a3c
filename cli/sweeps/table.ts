import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { BASELINES, type Outcome, STATUSES } from '../../lib/model/result.js';
import { counted, grouped, printable } from '../../lib/model/text.js';
import { baselineColumn } from '../../lib/sweeps/csv.js';
import { figure, formatTable, ResultTable } from '../terminal/table.js';

const MOST_CELLS = 48;
const MOST_ERRORS = 5;
/** Headings, and the columns of sweep.csv under them. */
const STATISTICS = { 'median lifetime': 'median', least: 'min', greatest: 'max' };

const countsText = (counts: number[]): string =>
  STATUSES.flatMap((status, i) => (counts[i] > 0 ? `${grouped(counts[i])} ${status}` : [])).join(', ');

async function firstErrors(outcomes: AsyncIterable<Outcome>, total: number): Promise<string> {
  const lines: string[] = [];
  for await (const { id, error } of outcomes) {
    if (error === undefined) continue;
    if (lines.push(`${printable(`${id.slice(0, 100)}: ${error}`)}\n`) === Math.min(total, MOST_ERRORS)) break;
  }
  const more = total > lines.length ? `… and ${counted(total - lines.length, 'more error')} in summary.csv\n` : '';
  return `${lines.join('')}${more}\n`;
}

/** A stored batch with nothing to vary is shown as the batch that it is. */
async function batchTable(outcomes: AsyncIterable<Outcome>): Promise<string> {
  const table = new ResultTable();
  for await (const outcome of outcomes) table.add(outcome);
  return table.render();
}

/** The short table that a sweep prints for people, from its sweep.csv. `outcomes` are read only where needed. */
export async function sweepTable(csvPath: string, outcomes: AsyncIterable<Outcome>): Promise<string> {
  let header: string[] | undefined;
  const rows: string[][] = [];
  const varies = new Set<number>();
  const totals = STATUSES.map(() => 0);
  let cells = 0;
  const value = (row: string[], name: string): string => row[header?.indexOf(name) ?? -1];
  const counts = (row: string[]): number[] => STATUSES.map((status) => Number(value(row, status)));
  for await (const line of createInterface({ input: createReadStream(csvPath) })) {
    const row = line.split(',');
    if (header === undefined) {
      header = row;
      continue;
    }
    if (++cells <= MOST_CELLS) rows.push(row);
    for (let i = 0; i < header.indexOf('instances'); i++) if (row[i] !== rows[0][i]) varies.add(i);
    for (const [i, count] of counts(row).entries()) totals[i] += count;
  }

  const baselines = BASELINES.filter((name) => header?.includes(`${baselineColumn(name)}Mean`));
  if (cells === 1 && !header?.includes('family') && baselines.length === 0) return batchTable(outcomes);
  const axes = (header ?? []).filter((_, column) => varies.has(column));
  const lifetime = (text: string): string => figure(text === '' ? null : Number(Number(text).toPrecision(5)));
  const instances = totals.reduce((sum, count) => sum + count);
  const means = Object.fromEntries(baselines.map((name) => [name, `${baselineColumn(name)}Mean`]));
  const own = baselines.length > 0 ? { 'mean lifetime': 'mean' } : STATISTICS;
  const shown = { ...(instances > cells ? own : { lifetime: 'median' }), ...means };
  const lines = rows.map((row) => [
    ...axes.map((axis) => value(row, axis).replace(/^Inf$/, 'static')),
    ...Object.values(shown).map((name) => lifetime(value(row, name))),
    countsText(counts(row)),
  ]);
  const numbers = Object.keys(shown).map((_, column) => axes.length + column);
  const faulty = totals[STATUSES.indexOf('invalid')] + totals[STATUSES.indexOf('failed')];
  return [
    formatTable([[...axes, ...Object.keys(shown), 'results'], ...lines], numbers),
    cells > rows.length ? `… and ${counted(cells - rows.length, 'more cell')} in sweep.csv\n\n` : '\n',
    faulty > 0 ? await firstErrors(outcomes, faulty) : '',
    `${counted(instances, 'instance')} in ${counted(cells, 'cell')}: ${countsText(totals)}\n`,
  ].join('');
}
