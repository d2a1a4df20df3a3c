import fc from 'fast-check';
import { expect, test } from 'vitest';
import { message, read, workbook } from './support.js';

const RUNS = Number(process.env.DRESSED_RUNS ?? 300);
const FLAGS = { length: 1000, moveCost: 0.05, alpha: 2 };
const NAMES = ['N1', 'N2', 'N3', 'gate', '007', '#12', 'Total Station 3', 'Mean Creek', 'Max', 'B', 'Süd'];

const quarter = (max) => fc.integer({ min: 1, max: 4 * max }).map((n) => n / 4);
const sensor = fc.record({ id: fc.constantFrom(...NAMES), x: quarter(240), battery: quarter(99) });
const fleet = fc.uniqueArray(sensor, { minLength: 2, maxLength: 6, selector: ({ id }) => id });

const sum = (sensors, field) => sensors.reduce((total, one) => total + one[field], 0);
const summary = (label, count) => (sheet, sensors) => {
  const [x, battery] = ['x', 'battery'].map((field) => Number((sum(sensors, field) / count(sensors)).toFixed(2)));
  sheet.rows.push({ id: label, x, battery });
};
const extra = (heading, cell) => (sheet, _, at) => {
  sheet.columns.splice(at % (sheet.columns.length + 1), 0, { heading, cell: () => cell });
};
const headed = (field, heading) => (sheet) => {
  sheet.columns.find((column) => column.field === field).heading = heading;
};
const inserted = (row) => (sheet, sensors, at) => sheet.rows.splice(at % (sensors.length + 1), 0, row);
/** Moves a column that has one value out of the table. */
const above = (field, lines) => (sheet) => {
  const k = sheet.columns.findIndex((column) => column.field === field);
  if (k >= 0) sheet.above.push(...lines(sheet.columns.splice(k, 1)[0].cell()));
};

/** What people and programs do to a table, in the order in which it can be done. None changes the fleet. */
const HARMLESS = {
  comment: inserted({ id: '# N9', x: 250, battery: 99, isComment: true }),
  blankRow: inserted({}),
  total: summary('Total', () => 1),
  average: summary('Avg.', (sensors) => sensors.length),
  title: (sheet) => sheet.above.unshift(['Fleet of May 2026'], []),
  costInPairs: above('senseCost', (cost) => [[`# length=1000, senseCost=${cost}`]]),
  costInBlock: above('senseCost', (cost) => [['length', 'senseCost'], [1000, cost], []]),
  costWithRemark: above('senseCost', (cost) => [['senseCost', cost, 'J/s', 'from the data sheet']]),
  radiusAbove: above('radius', (radius) => [[`radius: ${radius}`]]),
  wrapped: headed('x', 'Start\nposition'),
  unit: headed('battery', 'Battery (J)'),
  named: headed('id', 'Sensor name'),
  temperature: extra('°C', 21),
  voltage: extra('Voltage (V)', 3.6),
  note: extra('note', 'old; "steel", bent'),
  reversed: (sheet) => sheet.columns.reverse(),
  upperRow: (sheet) => {
    const lifted = sheet.columns.find(({ field }) => field === 'radius');
    if (lifted) sheet.upper = lifted;
  },
  readBack: (sheet) => sheet.columns.unshift({ heading: 'X', cell: (i) => i + 1 }),
  index: (sheet) => sheet.columns.unshift({ heading: '', cell: (i) => i }),
};

/** These leave two readings, so that a message is the better answer. */
const DOUBTFUL = {
  hash: inserted({ id: '#N9', x: 250, battery: 99, isComment: true }),
  bareTotal: summary('', () => 1),
  rival: extra('Battery (V)', 3.6),
  ditto: extra('kind', { raw: '"' }),
  rowNames: (sheet) => {
    sheet.hasRowNames = true;
  },
};

function dress(sensors, traits, at) {
  const columns = [
    ...['id', 'x', 'battery'].map((field) => ({ field, heading: field })),
    { field: 'radius', heading: 'radius', cell: () => 60 },
    { field: 'senseCost', heading: 'senseCost', cell: () => 0.0002 },
  ];
  const sheet = { above: [], columns, rows: [...sensors], upper: null, hasRowNames: false };
  for (const [name, trait] of Object.entries({ ...HARMLESS, ...DOUBTFUL })) {
    if (traits.includes(name)) trait(sheet, sensors, at);
  }
  const rows = sheet.rows.map((row, i) => {
    const isWhole = sensors.includes(row) || row.isComment;
    const cell = (column) => (column.cell ? (isWhole ? column.cell(i) : '') : (row[column.field] ?? ''));
    const cells = [...(sheet.hasRowNames ? [isWhole ? i + 1 : ''] : []), ...sheet.columns.map(cell)];
    if (!row.isComment) return cells;
    const bare = cells.map((one) => (one === row.id ? 'N9' : one));
    return bare.with(0, row.id.replace('N9', '') + (bare[0].raw ?? bare[0]));
  });
  const upper = sheet.upper ? [sheet.columns.map((column) => (column === sheet.upper ? column.heading : ''))] : [];
  const header = sheet.columns.map((column) => (column === sheet.upper ? '' : column.heading));
  return [...sheet.above, ...upper, header, ...rows];
}

const text = (delimiter, mark) => (rows) => {
  const spelt = (cell) => {
    const plain = typeof cell === 'number' ? String(cell).replace('.', mark) : (cell.raw ?? cell);
    return !cell.raw && (/["\n]/.test(plain) || plain.includes(delimiter)) ? `"${plain.replaceAll('"', '""')}"` : plain;
  };
  return rows.map((cells) => `${cells.map(spelt).join(delimiter)}\r\n`).join('');
};
const SAVED = {
  csv: text(',', '.'),
  continental: text(';', ','),
  tsv: text('\t', '.'),
  xlsx: (rows) => workbook({ Fleet: rows.map((cells) => cells.map((cell) => cell.raw ?? cell)), Notes: [['Ask Ada']] }),
};

const dressed = (names) =>
  fc.record({
    sensors: fleet,
    traits: fc.subarray(names, { minLength: 2, maxLength: 7 }),
    at: fc.nat(20),
    form: fc.constantFrom(...Object.keys(SAVED)),
  });

/** Whether the file was read. If so it must be as the clean fleet, and if not the message must name a place. */
async function isRead({ sensors, traits, at, form }) {
  const file = SAVED[form](dress(sensors, traits, at));
  const stop = await message(file, FLAGS);
  if (stop !== undefined) {
    expect(stop).toMatch(/^(?:lines?|row) \d+/);
    return false;
  }
  const { instances, account } = await read(file, FLAGS);
  expect(instances.map(({ units, ...rest }) => rest)).toEqual([
    { id: '1', ...FLAGS, senseCost: 0.0002, sensors: sensors.map((one) => ({ ...one, radius: 60 })) },
  ]);
  expect(account).toContain(`Read ${sensors.length} sensors`);
  return true;
}

test('a table in several traits at once gives the clean fleet, or a message that names the place', async () => {
  const property = fc.asyncProperty(dressed(Object.keys({ ...HARMLESS, ...DOUBTFUL })), async (one) => {
    await isRead(one);
  });
  await fc.assert(property, { seed: 15, numRuns: RUNS });
});

test('stopping is rare where the traits leave one reading', async () => {
  let stops = 0;
  const property = fc.asyncProperty(dressed(Object.keys(HARMLESS)), async (one) => {
    if (!(await isRead(one))) stops++;
  });
  await fc.assert(property, { seed: 16, numRuns: RUNS });
  expect(stops).toBeLessThan(RUNS / 100);
});
