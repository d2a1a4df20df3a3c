import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { COSTS, delimited, fault, read, refusal, workbook } from './support.js';

const drawn = (lines) => ({ lines, notices: [] });
const RING = [
  [-3.33, 39.18],
  [-3.32, 39.18],
  [-3.32, 39.19],
  [-3.33, 39.18],
];
const YARD = [
  [0, 0],
  [180, 0],
  [180, 120],
];
const GLOBE = { barrierFile: { source: '', globe: drawn([RING]), plane: 'The barrier is in degrees.' } };
const PLANE = { barrierFile: { source: '', globe: 'The barrier is not in degrees.', plane: drawn([YARD]) } };
const first = async (text, defaults: object = COSTS) => (await read(text, defaults)).instances[0];
const field = async (name, text, defaults?) => (await first(text, defaults)).sensors.map((sensor) => sensor[name]);

describe('a datasheet fleet', () => {
  const text = readFileSync('examples/robots.csv', 'utf8');
  const table = text
    .trim()
    .split('\n')
    .map((line) => line.split(',').map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell))));
  const commas = table.map((cells) => cells.map((cell) => String(cell).replace('.', ',')));
  const mapped = (change) => table.map((cells, i) => (i === 0 ? cells : cells.map(change)));
  const bare = table[0].map((heading) => heading.replace(/ \(.*/, ''));
  const units = table[0].map((heading) => /\((.*)\)/.exec(heading)?.[1] ?? '');
  const percent = (cell, c) => (c === 4 ? { attributes: 's="1"', xml: `<v>${cell / 100}</v>` } : cell);

  test('needs no flag but the barrier, and says how it was read', async () => {
    const { instances, account } = await read(text, GLOBE);
    const [id, , lat, lon, share, capacity, radius] = table[3];
    expect(instances[0]).toMatchObject({ barrier: RING, units: { length: 'm', energy: 'Wh', time: 'h' } });
    expect(instances[0].sensors[2]).toMatchObject({
      id,
      lat,
      lon,
      battery: (share * capacity) / 100,
      capacity,
      radius,
    });
    expect(account).toContain(`Read ${table.length - 1} sensors: "Robot" as id, "Latitude" as lat`);
    expect(account).toContain('By default: senseCost 0.');
  });

  test.each(
    Object.entries({
      tabs: delimited(table, '\t'),
      'semicolons and decimal commas': delimited(commas, ';'),
      'decimal commas in quotes': delimited(commas.map((cells) => cells.map((cell) => `"${cell}"`))),
      'gzipped UTF-16': gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le')),
      'titles and empty rows': `Fleet, May\n\n${text.replaceAll('\n', '\n,,,\n')}`,
      'a row of units': delimited([bare, units, ...table.slice(1)]),
      'units in the cells': delimited([
        bare,
        ...mapped((cell, c) => (typeof cell === 'number' ? `${cell} ${units[c]}` : cell)).slice(1),
      ]),
      'a workbook': workbook({ Fleet: table }),
      'a workbook with a percent format': workbook(
        { Fleet: mapped(percent) },
        { styles: '<cellXfs><xf numFmtId="0"/><xf numFmtId="9"/></cellXfs>' },
      ),
      'JSON rows': JSON.stringify(
        table.slice(1).map((cells) => Object.fromEntries(cells.map((c, i) => [table[0][i], c]))),
      ),
    }),
  )('is the same with %s', async (_, file) => {
    expect((await read(file, GLOBE)).instances).toEqual((await read(text, GLOBE)).instances);
  });

  test('asks for what it lacks', async () => {
    expect(await refusal(text)).toContain('Give the fence with --barrier');
    const without = delimited(table.map((cells) => cells.toSpliced(5, 1)));
    expect(await refusal(without, GLOBE)).toMatch(/"Battery \(%\)" is a percentage.*"Capacity \(Wh\)"/);
    expect(await fault(text, PLANE)).toBe('The barrier is not in degrees.');
  });
});

describe('a barrier from outside', () => {
  const flags = { moveCost: 1, alpha: 2, ...PLANE };

  test('makes a site of a table with y, which is otherwise ignored', async () => {
    const text = 'x,y,battery\n-5,60,1\n';
    expect(await first(text, flags)).toMatchObject({ barrier: YARD, sensors: [{ x: -5, y: 60 }] });
    expect((await read(text, COSTS)).notices).toEqual([expect.stringMatching(/"y".*--barrier/)]);
  });

  test('leaves alone an instance with a barrier or a length', async () => {
    const sensors = [{ x: 0, battery: 1 }];
    const own = YARD.slice(1);
    const lines = [{ sensors }, { sensors, barrier: own }, { sensors, length: 9 }].map((one) => JSON.stringify(one));
    const { instances, notices } = await read(lines.join('\n'), flags);
    expect(instances.map(({ barrier, length }) => barrier ?? length)).toEqual([YARD, own, 9]);
    expect(notices).toHaveLength(2);
    expect(await first(lines[1], COSTS)).toMatchObject({ barrier: own });
  });

  test('chooses between two pairs of coordinates, or stops', async () => {
    const text = 'x,y,lat,lon,battery\n5,6,39.18,-3.33,1\n';
    expect((await first(text, flags)).sensors).toEqual([{ x: 5, y: 6, battery: 1 }]);
    expect((await first(text, { ...flags, ...GLOBE })).sensors).toEqual([{ lon: -3.33, lat: 39.18, battery: 1 }]);
    const either = { ...flags, barrierFile: { source: '', globe: drawn([RING]), plane: drawn([RING]) } };
    expect(await refusal(text, either)).toContain('both as x and y and as lon and lat');
  });

  test.each([
    ['lat;lon', `39°10'48"N;3°19'30"W`],
    ['lat;lon', 'N 39 10.8;-3°19,5′'],
    ['lat;lon', '39,180;-3,325'],
    ['Lat (°N);Long (°W)', '39.18;3.325'],
    ['lat_deg;lon_deg', '39.18°;-3.325°'],
  ])('goes with degrees under %s as %s', async (headings, cells) => {
    const [{ lat, lon }] = (await first(`${headings};battery\n${cells};1\n`, { ...flags, ...GLOBE })).sensors;
    expect([lat, lon]).toEqual([expect.closeTo(39.18, 12), expect.closeTo(-3.325, 12)]);
  });
});

describe('a column of costs', () => {
  const costs = (...cells) => `x,battery,moveCost\n${cells.map((cell) => `0,1,${cell}\n`).join('')}`;

  test("with one value is the instance's", async () => {
    expect(await first(costs(2, '', '2.0'))).toMatchObject({ moveCost: 2 });
    expect((await read(costs('', 'static'), COSTS)).notices).toEqual([
      expect.stringContaining('where it is blank too'),
    ]);
  });

  test("with several is each sensor's, and a blank takes the flag or is an error", async () => {
    expect(await field('moveCost', costs(2, 2, '', 'static', 3, 2))).toEqual([2, 2, 1, 'static', 3, 2]);
    expect(await fault(costs(2, '', 3), { alpha: 2 })).toMatch(/^line 3: moveCost is blank.*--move-cost/);
    expect(await fault('x,battery,senseCost\n0,1,2\n0,1,3\n0,1,\n', COSTS)).toMatch(/^line 4: senseCost is blank/);
    expect(await fault(costs(2, 3, 'dear'), COSTS)).toMatch(/^line 4: moveCost is "dear"/);
  });

  test('is judged instance by instance', async () => {
    const { instances } = await read('instance,x,battery,moveCost\na,0,1,2\nb,0,1,3\na,0,1,\nb,0,1,4\n', COSTS);
    expect([instances[0].moveCost, instances[1].sensors.map(({ moveCost }) => moveCost)]).toEqual([2, [3, 4]]);
  });

  test('stands beside caps, draws and coverage', async () => {
    const text = 'x,battery,radius,max radius,sensing power,coverage\n0,1,5,,2,2\n0,1,,7,3,\n0,1,,8,3,\n';
    expect(await first(text)).toMatchObject({
      coverage: 2,
      sensors: [{ radius: 5, sensePower: 2 }, { maxRadius: 7, sensePower: 3 }, { maxRadius: 8 }],
    });
  });
});

describe('units', () => {
  test.each([
    ['x (km),battery,radius (m)\n0,1,1500', { sensors: [{ radius: 1.5 }], units: { length: 'km' } }],
    ['x,battery,radius\nm,J,ft\n0,1,100', { sensors: [{ radius: 30.48 }] }],
    ['x (m),battery\n1.1 km,1\n20,1', { sensors: [{ x: 1100 }, { x: 20 }] }],
    ['x_m,battery_Wh,move_cost_J_per_m\n0,1,36', { moveCost: 0.01 }],
    ['x (m),battery (kWh),Drive cost (Wh/100 km)\n0,1,500', { moveCost: 5e-6 }],
    ['x (km),battery (J),senseCost (W/m²)\n0,1,3', { senseCost: 3e6, units: { time: 's' } }],
    ['x,battery (kWh),radius,sensePower (mW)\n0,1,1,900', { sensePower: 9e-4, units: { energy: 'kWh', time: 'h' } }],
    ['x,battery (Wh),senseCost (Wh/day)\n0,1,0.1', { senseCost: 0.1, units: { time: 'd' } }],
    ['x,battery (mAh),radius,sensePower (mA)\n0,1,1,70', { sensePower: 70, units: { energy: 'mAh', time: 'h' } }],
    ['x,battery (mAh),Voltage (V),moveCost (Wh/m)\n0,2000,3.7,1', { sensors: [{ battery: 7.4 }] }],
    [
      'x,battery (%),capacity (Ah),Battery (V),moveCost (Wh/m)\n0,50,10,12,1',
      { sensors: [{ battery: 60, capacity: 120 }] },
    ],
    ['capacity: 2 kWh\nx,battery,moveCost (Wh/m)\n0,50%,1', { moveCost: 0.001, sensors: [{ battery: 1 }] }],
    ['x,battery %,capacity\n0,50,300', { sensors: [{ battery: 150 }] }],
    ['x,battery (%)\n0,50', { sensors: [{ battery: 50 }] }],
    ['x,battery (%),capacity (Wh),moveCost (%/m)\n0,50,300,2', { moveCost: 2, sensors: [{ battery: 50 }] }],
    ['length: 2 km\nx (m),battery\n0,1', { length: 2000 }],
    ['x,battery,time limit (min)\n0,1,2', { timeLimit: 120 }],
    ['x (furlong),battery,radius (furlong),power (W)\n0,1,2,3', { sensors: [{ radius: 2 }] }],
  ])('of %j are converted where they differ', async (text, expected) => {
    expect(await first(text)).toMatchObject(expected);
  });

  test('that agree leave every digit', async () => {
    const value = 0.1 + 0.2;
    const text = `x (ft),battery (mWh),moveCost (mWh/ft),senseCost (mW/ft2)\n${Array(4).fill(value)}`;
    const { instances, notices } = await read(text, COSTS);
    expect(instances[0]).toMatchObject({ moveCost: value, senseCost: value, sensors: [{ x: value, battery: value }] });
    expect(notices).toEqual([]);
  });

  test.each([
    ['x,battery (mAh),moveCost (Wh/m)\n0,1,1', /needs a voltage/],
    ['x,battery (%),radius,sensing power (W)\n0,1,1,1', /is a percentage.*Capacity/],
    ['x,battery (Wh),moveCost (%/m)\n0,1,1', /"moveCost \(%\/m\)" is a percentage/],
    ['x,battery,radius (m),length (km)\n0,1,1,1', /disagree, and x has none/],
    ['x (m),battery,radius (furlong)\n0,1,1', /cannot convert/],
    ['x,battery,moveCost (km/kWh)\n0,1,1', /no energy per distance/],
    ['x,battery\n0,90%\n0,0.7', /^line 3: battery has no unit/],
  ])('of %j are refused', async (text, message) => {
    expect(await refusal(text, COSTS)).toMatch(message);
  });

  test.each([
    ['x,battery (%),capacity (Wh)\n0,50,600\n0,50,', /^line 3: capacity is missing/],
    ['x,battery (%),capacity (Wh)\n0,150,600', /^line 2: battery is 150%/],
    ['x,battery (%),capacity (Wh)\n0,0.9,600\n0,1,600', /could be 90% or 0.9%/],
    ['x,battery,capacity (Wh)\n0,90,600', /could be a percentage or Wh/],
    ['x,battery\n3 Wh,1', /x is "3 Wh"/],
    ['x,battery\n5 ft 3,1', /x is "5 ft 3"/],
  ])('of %j make it invalid', async (text, message) => {
    expect(await fault(text, COSTS)).toMatch(message);
  });
});
