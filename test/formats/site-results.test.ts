import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { readAnswer } from '../../lib/formats/results/schema.js';
import {
  DEPLOYMENTS_HEADER,
  deploymentRows,
  resultLine,
  SUMMARY_HEADER,
  summaryRow,
} from '../../lib/formats/results/write.js';
import { toResult } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { FIELD, MIXED, YARD } from '../model/support.js';

const conforms = new Ajv().compile(JSON.parse(readFileSync('schemas/result.schema.json', 'utf8')));
const whole = (chunks) => [...chunks].join('');
const table = (header, chunks) => parse(header + whole(chunks), { bom: true, columns: true, cast: true });

const yard = toEntry({ ...YARD, units: { length: 'metres' } });
const PLAN = {
  id: 'yard',
  status: 'feasible',
  lifetime: 30,
  upperBound: 40,
  certificate: { lifetime: 50, edges: [0, 600], prices: [1] },
  deployment: { line: Int32Array.of(0, 0, -1), y: Float64Array.of(240, 95, 0), radius: Float64Array.of(110, 90, 150) },
};
const result = toResult(yard.problem, PLAN);
const [a, b, mast] = result.sensors;

test("a site's result has format version 2, its units, its travel and where each sensor goes", () => {
  expect(JSON.parse(whole(resultLine(yard, PLAN)))).toEqual({
    formatVersion: 2,
    id: 'yard',
    status: 'feasible',
    lifetime: 30,
    upperBound: 40,
    certificate: PLAN.certificate,
    units: { length: 'm' },
    travel: 150,
    sensors: [
      { id: 'a', from: [90, 60], to: [180, 60], line: 0, at: 240, radius: 110 },
      { id: 'b', from: [95, 60], to: [95, 0], line: 0, at: 95, radius: 90 },
      { id: 'mast', from: [-5, 130], to: [-5, 130], radius: 150 },
    ],
  });
});

test.each([YARD, FIELD, MIXED, { ...YARD, id: 'twice', coverage: 2 }])(
  'the result for $id meets the schema, and reads back as its answer',
  (instance) => {
    const entry = toEntry({ ...instance, certify: true });
    const answer = solveProblem(entry.problem);
    const written = JSON.parse(whole(resultLine(entry, answer)));
    expect(conforms(written)).toBe(true);
    expect(readAnswer(entry, written, 'line 1')).toEqual({ ...answer, units: written.units, travel: written.travel });
  },
);

test('a post may have null for its line and distance, as from a table library', () => {
  const sensors = [a, b, { ...mast, line: null, at: null }];
  expect(readAnswer(yard, { ...result, sensors }, 'line 1').deployment).toEqual(PLAN.deployment);
});

test.each([
  [{ formatVersion: 1 }, 'its formatVersion is 1, but the instance is a site'],
  [{ travel: 149 }, 'its travel is 149, but its sensors go 150'],
  [{ units: { length: 'ft' } }, `its unit of length is "ft", but the instance's is "m"`],
  [{ sensors: [{ id: 'a', x: 90, y: 240, radius: 110 }, b, mast] }, 'sensor "a" needs points for from and to'],
  [{ sensors: [{ ...a, from: [91, 60] }, b, mast] }, 'sensor "a" starts at [90, 60], not at [91, 60]'],
  [{ sensors: [{ ...a, to: [180, 60.01] }, b, mast] }, 'goes to [180, 60.01], but its line and at give [180, 60]'],
  [{ sensors: [{ ...a, at: undefined }, b, mast] }, 'which are no place on the barrier'],
  [{ sensors: [{ ...a, line: 0.5 }, b, mast] }, 'which are no place on the barrier'],
  [{ sensors: [{ ...a, line: -1 }, b, mast] }, 'which are no place on the barrier'],
  [{ sensors: [a, b, { ...mast, to: [0, 120] }] }, 'without a line it stays at [-5, 130]'],
  [{ sensors: [{ ...a, radius: 95 }, b, mast] }, 'nobody watches the stretch from 335 to'],
  [{ certificate: 7 }, 'its certificate is 7, not an object'],
  [{ certificate: { lifetime: 50, edges: [0, 600] } }, 'its certificate has no list of prices'],
  [{ certificate: { ...PLAN.certificate, prices: [-1] } }, 'its certificate has -1 as prices[0]'],
])('a result that is wrong is refused (%#)', (change, message) => {
  expect(() => readAnswer(yard, { ...result, ...change }, 'line 1')).toThrow(message);
});

test('on the globe a destination may be rounded to a millimetre, and no more', () => {
  const entry = toEntry(FIELD);
  const exact = toResult(entry.problem, solveProblem(entry.problem));
  const shifted = (degrees) => {
    const [first, ...rest] = exact.sensors;
    return { ...exact, sensors: [{ ...first, to: [first.to[0], first.to[1] + degrees] }, ...rest] };
  };
  expect(readAnswer(entry, shifted(8e-9), 'line 1').lifetime).toBe(exact.lifetime);
  expect(() => readAnswer(entry, shifted(1e-8), 'line 1')).toThrow('but its line and at give');
});

test("the first release's columns come first, in their order", () => {
  expect(DEPLOYMENTS_HEADER).toMatch(/^\ufeffinstance,id,x,y,radius,/);
  expect(SUMMARY_HEADER).toMatch(/^\ufeffid,status,lifetime,upperBound,gap,method,sensors,active,moved,message,/);
});

test("the CSV files give a site's routes, energy and units", () => {
  const rows = table(DEPLOYMENTS_HEADER, deploymentRows(yard, PLAN));
  expect(rows[1]).toMatchObject({ id: 'b', x: '', y: '', radius: 90, travel: 60, line: 0, at: 95, toLat: '' });
  expect(rows[1]).toMatchObject({ fromX: 95, fromY: 60, toX: 95, toY: 0 });
  expect(rows[1].energyLeft).toBeCloseTo(74 - 30 * 2.02, 10);
  expect(rows[1].runsOut).toBeCloseTo(74 / 2.02, 10);
  expect(rows[2]).toMatchObject({ id: 'mast', travel: 0, line: '', at: '', toX: -5, toY: 130 });
  expect(table(SUMMARY_HEADER, summaryRow(yard, PLAN))).toMatchObject([
    { active: 3, moved: 2, travel: 150, lengthUnit: 'm', timeUnit: '' },
  ]);
});

test('on the globe they give latitude and longitude, and a sensor that is off never runs out', () => {
  const entry = toEntry(FIELD);
  const [first, , off] = table(DEPLOYMENTS_HEADER, deploymentRows(entry, solveProblem(entry.problem)));
  expect(first).toMatchObject({ fromX: '', fromLat: 48.0005, fromLon: 8.0005, toLat: expect.closeTo(48, 2) });
  expect(off).toMatchObject({ radius: 0, travel: 0, energyLeft: 20, runsOut: '', toLat: 47.9995, toLon: 8.001 });
});
