import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { scorePlacement, toPlacement } from '../../lib/advice/score.js';
import { readPlacement } from '../../lib/formats/placement.js';
import { csvRow, DEPLOYMENTS_HEADER, deploymentRows } from '../../lib/formats/results/write.js';
import { score, solve } from '../../lib/index.js';
import type { Problem } from '../../lib/model/problem.js';
import { toEntry } from '../../lib/model/validate.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { problemsOf } from '../sweeps/helpers.js';
import { fleetOn, GROUNDS, type Ground } from './fleets.js';

const problemOf = (instance: object) => toEntry(instance).problem as Problem;

async function scored(problem: Problem, text: string) {
  const notices: string[] = [];
  const notice = (remark: string) => void notices.push(remark);
  async function* bytes() {
    yield Buffer.from(text);
  }
  const table = await readPlacement(bytes(), 'mine.csv', { defaults: {}, notice });
  const [rows = []] = table.rows.values();
  return {
    ...scorePlacement(problem, toPlacement(problem, table.destinations(problem, rows, notice), notice)),
    notices,
  };
}

/** The file without some columns, and with its numbers cut to so many digits. */
function rewritten(text: string, without: string[], digits = 17): string {
  const [header, ...rows]: string[][] = parse(text, { bom: true });
  const cut = (cell: string) => (/^-?\d+\.\d+$/.test(cell) ? Number(Number(cell).toPrecision(digits)) : cell);
  return [header, ...rows].map((row) => csvRow(row.filter((_, k) => !without.includes(header[k])).map(cut))).join('');
}

async function expectOwnLifetime(problem: Problem) {
  const answer = solveProblem(problem);
  const [lifetime, upperBound] = [answer.lifetime as number, answer.upperBound as number];
  const text = DEPLOYMENTS_HEADER + [...deploymentRows({ id: problem.id, problem }, answer)].join('');
  expect(lifetime).toBeGreaterThan(0);
  for (const file of [text, rewritten(text, ['line', 'at']), rewritten(text, [], 10), rewritten(text, ['radius'])]) {
    const own = await scored(problem, file);
    expect(own).toMatchObject({ holes: [], stranded: [] });
    expect(own.lifetime / lifetime).toBeGreaterThan(1 - 1e-7);
    expect(own.lifetime / upperBound).toBeLessThan(1 + 1e-7);
    if (file === text) expect([own.lifetime / lifetime, own.notices]).toEqual([expect.closeTo(1, 8), []]);
  }
}

describe("picket's own deployments.csv scores its lifetime, also without radii, without `at` and with ten digits", () => {
  test.each(Object.keys(GROUNDS) as Ground[])('%s', async (ground) => {
    for (const seed of [1, 2]) await expectOwnLifetime(problemOf({ ...fleetOn(ground, seed), timeLimit: 0.05 }));
  });

  test('where moving takes nearly all of a battery', async () => {
    const grid = { family: 'scatter', sensors: 150, moveCost: [30, 'static'], alpha: [1, 3], order: 'given' };
    for (const problem of problemsOf(grid)) await expectOwnLifetime(problem);
  });

  test('with ids that a spreadsheet must not run', async () => {
    const sensors = ['=1+1', ' b ', '007', 'a;-b'].map((id, i) => ({ id, x: i / 4, battery: 1 }));
    await expectOwnLifetime(problemOf({ moveCost: 1, alpha: 2, sensors }));
  });
});

const sensors = [
  { id: 'a', x: 0, battery: 14 },
  { id: 'b', x: 10, battery: 9 },
  { id: 'c', x: 5, battery: 1 },
];
const line = { length: 10, moveCost: 1, alpha: 1, units: { length: 'm' }, sensors };
const corner = {
  barrier: [
    [0, 0],
    [10, 0],
    [10, 10],
  ],
  moveCost: 1,
  alpha: 1,
  sensors: [
    { id: 'a', x: 10, y: 3, battery: 23 },
    { id: 'p', x: 0, y: 1, battery: 1, radius: 1, moveCost: 'static' },
  ],
  maxRadius: 10,
};

describe('a placement', () => {
  test.each([
    ['id,y,radius\na,2,3\nb,7,3\nc,5,0', 2],
    // The lifetime does not end with a sensor that others stand in for.
    ['id,y,radius\na,2,3\nb,7,3\nc,5,5', 2],
    ['id,y\na,2\nb,7', 2],
    ['instance,id,y\n-,,[cm]\n1,a,200\n1,b,700\nTotal,,900', 2],
    ['id,y\na,2\nb,7\nTotal,9', 2],
    ['id,y,radius\na,2,\nb,9,1\nc,,off', 2],
    ['Mine\n\nRobot;Destination (cm);Range (m)\na;200;3,0\nb;700,0;3', 2],
    ['[{"id":"a","y":5},{"id":"b","y":10,"radius":null}]', 1.8],
    ['y,radius\n5,\n10,\n5,', 1.8],
  ])('%j lasts %d', async (text, lifetime) => {
    expect(await scored(problemOf(line), text)).toMatchObject({ lifetime: expect.closeTo(lifetime, 9), holes: [] });
  });

  test('with holes lasts 0, and a sensor that cannot get there is off', async () => {
    expect(await scored(problemOf(line), 'id,y,radius\na,2,1\nb,7,2\nc,3.5,4')).toMatchObject({
      lifetime: 0,
      holes: [
        [0, 1],
        [3, 5],
        [9, 10],
      ],
      stranded: ['c'],
    });
  });

  test('with only narrow holes also has the lifetime that it would have without them', async () => {
    const own = await scored(problemOf(line), 'id,y,radius\na,2,2.995\nb,7.5,2.5');
    expect(own).toMatchObject({ lifetime: 0, holes: [[4.995, 5]], roundedLifetime: expect.closeTo(6.5 / 2.5, 9) });
  });

  test('may stand at the very end of a line that another follows', async () => {
    const barrier = [
      [
        [0, 0],
        [4, 0],
      ],
      [
        [9, 9],
        [9, 11],
      ],
    ];
    const two = [
      { x: 4, y: 0, battery: 8 },
      { x: 9, y: 9, battery: 8 },
    ];
    const own = await scored(problemOf({ barrier, moveCost: 1, alpha: 1, sensors: two }), 'toX,toY\n4,0\n9,9');
    expect(own.lifetime).toBeCloseTo(2, 9);
  });

  test('on a site is moved onto the barrier, with a notice', async () => {
    const own = await scored(problemOf(corner), 'id,x,y\na,10.1,-0.1');
    expect(own.lifetime).toBeCloseTo(2, 9);
    expect(own.notices).toEqual([expect.stringMatching(/does not list.*"p"/), expect.stringMatching(/by up to 0.141/)]);
  });

  test.each([
    [line, 'id,y\nd,1', /mine.csv, line 2: no sensor has the id "d"/],
    [line, 'id,y\na,1\na,2', /line 3: sensor "a" is already placed by mine.csv, line 2/],
    [line, 'id,y\na,11', /off the barrier. Give a place from 0 to 10/],
    [line, 'id,y\na,far', /line 2: y is "far"/],
    [line, 'id,y,raduis\na,1,1', /Did you mean "radius"/],
    [line, 'id,y,radius\na,,1', /has a radius but no destination/],
    [line, 'id,y,radius\na,1,-1', /Give a number above 0, or 0/],
    [line, 'y,radius\n1,1', /the id is missing/],
    [line, 'id,toLat,toLon\na,1,1', /the instance is a plain line/],
    [line, 'id,battery\na,1', /header row with the column "id" and a destination/],
    [corner, 'id,toX,toY\na,5,5', /5 from the barrier/],
    [corner, 'id,toX,toY\na,5,', /toY is missing/],
    [corner, 'id,toX,toY\np,5,0', /is static/],
    [corner, 'id,at,radius\na,5,11', /its maxRadius is 10/],
    [corner, 'id,line,at\na,1,5', /is sent to line 1/],
    [corner, 'id,at,toX,toY\na,5,6,0', /two destinations 1 apart/],
  ])('%#: a fault is named with its line', async (instance, text, message) => {
    await expect(scored(problemOf(instance), text)).rejects.toThrow(message);
  });
});

test("the library scores a result's sensors, and gives picket's lifetime as best", () => {
  for (const ground of ['line', 'globe'] as const) {
    const site = fleetOn(ground, 1);
    const { lifetime, sensors = [] } = solve(site);
    expect(score(site, sensors)).toMatchObject({
      lifetime: expect.closeTo(lifetime as number, 6),
      holes: [],
      best: lifetime,
    });
  }
  expect(() => score(line, [{ id: 'a', to: [1, 2] }])).toThrow(/placement\[0\] is malformed/);
});
