import { readFileSync } from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { message, read, workbook } from './support.js';

const FLAGS = { length: 300, moveCost: 0.05, alpha: 2 };
const fixture = (name) => readFileSync(`test/fixtures/misread/${name}`);
const fleets = async (file, flags: object = FLAGS) =>
  (await read(file, flags)).instances.map(({ units, ...rest }) => rest);
const SENSORS = [
  { id: 'N1', x: 20, battery: 90 },
  { id: 'N2', x: 65, battery: 72 },
  { id: 'N3', x: 180, battery: 85 },
];
const HEADER = ['id', 'x', 'battery'];
const ROWS = SENSORS.map(Object.values);
const BODY = ROWS.map((cells) => `${cells}\n`).join('');
const CLEAN = `${HEADER}\n${BODY}`;

test.each([
  ['commented-row-space.csv', 1, 'line 4'],
  ['r-emptylast2.tsv', 2, ''],
  ['r-X-pos.csv', 1, '"X"'],
  ['r9.csv', 1, '"X"'],
  ['r-sub.tsv', 1, ''],
  ['r-named.tsv', 1, ''],
  ['r-named.csv', 1, ''],
  ['r6.csv', 1, 'no heading, for row numbers'],
  ['total-two.csv', 1, 'line 6'],
  ['total-avg.csv', 1, 'line 5'],
  ['xw-table.xlsx', 1, 'row 5'],
  ['radius-above.csv', 3, 'radius 60 from line 1'],
  ['settings-one-line.csv', 4, 'line 1'],
  ['settings-block.csv', 4, 'line 2'],
  ['settings-note.csv', 4, ''],
  ['order-above-nodigit2.csv', 5, ''],
  ['merged-head-inst.xlsx', 6, ''],
  ['two-row-head.csv', 3, 'line 1 and line 2'],
  ['merged-setting.xlsx', 7, ''],
  ['inline-v.xlsx', 1, ''],
  ['percent.xlsx', 1, ''],
  ['bigid-rows.json', 8, ''],
  ['degC.csv', 1, '"°C"'],
  ['wrap-header.csv', 1, ''],
  ['pd-mc.csv', 1, ''],
  ['pd-str3.txt', 1, ''],
  ['matlab-empty-radius.json', 1, ''],
  ['titles200.csv', 1, '196 more'],
  ['title-length-unit.csv', 9, ''],
  ['pd-table.json', 1, 'orient="records"'],
  ['pd-index.json', 1, 'orient="records"'],
  ['pd.ods', 1, 'OpenDocument (.ods)'],
  ['np4.txt', 2, 'different separators'],
])('%s is read as clean-%d.csv', async (name, twin, remark) => {
  const flags = twin === 9 ? { ...FLAGS, length: undefined } : FLAGS;
  const clean = await fleets(fixture(`clean-${twin}.csv`), flags);
  expect(clean[0].sensors[0]).toMatchObject({ x: 20, battery: 90 });
  expect(await fleets(fixture(name), flags)).toEqual(clean);
  if (remark) expect((await read(fixture(name), flags)).notices.join()).toContain(remark);
});

test.each([
  ['xw-formula-b.xlsx', /^row 4: battery is a formula that was never calculated/],
  ['total-blank.csv', /^line 5 is probably a total: it has no id/],
  ['hidden-row.xlsx', /^row 5 is hidden/],
  ['param-sheet.xlsx', /sheet "Parameters" gives senseCost as 0.0002/],
  ['ditto.csv', /^lines 3-4 are one cell in quotes/],
  ['battery-v.csv', /"Battery \(V\)".*"Energy \(J\)" also stands for battery/],
  ['wsn-head.csv', /no column "x" or "battery" among "Node_ID", "X_Coordinate"/],
  ['row-as-header2.csv', /^line 1: .* among "node", "chainage"/],
  ['pd-values.json', /orient="records"/],
  ['nested-pos.json', /"position" is an object/],
  ['rows-unknown.json', /no column "battery"/],
])('%s stops with its cause', async (name, cause) => {
  expect(await message(fixture(name), FLAGS)).toMatch(cause);
});

test.each([
  [['#12', 'Total Station 3', 'Mean Creek']],
  [['N1', 'N2', '#12']],
  [['#1', '#2', '#3']],
  [['# 1', '# 2', '# 3']],
  [['#a', '#b', '#c']],
  [['Ada', 'Min', 'Max']],
  [['Summit', 'Totality', 'Average Joe']],
])('sensors that are really called %j are kept, in any order', async (ids) => {
  for (const turned of [0, 1, 2].map((k) => [...ids.slice(k), ...ids.slice(0, k)])) {
    const sensors = SENSORS.map((sensor, i) => ({ ...sensor, id: turned[i] }));
    const rows = [HEADER, ...sensors.map(Object.values)];
    for (const file of [rows.join('\n'), workbook({ a: rows })]) {
      expect(await read(file, FLAGS)).toMatchObject({ instances: [{ sensors }], notices: [] });
    }
  }
});

test('an instance may be called "average", and a fleet may wait in one yard', async () => {
  expect(await fleets('instance,x,battery\nlow,1,1\nlow,3,3\naverage,2,2\naverage,2,5\n')).toHaveLength(2);
  expect((await fleets('id,x,battery\nA,5,50\nB,5,50\nMax,5,50\nMean Creek,5,50\n'))[0].sensors).toHaveLength(4);
});

const formula = (text, value) => ({ xml: `<f>${text}</f><v>${value}</v>` });
const book = (rows, more = {}) => workbook({ a: rows }, more);
const ods = (rows, columns = '') =>
  zipSync({
    'content.xml': strToU8(
      `<o:document><t:table t:name="a">${columns}${rows
        .map(([attributes, ...cells]) => `<t:table-row ${attributes}>${cells.map(odsCell).join('')}</t:table-row>`)
        .join('')}</t:table></o:document>`,
    ),
  });
function odsCell(cell) {
  if (typeof cell === 'number')
    return `<t:table-cell o:value-type="float" o:value="${cell}"><x:p>0</x:p></t:table-cell>`;
  const note = '<o:annotation><x:p>note</x:p></o:annotation>';
  return cell[0] === '<' ? cell : `<t:table-cell o:value-type="string">${note}<x:p>${cell}</x:p></t:table-cell>`;
}
const ODS_ROWS = [HEADER, ...ROWS].map((cells) => ['', ...cells]);
const column = (k) => Object.fromEntries(ROWS.map((cells, i) => [9 - i, cells[k]]));
const inOrder = (k) => `{${[9, 8, 7].map((label) => `"${label}":${JSON.stringify(column(k)[label])}`)}}`;

test.each(
  Object.entries({
    'totals on top': `${HEADER}\nTotal,265,247\n${BODY}`,
    'a total in another language': `${CLEAN}Gesamt:,265,247\n`,
    'a total with no start': `${CLEAN}Total charge,,247\n`,
    'a block of statistics': `${CLEAN}count,3,3\nmean,88.3,82.3\nstd,82.5,9.3\nmin,20,72\n50%,65,85\nmax,180,90\n`,
    "a pivot table's margin": `${CLEAN}All,88.333,82.333\n`,
    'a sum that joined the ids too': `,${HEADER}\n${BODY.replace(/^N(\d)/gm, '$1,$&')}Total,N1N2N3,265,247\n`,
    'a row commented out with slashes': `${CLEAN}// N9,250,99\n`,
    'a formula that sums its column': book([HEADER, ...ROWS, ['Yhteensä', 7, formula('SUM(C2:C4)', 247)]]),
    'a declared totals row': book([HEADER, ...ROWS, ['N4', 180, 90]], {
      parts: {
        'xl/worksheets/_rels/sheet0.xml.rels': strToU8('<r><a Type="x/table" Target="../t.xml"/></r>'),
        'xl/t.xml': strToU8('<table ref="A1:C5" totalsRowCount="1"/>'),
      },
    }),
    'a heading that wraps in its first cell': `"Sensor\nname",x,battery\n${BODY}`,
    'a header of commas over rows of spaces': `# ${HEADER}\n${BODY.replaceAll(',', ' ')}`,
    'a separator after every row': `${HEADER}\n${BODY.replaceAll('\n', ',\n')}`,
    'named rows in print': '      x  battery\nN1   20       90\nN2   65       72\nN3  180       85\n',
    "R's named rows": `"x" "battery"\n${BODY.replace(/N\d/g, '"$&"').replaceAll(',', ' ')}`,
    'headings that only look like fields': `${HEADER},a (m/s²),Capacity (kg),Max range (km),Sensor power,Coverage\n${BODY.replaceAll('\n', ',1,2,3,4,wide\n')}`,
    'letters above an index': `A,B,C\n,${HEADER}\n${BODY.replace(/^N(\d)/gm, '$1,$&')}`,
    'titles that only look like settings': `Range: 2023-2024\nCoverage: north half\n${CLEAN}`,
    'orient="columns"': `{${HEADER.map((name, k) => `"${name}":${inOrder(k)}`)}}`,
    'orient="split"': JSON.stringify({
      columns: HEADER.slice(1),
      index: ['N1', 'N2', 'N3'],
      data: ROWS.map((r) => r.slice(1)),
    }),
    'a list for each column': JSON.stringify({
      id: ['N1', 'N2', 'N3'],
      x: [20, 65, 180],
      battery: [90, 72, 85],
      alpha: 2,
    }),
    'lists under a list of names': JSON.stringify([HEADER, ...ROWS]),
    'NaN for no radius': JSON.stringify({ sensors: SENSORS }).replaceAll(',"x"', ',"radius":NaN,"x"'),
    'an ods sheet with notes and a million blank rows': ods([
      ...ODS_ROWS,
      ['t:number-rows-repeated="1048000"', '<t:table-cell/>'],
    ]),
  }),
)('reads a fleet with %s', async (_, file) => {
  expect(await fleets(file)).toEqual([{ id: '1', ...FLAGS, sensors: SENSORS }]);
});

test.each([
  [`${CLEAN}#N9,250,99\n`, /^line 5 starts with "#N9", which may be a name or may comment/],
  ['id,x,battery\n1,20,90\n#2,65,72\n', /^line 3 starts with "#2"/],
  [`${CLEAN}Yhteensä,265,247\n`, /^line 5 is probably a total/],
  [`${CLEAN}Keskiarvo,88.3,82.3\n`, /^line 5 is probably an average/],
  [book([HEADER, ...ROWS.map((cells, i) => [i + 1, ...cells])]), /^row 1: the rows are one cell longer/],
  [`${HEADER}\n,265,247\n${BODY}`, /^line 2 is probably a total/],
  [`${CLEAN}Total of the west,265,247\n`, /^line 5 is labelled "Total of the west"/],
  [`${CLEAN}#REF!,#REF!,#REF!\n`, /^line 5: x is "#REF!"/],
  ['x\tbattery\tnote\n1\t20\t90\t\n2\t65\t72\t\n3\t9\t8\t\n', /^line 2 has one cell more.*row number.*spare separator/],
  [`alpha: 2\nalpha: 3\n${CLEAN}`, /^line 2: alpha is "3", but "2" on line 1/],
  ['X,position,battery\n20,1,90\n65,3,72\n', /"X" and "position" both stand for x/],
  [book([HEADER, [{ xml: '<v>8.98822806660123E+18</v>' }, 1, 1]]), /^row 2: id is too long for a number/],
  [book([HEADER, [{ xml: '<f>"N"&amp;1</f>' }, 1, 1]]), /^row 2: id is a formula that was never calculated/],
  [
    book([HEADER, ['a', 1, { attributes: 's="0"', xml: '<v>0.9</v>' }]], {
      styles: '<cellXfs><xf numFmtId="9"/></cellXfs>',
    }),
    /percent format/,
  ],
  [ods([...ODS_ROWS, ['t:number-rows-repeated="99999999"', 'a']]), /limit of 16,777,216 rows/],
])('stops where a file has two readings or none (%#)', async (file, cause) => {
  expect(await message(file, FLAGS)).toMatch(cause);
});

describe('what a sheet hides', () => {
  const withRadius = ODS_ROWS.map((cells, i) => [...cells, i === 0 ? 'radius' : 60]);
  const columns = '<t:table-column t:number-columns-repeated="3"/><t:table-column t:visibility="collapse"/>';
  const cols = { before: '<cols><col min="4" max="4" hidden="1"/></cols>' };

  test.each([
    ['an xlsx row', fixture('hidden-row.xlsx'), 'N9'],
    ['an ods row', ods([...ODS_ROWS, ['t:visibility="filter"', 'N9', 1, 1]]), 'N9'],
    [
      'an xlsx column',
      book(
        withRadius.map((cells) => cells.slice(1)),
        cols,
      ),
      'radius',
    ],
    ['an ods column', ods(withRadius, columns), 'radius'],
  ])('is for the user to settle: %s', async (_, file, hidden) => {
    expect(await message(file, FLAGS)).toMatch(/is hidden.*--hidden read.*--hidden skip/);
    expect(JSON.stringify(await fleets(file, { ...FLAGS, hidden: 'read' }))).toContain(hidden);
    expect(await read(file, { ...FLAGS, hidden: 'skip' })).toMatchObject({
      instances: [{ sensors: SENSORS }],
      notices: expect.arrayContaining([expect.stringMatching(/^Ignored.*hidden/)]),
    });
    expect((await fleets(file, { ...FLAGS, hidden: 'skip' }))[0].sensors).toEqual(SENSORS);
  });
});

test('another sheet is named, and stops nothing once its settings are given or waived', async () => {
  for (const flag of [{ senseCost: 0.0002 }, { sheet: 'Fleet' }]) {
    const file = workbook({ Fleet: [HEADER, ...ROWS], Costs: [['senseCost', 0.0002]], Empty: [] });
    expect((await read(file, { ...FLAGS, ...flag })).notices).toEqual([
      expect.stringMatching(/ignored the sheets? "Costs"/),
    ]);
  }
});

test('names of rows are ids only where they tell the sensors apart', async () => {
  const ids = async (...names) =>
    (await fleets(`,instance,x,battery\n${names.map((name) => `${name},a,1,1\n`).join('')}`))[0].sensors.map(
      ({ id }) => id,
    );
  expect(await ids('Ada', 'Bo')).toEqual(['Ada', 'Bo']);
  expect(await ids('Scout', 'Scout')).toEqual([undefined, undefined]);
});

describe('the account of a file', () => {
  test("names a table's columns, the flags and the defaults", async () => {
    expect((await read('Name,pos,battery,alpha\na,1,1,3\n', FLAGS)).account).toBe(
      'Read 1 sensor: "Name" as id, "pos" as x, battery, alpha. From flags: length 300, moveCost 0.05. ' +
        'By default: senseCost 1, variable radii, free order.',
    );
  });

  test("counts a batch's instances, and those that took a default", async () => {
    const line = (more) =>
      JSON.stringify({ ...FLAGS, order: 'given', sensors: [{ x: 1, battery: 1, radius: 1 }], ...more });
    expect((await read([{}, { senseCost: 2 }, { alpha: 0 }].map(line).join('\n'))).account).toBe(
      'Read 2 sensors in 2 instances, beside 1 invalid one. By default: senseCost 1 (1 instance).',
    );
  });

  test('is not crowded out by other notices', async () => {
    const extras = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`extra${i}`, 1]));
    const { notices, account } = await read(JSON.stringify({ ...extras, sensors: SENSORS }), FLAGS);
    expect([notices.length, notices.at(-1), account]).toEqual([
      21,
      expect.stringContaining('more remarks'),
      expect.stringContaining('Read 3 sensors'),
    ]);
  });
});
