import { describe, expect, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { type Answer, STATUSES } from '../../lib/model/result.js';
import { barrierScale, linearScale, logScale, type Scale } from '../../lib/report/charts/chart.js';
import { addToDigest, newDigest } from '../../lib/report/digest.js';
import { renderReport } from '../../lib/report/render.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { parseSweep } from '../../lib/sweeps/sweep.js';
import { generated, problemsOf } from '../sweeps/helpers.js';
import { batchPage, digestOf, FENCE, problemOf, sweepPage, textOf } from './pages.js';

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

describe('a sweep', () => {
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

  test('for 100,000 instances in a large grid, whose text is all the longest to escape', () => {
    const steps = (count: number) => Array.from({ length: count }, (_, i) => 1 + i / 7);
    const grid = { moveCost: steps(61), alpha: steps(61), senseCost: steps(14), seeds: 2 };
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
    for (const part of ['996 of 100,000', '300 of 52,094 cells', '60 of 61 values', '12 of 100,000 instances']) {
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
