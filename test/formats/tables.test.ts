import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { COSTS, delimited, FLEETS, fault, read, refusal, TABLE } from './support.js';

const [HEADER, ...ROWS] = TABLE;
const numbers = (spell) => TABLE.map((cells) => cells.map((cell) => (typeof cell === 'number' ? spell(cell) : cell)));
const quoted = (rows) => rows.map((cells) => cells.map((cell) => `"${cell}"`));
const headed = (header) => delimited([header.split(','), ...ROWS]);
const padded = (rows, pad, gap = ' ') =>
  delimited(
    rows.map((cells) => cells.map((cell, c) => String(cell)[pad](Math.max(...rows.map((r) => String(r[c]).length))))),
    gap,
  );
const commas = (number) => String(number).replace('.', ',');
const indexed = (corner, first) => TABLE.map((cells, i) => [i === 0 ? corner : i - 1 + first, ...cells]);
const SPARSE = [HEADER, ROWS[0], [...ROWS[1].slice(0, 5), '', '', '', ''], ROWS[2]];
const WORDY = 'Instance,Sensor ID,X (m),Battery [Wh],Radius (m),Length (m),Move Cost (Wh/m),ALPHA,Order';

test.each(
  Object.entries({
    semicolons: delimited(TABLE, ';'),
    tabs: delimited(TABLE, '\t'),
    'a space after each comma': delimited(TABLE, ', '),
    'quotes after those spaces': delimited(quoted(TABLE), ', '),
    'quotes around everything': delimited(quoted(TABLE)),
    'single spaces': delimited(TABLE, ' '),
    'left-aligned columns': padded(TABLE, 'padEnd', '  '),
    'right-aligned columns': padded(TABLE, 'padStart'),
    'left-aligned columns with blank cells': padded(SPARSE, 'padEnd'),
    'right-aligned columns with blank cells': padded(SPARSE, 'padStart'),
    'aligned headings of several words': padded([WORDY.split(','), ...SPARSE.slice(1)], 'padEnd'),
    'aligned headings that could be two': padded([['Instance ID', ...HEADER.slice(1)], ...ROWS], 'padEnd', '  '),
    'a printed data frame': padded(indexed('', 0), 'padStart', '  '),
    "PowerShell's Format-Table": padded([HEADER, HEADER.map((name) => '-'.repeat(name.length)), ...ROWS], 'padEnd'),
    "PowerShell's type line": `#TYPE System.Object\n${delimited(quoted(TABLE))}`,
    "R's write.table": delimited([...quoted([HEADER]), ...quoted(indexed('', 1).slice(1))], ' '),
    "R's write.table with tabs": delimited([HEADER, ...indexed('', 1).slice(1)], '\t'),
    "R's write.csv2": delimited(
      [
        ['""', ...HEADER],
        ...numbers(commas)
          .slice(1)
          .map((r, i) => [`"${i + 1}"`, ...r]),
      ],
      ';',
    ),
    "R's row numbers, read back": delimited(indexed('X', 1)),
    "R's names": headed('instance,id,x..m.,battery..Wh.,radius..m.,length..m.,Move.Cost,alpha,order'),
    "pandas' index before spaces and blank cells": delimited(
      SPARSE.map((r, i) => [i ? i - 1 : '', ...r]),
      ' ',
    ),
    "pandas' index": delimited(indexed('', 0)),
    "pandas' index, read back": delimited(indexed('Unnamed: 0', 0)),
    "NumPy's commented header": `# ${delimited(TABLE, ' ')}`,
    'a Markdown table': delimited(
      [HEADER, HEADER.map(() => ':--'), ...ROWS].map((r) => ['', ...r, '']),
      ' | ',
    ),
    'a sep= line': `sep=;\n${delimited(TABLE, ';')}`,
    'an unusual sep= line': `sep=~\n${delimited(TABLE, '~')}`,
    'decimal commas': delimited(numbers(commas), ';'),
    'decimal commas in quotes': delimited(quoted(numbers(commas))),
    'thousands commas': delimited(quoted(numbers((n) => n.toLocaleString('en')))),
    'thousands points': delimited(
      numbers((n) => n.toLocaleString('de')),
      ';',
    ),
    'thousands spaces': delimited(
      numbers((n) => n.toLocaleString('fr')),
      ';',
    ),
    exponents: delimited(numbers((n) => n.toExponential().toUpperCase())),
    'three decimals throughout': delimited(numbers((n) => n.toFixed(3))),
    'a title': `Fleet "A; position and battery, May\n\nExported,2024-05-01\n${delimited(TABLE)}`,
    'group names above the header': `,,Position,Energy,,,,,\n${delimited(TABLE)}`,
    'a row of units': delimited([HEADER, ['', '', 'm', 'Wh', 'm', 'm', 'Wh/m', '-', ''], ...ROWS]),
    'blank rows and trailing columns': delimited(
      [HEADER, [''], ROWS[0], ['', ''], ...ROWS.slice(1)].map((r) => [...r, '', '']),
    ),
    'a row of dashes for units': delimited([HEADER, ['', '', '-', '-'], ...ROWS]),
    'names padded with NUL': delimited(TABLE).replace('€', '€\0\0'),
    'numbers and words padded with NUL': delimited(TABLE).replace(/static|1200/g, '$&\0'),
    'a total': `${delimited(TABLE)}Total,,1201.5,173.25,,,,,\n`,
    'comments and a repeated header': delimited([HEADER, ROWS[0], ['# second part'], HEADER, ...ROWS.slice(1)]),
    'rows of an instance apart': delimited([HEADER, ROWS[0], ROWS[2], ROWS[1]]),
    'fields on the first row only': delimited(SPARSE),
    'NA on the other rows': delimited(SPARSE.map((cells) => cells.map((cell) => cell || 'NA'))),
    'the instance on its first row only': delimited([HEADER, ROWS[0], ['', ...ROWS[1].slice(1, 5)], ROWS[2]]),
    'an accent stored two ways': delimited([HEADER, ROWS[0], ROWS[1].map((c) => String(c).normalize('NFD')), ROWS[2]]),
    'columns in reverse': delimited(TABLE.map((cells) => cells.toReversed())),
    'headings in words, with units': headed(WORDY),
    'headings in snake case': headed(
      'instance_id,sensor_id,x_m,battery_J,radius_m,barrier_length,move_cost,alpha,order',
    ),
    "the paper's letters": headed('instance,id,position,b,rho,L,a,α,order'),
    ...Object.fromEntries(
      ['inf', 'Inf', 'Infinity', '∞', 'STATIC'].map((w) => [`${w} for static`, delimited(TABLE).replace('static', w)]),
    ),
  }),
)('reads %s', async (_, text) => {
  for (const size of [Infinity, 5]) {
    expect((await read(text, {}, size)).instances.map(({ units, ...rest }) => rest)).toEqual(FLEETS);
  }
});

test('any ids survive quoting, and any numbers their printing', async () => {
  const id = fc.string({ unit: fc.constantFrom(...'a0 ,;"\n\té😀'), maxLength: 6 }).map((text) => `<${text}>`);
  const sensor = fc.record({ id, x: fc.double({ min: 0, max: 5000, noNaN: true }), battery: fc.nat() });
  const sensors = fc.uniqueArray(sensor, { minLength: 1, selector: (s) => s.id });
  await fc.assert(
    fc.asyncProperty(
      sensors,
      fc.constantFrom(',', ';', '\t'),
      fc.integer({ min: 1, max: 40 }),
      async (list, mark, size) => {
        const rows = list.map((s) => [`"${s.id.replaceAll('"', '""')}"`, s.x, s.battery]);
        const text = delimited([['id', 'x', 'battery'], ...rows], mark);
        expect((await read(text, { ...COSTS, decimal: 'point' }, size)).instances[0].sensors).toEqual(list);
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});

test('keeps interleaved instances apart over many rows', async () => {
  const rows = Array.from({ length: 15_000 }, (_, i) => [`f${i % 3}`, `s${i}`, i / 4, i, i % 3 === 2 ? '' : i + 1]);
  const { instances } = await read(delimited([HEADER.slice(0, 5), ...rows]), COSTS);
  const sensors = (k) =>
    rows.filter((_, i) => i % 3 === k).map(([, id, x, battery, r]) => ({ id, x, battery, radius: r || undefined }));
  expect(instances.map((instance) => instance.sensors)).toEqual([0, 1, 2].map(sensors));
});

test('flags fill in only what the file leaves out', async () => {
  const { instances } = await read('instance,x,battery,alpha\na,0,1,3\nb,0,1,\n', COSTS);
  expect(instances.map(({ alpha, moveCost }) => [alpha, moveCost])).toEqual([
    [3, 1],
    [2, 1],
  ]);
});

test('takes fields from lines above the header, and says so', async () => {
  const { instances, notices } = await read('Length (m);300\nalpha: 2\nMove cost;0,5\nx;battery\n10;1\n');
  expect(instances[0]).toMatchObject({ length: 300, alpha: 2, moveCost: 0.5 });
  expect(notices).toHaveLength(3);
});

test('reads a listed order from a cell', async () => {
  const { instances } = await read('id,x,battery,order\n007,0,1,b;007\nb,1,1,\n', COSTS);
  expect(instances[0].order).toEqual(['b', '007']);
});

test.each([
  ['instance,x,battery,senseCost\na,0,1,3\nb,0,1,\n', 'Took senseCost as 1 for "b", where it is blank.'],
  ['instance,x,battery\nNorth,0,1\nnorth,0,1\n', 'Took "North" and "north" as two instances'],
  ['instance,x,battery\na,0,1\n,0,1\n', 'belong to the one above'],
  ['id,x,battery\na,0,1\nTotal,0,1\n', 'Ignored line 3 ("Total, 0, 1") as a summary'],
])('says what it assumed about %j', async (text, notice) => {
  expect((await read(text, COSTS)).notices).toEqual([expect.stringContaining(notice)]);
});

test('mentions extra columns once', async () => {
  const { notices } = await read('x,battery,notes,owner\n0,1,old,me\n1,1,new,me\n', COSTS);
  expect(notices).toEqual(['Ignored the columns "notes", "owner".']);
});

describe('a number with two readings', () => {
  const battery = async (text, decimal?) => (await read(text, { ...COSTS, decimal })).instances[0].sensors[0].battery;

  test.each([
    ['x;battery\n0;1,200\n', /line 2: battery is "1,200".*ambiguous: 1200 .* 1.2 .*--decimal/],
    ['x,battery\n0,"1,200"\n', /ambiguous/],
    ['x;battery\n0;1.200\n', /"1.200".*ambiguous: 1.2 .* 1200/],
    ['x;battery\n0.5;1,200\n0,5;1\n', /ambiguous/],
    ['x;battery;length\n0;1;1,200\n', /length is "1,200".*ambiguous/],
  ])('is refused in %j', async (text, message) => {
    expect(await fault(text, COSTS)).toMatch(message);
  });

  test('is settled by the flag, or by later numbers with a mention', async () => {
    expect(await battery('x;battery\n0;1,200\n', 'comma')).toBe(1.2);
    expect(await battery('x;battery\n0;1,200\n', 'point')).toBe(1200);
    expect(await battery('x;battery\n0;1.007\n0,5;1\n')).toBe(1007);
    expect(await battery('x;battery\n0;1,007\n0,5;1\n')).toBe(1.007);
    expect((await read('x;battery\n0;1,200\n0.5;1\n', COSTS)).notices[0]).toContain('Read "1,200" as 1200');
  });
});

test.each([
  ['x,battery,raduis\n0,1,1\n', /line 1: .*"raduis".*Did you mean "radius"/],
  ['x,batery (Wh)\n0,1\n', /Did you mean "battery"/],
  ['x,battery,best radius\n0,1,1\n', /Did you mean "radius"/],
  ['x,battery,lenght\n0,1,1\n', /Did you mean "length"/],
  ['x,power\n0,1\n', /no column "battery" among "x", "power"/],
  ['x,battery,x\n0,1,1\n', /both stand for x/],
  ['x,battery\n', /no rows/],
  ['0,1\n1,1\n', /no header row/],
  ['id,x,battery\na,0,1\n"b,0,1\nc,0,1\n', /line 3: a quote is not closed/],
])('refuses the table %j', async (text, message) => {
  expect(await refusal(text, COSTS)).toMatch(message);
});

test.each([
  ['x,battery\n0,1\n\n1,-2\n', /^line 4: battery is -2\. Give a number, 0 or more/],
  ['id,x,battery\n"a\nb",0,1\n\nc,,1\n', /^line 5: x is missing/],
  ['x,battery\n0,1\n1,about 2\n', /^line 3: battery is "about 2"/],
  ['x,battery\nNaN,NaN\n1,2\n', /^line 2: x is "NaN"/],
  ['x,battery\nabc,\n1,2\n', /^line 2: x is "abc"/],
  ['x,battery\n0,1\n-,-\n', /^line 3: x is "-"/],
  ['x,battery\n0x10,1\n', /x is "0x10"/],
  ['x,battery,radius\n0,1,#N/A\n', /radius is "#N\/A"/],
  ['x,battery,radius\n0,1,1\n0,1,\n', /^line 3: radius is missing, but line 2 has one/],
  ['id,x,battery\na,0,1\na,1,1\n', /^line 3: id "a" is repeated from line 2/],
  ['x,battery,alpha\n0,1,2\n0,1,3\n', /^line 3: alpha is "3", but "2" on line 2/],
  ['x,battery,alpha\n0,1,\n0,1,0.5\n', /^line 3: alpha is 0.5/],
  ['x,battery\n0,5,90\n1,5,80\n', /^line 2 has 3 cells, but the header has 2/],
  ['x,battery,notes\n0,90,\n1,5,80,\n', /^line 3 has 4 cells, but the header has 3/],
  ['id x battery radius\nlongname 0 1\n', /^line 2 has 3 values for 4 columns/],
])('marks the instance in %j invalid', async (text, message) => {
  expect(await fault(text, COSTS)).toMatch(message);
});

test('a bad row costs only its own instance', async () => {
  const { instances } = await read(delimited(TABLE).replace('1200', 'far'));
  expect(instances).toEqual([{ id: FLEETS[0].id, error: expect.stringContaining('line 3: x is "far"') }, FLEETS[1]]);
});
