import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { type Answer, STATUSES } from '../../lib/model/result.js';
import { watchedBy } from '../../lib/model/site.js';
import { toEntry } from '../../lib/model/validate.js';
import { barrierScale, linearScale, logScale, type Scale } from '../../lib/report/charts/chart.js';
import { addToDigest, mergeDigest, newDigest } from '../../lib/report/digest.js';
import { renderReport, sweepCharts } from '../../lib/report/render.js';
import { rosterOf } from '../../lib/report/summary/deployment.js';
import { sceneOf } from '../../lib/report/summary/scene.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { parseSweep } from '../../lib/sweeps/sweep.js';
import { type Statistics, summarizer } from '../../lib/sweeps/tally.js';
import { generated, problemsOf } from '../sweeps/helpers.js';
import { batchPage, digestOf, FENCE, problemOf, sweepPage, sweepRun, textOf } from './pages.js';
import { blob, PIECES, pageOf, planted, YARD } from './sites.js';

const brokenIn = (page: string) =>
  page.split('<script>')[0].match(/.{30}(NaN|undefined|Infinity(?!")|null|\[object)/s)?.[0];

describe('an instance', () => {
  test('has its lifetime in plain words, a row for each working sensor and the two comparisons', () => {
    const page = batchPage([FENCE]);
    expect(page).toContain('"If nobody moved: no cover; As planned: 5; If moving were free: 6"');
    const said = textOf(page);
    expect(said).toContain('The barrier stays covered for 5 time units; a runs out first.');
    expect(said).toContain('This is the best plan in which each sensor moves once');
    expect(said).toContain('a 0.00 2.00 2.00 2.00 0.00 – 4.00 5 0 b 8.00 7.00 1.00 3.00 4.00 – 10.00 7 6');
  });

  test('that is infeasible has its reason', () => {
    const short = { ...FENCE, length: 13 };
    expect(textOf(batchPage([short]))).toContain(solveProblem(problemOf(short)).reason);
  });

  test.each([
    { length: 1e-9, moveCost: 'static', alpha: 30, sensors: [{ x: 0, battery: 1e-9 }] },
    { length: 1e12, moveCost: 0, alpha: 9, sensors: [{ x: 1e12, battery: 1e-20 }] },
    { moveCost: 0, alpha: 1, sensors: [{ x: 0, battery: 0, radius: 1 }] },
    { moveCost: 1e300, alpha: 1, sensors: [{ x: 0.5, battery: 1e280, radius: 1e6 }] },
    { moveCost: 1, alpha: 1, order: 'given', sensors: Array(50).fill({ x: 0.5, battery: 1, radius: 9 }) },
    { moveCost: 1, alpha: 1, order: 'given', sensors: Array(50).fill({ x: 0.5, battery: 0 }) },
  ])('at the edge of the model is drawn with real numbers (%#)', (instance) => {
    const page = batchPage([instance]);
    expect(page).toContain('Behind the answer');
    expect(brokenIn(page)).toBeUndefined();
  });
});

describe('a site', () => {
  const page = batchPage([YARD]);
  const said = textOf(page);

  test('opens on its map and a plain sentence, and keeps the jargon for the end', () => {
    const order = [
      'class="map"',
      'class="verdict"',
      'laid out straight',
      'Where each sensor goes',
      'What if one fails?',
    ];
    const places = [...order, 'Behind the answer'].map((part) => page.indexOf(part));
    expect(places[0]).toBeGreaterThan(0);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
    expect(said).toContain('The barrier stays covered for 4 days 4 hours; mast runs out first.');
    expect(said).toContain('the best plan in which each sensor moves once, to a point on the barrier.');
    expect(said.split('Behind the answer')[0]).not.toMatch(/gap|alpha|any-order|bracket|e-\d/);
  });

  test('has the total travel, and a row with units for each working sensor', () => {
    expect(said).toContain('Total travel 30 m longest 20 m');
    expect(said).toContain('Travel (m) Radius (m) Watches (m) Runs out after Battery Left (Wh)');
    expect(said).toContain('a 100.0, 30.0 10.0 70.0 60.0 – 200.0 5 d 20 b');
    expect(said).toContain('mast 0.0, 0.0 post 60.0 340.0 – 60.0 4 d 4 h 0');
  });

  test('says what each failure opens and who could hold it, and points to coverage 2', () => {
    // `spare` drives 50 m to (100, 30), and has 30 Wh left.
    expect(said).toContain('a 60.0 – 200.0 140.0 spare 50.0 1 d 6 h');
    expect(said).toContain('solve with coverage: 2');
  });

  test('that is infeasible shows what cannot be watched', () => {
    const alone = batchPage([{ ...YARD, sensors: YARD.sensors.slice(0, 1) }]);
    expect(textOf(alone)).toMatch(/These sensors cannot cover the barrier\..* Cannot be watched 280 m/);
    expect(alone).toContain('class="holes"');
  });

  test.each([1, 2, 3])(
    'watched %i times has as many unbroken lanes, of stretches that their sensors watch',
    (coverage) => {
      for (const [seed, barrier] of [blob(30), PIECES, blob(7), PIECES].entries()) {
        const { problem, deployment } = planted({ barrier, working: 9, posts: 2, coverage, seed });
        const { lines, bands } = sceneOf(problem, deployment, rosterOf(problem, deployment), []);
        for (let k = 0; k < lines.length * coverage; k++) {
          const [line, lane] = [k % lines.length, Math.floor(k / lines.length)];
          const own = bands.filter((band) => band.line === line && band.lane === lane);
          const joints = [0, ...own.map((band) => band.to)].map((at) => expect.closeTo(at, 6));
          expect([...own.map((band) => band.from), lines[line].length]).toEqual(joints);
        }
        for (const { id, line, from, to } of bands) {
          const watched = watchedBy(problem, deployment, problem.sensorIds?.indexOf(id as string) as number);
          expect(watched.some((each) => each.line === line && each.from <= from && to <= each.to + 1e-9)).toBe(true);
        }
      }
    },
  );
});

test('how the file was read comes first among the notices', () => {
  const notices = ['Ignored the column "Model".', 'Read 4 sensors: "Robot" as id.'];
  const page = renderReport({ name: '', digest: digestOf([toEntry(YARD)]), notices });
  expect(page.match(/<ul class="notes">.*?<\/ul>/s)?.[0].replaceAll('&#34;', '"')).toContain(
    `<li>${notices[1]}</li><li>${notices[0]}</li>`,
  );
});

test('the page says whether the bound carries a certificate', () => {
  const said = (instance: object, lifetime?: number) => {
    const problem = problemOf(instance);
    const certificate = lifetime === undefined ? undefined : { lifetime, edges: [0, 100, 400], prices: [1, 2] };
    return textOf(pageOf({ problem, answer: { ...solveProblem(problem), certificate } }));
  };
  expect(said(YARD)).toContain('carries no certificate, and rests on the solver’s own search. --certify asks for one.');
  expect(said({ ...YARD, certify: true })).toContain('None was found.');
  expect(said(YARD, 100.00001)).toContain('The upper bound carries a certificate: 2 prices');
  expect(said(YARD, 120)).toMatch(/a certificate for a weaker bound: .* 5 days/);
  expect(said({ ...FENCE, order: 'given' })).toContain('needs no certificate');
});

test('a batch is summed up in a sentence', () => {
  expect(textOf(batchPage([YARD, { ...YARD, sensePower: 2 }, { id: 'broken' }]))).toContain(
    '2 of the 3 instances have a plan, which lasts between 2 days 2 hours and 4 days 4 hours.',
  );
});

test('digests that the first release stored are drawn, alone and beside new ones', () => {
  const stored = JSON.parse(readFileSync(new URL('../fixtures/released-digests.json', import.meta.url), 'utf8'));
  const pages = stored.map((digest) => renderReport({ name: 'old.jsonl', digest }));
  const merged = newDigest('batch');
  addToDigest(merged, 3, toEntry(YARD), solveProblem(problemOf(YARD)));
  for (const digest of stored) mergeDigest(merged, digest);
  pages.push(renderReport({ name: 'old.jsonl', digest: merged }));
  expect(pages.map(brokenIn)).toEqual(pages.map(() => undefined));
  expect(pages.map(textOf)).toEqual([
    expect.stringMatching(/covered for 5 time units; a runs out first.* a 0.00 2.00 2.00 5 0 b /),
    expect.stringContaining('These sensors cannot cover the barrier.'),
    expect.stringMatching(/all 48 working sensors run out together.*The moves, close up/),
    expect.stringContaining('3 of the 4 instances have a plan.'),
  ]);
});

describe('a sweep', () => {
  const baselines = ['starting-order', 'even', 'static'];

  test('draws its baselines in panels on one scale, and saves each chart as a file', () => {
    const run = sweepRun({ sensors: [4, 6, 8], moveCost: [0, 30], alpha: 2, seeds: 3, baselines });
    const [chart, ...others] = sweepCharts(run);
    expect([chart.name, others]).toEqual(['chart-sensors.svg', []]);
    const [key, first, second] = chart.svg.split(/moveCost \d+/).map(textOf);
    expect(key).toContain('picket starting order evenly spaced static');
    expect(first).toMatch(/mean lifetime \(time units.* \d/);
    expect(second.slice(0, first.length)).toBe(first);
    expect(second).toContain('95% confidence interval');
  });

  test('of one cell sets picket beside its baselines, with the interval of each gain', () => {
    const run = sweepRun({ sensors: 4, moveCost: 1, alpha: 1, seeds: 30, baselines });
    expect(sweepCharts(run).map(({ name }) => name)).toEqual(['chart-strategy.svg', 'chart-lifetimes.svg']);
    const { gain } = summarizer(run.digest.tally, run.sweep)(0).baselines.static as { gain: Statistics };
    // The order is given, so the starting order gains nothing.
    const [, mean, margin] = textOf(renderReport(run)).match(/ 0 ± 0 \S+ ± \S+ (\S+) ± (\S+)/) as string[];
    expect([+mean - +margin, +mean + +margin]).toEqual(gain.interval?.map((end) => expect.closeTo(end, 1)));
  });

  test('that varies nothing in a stored fleet shows its plan', () => {
    const sweep = parseSweep({ sweep: { from: 'fleets/fence.json' }, every: '1 day' });
    const digest = digestOf([{ id: 'fence', problem: problemOf(FENCE) }], 'sweep');
    expect(renderReport({ name: 'tonight.json', digest, sweep })).toBe(batchPage([FENCE], 'tonight.json'));
  });

  test('has curves against each axis of three numbers, with panels for the others', () => {
    const page = sweepPage({ sensors: [4, 8, 16], moveCost: [0, 2, 'static'], alpha: [1, 2], seeds: 3 });
    expect(page.match(/(?<=<h2>Lifetime against )\w+/g)).toEqual(['sensors', 'moveCost']);
    expect(page.match(/(?<=<h3>)alpha \d/g)).toEqual(['alpha 1', 'alpha 2', 'alpha 1', 'alpha 2']);
    expect(textOf(page)).toContain('the mean over 3 seeds');
  });

  test.each([
    { sensors: 4, moveCost: 1, alpha: 1, seeds: 40 },
    { sensors: 4, moveCost: [0, 'static'], alpha: 1 },
    { sensors: 4, moveCost: 'static', alpha: 1, radii: ['fixed', 'variable'], seeds: 2 },
    { sensors: [20, 30], moveCost: 'static', alpha: 1, radii: 'fixed', seeds: 2 },
  ])('with little to draw is drawn with real numbers (%#)', (spec) => {
    const page = sweepPage(spec);
    expect(page).toMatch(/<h2>Lifetime/);
    expect(brokenIn(page)).toBeUndefined();
  });
});

describe('the page stays under 5 MB, and says what it left out,', () => {
  const expectSmall = (page: string) => expect(Buffer.byteLength(page)).toBeLessThan(5e6);

  test('for 1,000,000 sensors', () => {
    const [problem] = problemsOf({ family: 'scatter', sensors: 1e6, moveCost: 0, alpha: 2 });
    const digest = newDigest('batch');
    addToDigest(digest, 0, { id: problem.id, problem }, solveProblem(problem));
    const page = renderReport({ name: 'large.json', digest });
    expectSmall(page);
    expect(textOf(page)).toContain('the other 999,976 are left out');
  });

  test('for 5,000 working sensors whose ids are the longest to escape', () => {
    const name = (i: number) => '"'.repeat(40) + i;
    const page = pageOf(planted({ barrier: blob(40), working: 5000, idle: 4, name }));
    expectSmall(page);
    expect(textOf(page)).toContain('Of the 5,000 working sensors, the 500 that run out first');
  });

  test('for 100,000 instances in a large grid, whose text is all the longest to escape', () => {
    const steps = (count: number) => Array.from({ length: count }, (_, i) => 1 + i / 7);
    const grid = { moveCost: steps(61), alpha: steps(61), senseCost: steps(2), seeds: 14 };
    const sweep = generated({ family: 'scatter', sensors: 40, order: 'given', ...grid });
    const { sensors, ...fields } = toInstance(sweep.entry(1).problem as never);
    const text = '"/'.repeat(500);
    const problem = problemOf({ ...fields, sensors: sensors.map((sensor, i) => ({ ...sensor, id: text + i })) });
    const solved = solveProblem(problem);
    const digest = newDigest('sweep');
    for (let index = 0; index < 100_000; index++) {
      const lifetime = 1 + ((index * 7919) % 1013);
      const other = { status: STATUSES[index % 6], lifetime, upperBound: lifetime * 2 };
      const answer: Answer = { ...solved, ...(index >= 12 && other), id: text, reason: '"'.repeat(1000) };
      addToDigest(digest, index, { id: text, problem }, answer);
    }
    // A sweep of a stored batch has both the curves and all that a batch has.
    const page = renderReport({ name: text, digest, sweep: { ...sweep, from: text } as never });
    expectSmall(page);
    const said = textOf(page);
    for (const part of ['996 of 100,000', '300 of 7,442 cells', '60 of 61 values', '12 of 100,000 instances']) {
      expect(said).toContain(part);
    }
  });
});

test('scales label round numbers where they stand', () => {
  const ticks = (scale: Scale) =>
    scale.ticks.map(({ label, position }) => `${label}@${+position.toFixed(2)}`).join(' ');
  expect(ticks(linearScale(0, 37, 4, true))).toBe('0@0 10@0.25 20@0.5 30@0.75 40@1');
  expect(ticks(linearScale(0.500001, 0.500003, 2))).toBe('0.500001@0 0.500002@0.5 0.500003@1');
  expect(ticks(barrierScale(2400, 5))).toBe('0@0 500@0.21 1,000@0.42 1,500@0.63 2,000@0.83 2,400@1');
  expect(ticks(logScale([0, 1, 100, Infinity], 2))).toBe('0@0 ∞@1 1@0.25 10@0.5 100@0.75');
});
