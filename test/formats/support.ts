import { strToU8, zipSync } from 'fflate';
import { expect } from 'vitest';
import { isAccount } from '../../lib/formats/context.js';
import { readInput } from '../../lib/formats/read.js';
import { InputError } from '../../lib/model/input-error.js';
import { toInstance } from '../../lib/model/instance.js';

export async function* pieces(content, size = Infinity) {
  const bytes = Buffer.from(content);
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

/** A file's instances, spelt out; a malformed one is `{ id, error }`. */
export async function read(content, defaults = {}, size = Infinity) {
  const notices = [];
  const accounts = [];
  const notice = (text) => (isAccount(text) ? accounts : notices).push(text);
  const { barrierFile: barrier, ...flags } = defaults;
  const batch = await readInput(pieces(content, size), { defaults: flags, barrier, notice });
  if (batch.kind === 'sweep') return { spec: batch.spec, instances: [], notices };
  const instances = [];
  for await (const { id, problem, error } of batch.entries)
    instances.push(problem ? toInstance(problem) : { id, error });
  return { instances, notices, account: accounts.join('\n') };
}

/** The message with which a whole file is refused. */
export async function refusal(content, defaults = {}) {
  const outcome = await read(content, defaults).catch((error) => error);
  expect(outcome).toBeInstanceOf(InputError);
  return outcome.message;
}

/** The error of a file's first instance. */
export async function fault(content, defaults = {}) {
  return (await read(content, defaults)).instances[0].error;
}

/** What stops a file, whether as a whole or in one of its instances. */
export async function message(content, defaults = {}) {
  const outcome = await read(content, defaults).catch((error) => error);
  if (outcome instanceof InputError) return outcome.message;
  if (outcome instanceof Error) throw outcome;
  return outcome.instances.find(({ error }) => error)?.error;
}

export const COSTS = { moveCost: 1, alpha: 2, length: 5000 };

function cellXml(cell, reference) {
  if (cell === '' || cell === null) return '';
  if (typeof cell === 'number') return `<c r="${reference}"><v>${cell}</v></c>`;
  if (typeof cell === 'object') return `<c r="${reference}" ${cell.attributes ?? ''}>${cell.xml}</c>`;
  return `<c r="${reference}" t="inlineStr"><is><t>${cell}</t></is></c>`;
}

/** An xlsx file. A cell is a number, text, or `{ attributes, xml }`; a sheet whose name starts with "." is hidden. */
export function workbook(sheets, { strings = '', styles = '', parts = {}, before = '', after = '' } = {}) {
  const names = Object.keys(sheets);
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="http://x/${type}" Target="${target}"/>`;
  const files = {
    'xl/workbook.xml': `<workbook><sheets>${names
      .map((name, i) => `<sheet name="${name}" r:id="s${i}"${name[0] === '.' ? ' state="hidden"' : ''}/>`)
      .join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${[
      ...names.map((_, i) => relation(`s${i}`, 'worksheet', `worksheets/sheet${i}.xml`)),
      relation('a', 'sharedStrings', 'sharedStrings.xml'),
      relation('b', 'styles', '/xl/styles.xml'),
    ].join('')}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
  };
  for (const [i, name] of names.entries()) {
    const rows = sheets[name].map(
      (cells, r) =>
        `<row r="${r + 1}">${cells.map((cell, c) => cellXml(cell, String.fromCharCode(65 + c) + (r + 1))).join('')}</row>`,
    );
    files[`xl/worksheets/sheet${i}.xml`] =
      `<worksheet>${before}<sheetData>${rows.join('')}</sheetData>${after}</worksheet>`;
  }
  const entries = Object.entries(files).map(([path, xml]) => [path, strToU8(xml)]);
  return zipSync({ ...Object.fromEntries(entries), ...parts }, { level: 1 });
}

/** One batch, as the instances that it means and as the rows of a clean table. */
export const FLEETS = [
  {
    id: 'Süd–€',
    length: 3000,
    moveCost: 0.05,
    alpha: 2,
    order: 'given',
    sensors: [
      { id: '007', x: 0.5, battery: 90.25, radius: 1500.5 },
      { id: 's2', x: 1200, battery: 80, radius: 700 },
    ],
  },
  { id: 'b', length: 2, moveCost: 'static', alpha: 1, sensors: [{ id: 's3', x: 1, battery: 3, radius: 1 }] },
];

export const TABLE = [
  ['instance', 'id', 'x', 'battery', 'radius', 'length', 'moveCost', 'alpha', 'order'],
  ['Süd–€', '007', 0.5, 90.25, 1500.5, 3000, 0.05, 2, 'given'],
  ['Süd–€', 's2', 1200, 80, 700, 3000, 0.05, 2, 'given'],
  ['b', 's3', 1, 3, 1, 2, 'static', 1, 'free'],
];

export const delimited = (rows, delimiter = ',') => rows.map((cells) => `${cells.join(delimiter)}\n`).join('');
