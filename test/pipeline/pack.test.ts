import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SharedBarrier } from '../../lib/model/barrier.js';
import { MEASURE_NAMES, MEASURES, SETTING_NAMES } from '../../lib/model/fields.js';
import type { Entry } from '../../lib/model/problem.js';
import { toEntry } from '../../lib/model/validate.js';
import { decodePack, encodePack } from '../../lib/pipeline/storage/pack.js';
import { FIELD, MIXED, YARD } from '../model/support.js';

const text = fc.string({ unit: 'binary', maxLength: 5 });
const amount = fc.double({ min: 0, max: Number.MAX_VALUE, noNaN: true });

/** Every field of a problem of `n` sensors, by the table of fields. */
function problems(n: number) {
  const size = { minLength: n, maxLength: n };
  const numbers = fc.float64Array(size);
  const always = {
    id: text,
    length: amount,
    moveCost: fc.oneof(amount, fc.constant(Infinity)),
    senseCost: amount,
    alpha: amount,
    order: fc.oneof(fc.constantFrom('free', 'given'), fc.uint32Array(size)),
    x: numbers,
    battery: numbers,
    radius: fc.option(numbers),
    sensorIds: fc.option(fc.array(text, size)),
    tolerance: fc.option(amount),
    epsilon: fc.option(amount),
    timeLimit: amount,
    seed: fc.maxSafeNat(),
    probes: fc.option(fc.nat()),
    probeSeconds: fc.option(amount),
  };
  const optional = Object.fromEntries([
    ...SETTING_NAMES.map((name) => [name, amount]),
    ...MEASURE_NAMES.map((name) => [MEASURES[name].column, numbers]),
  ]);
  return fc.record({ ...optional, ...always }, { requiredKeys: Object.keys(always), noNullPrototype: true });
}

const valid = fc
  .integer({ min: 1, max: 7 })
  .chain(problems)
  .map((problem): Entry => ({ id: problem.id, problem }));
const invalid = fc.tuple(text, text).map(([id, error]): Entry => ({ id, problem: null, error }));

it('a pack gives back its instances bit for bit, wherever its bytes lie', () => {
  const roundTrip = fc.property(fc.array(fc.oneof(valid, invalid)), fc.nat(8), (entries, shift) => {
    const shifted = Buffer.concat([Buffer.alloc(shift), encodePack({ kind: 'batch', deployments: true }, entries)]);
    expect(decodePack(shifted.subarray(shift)).entries).toEqual(entries);
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 100 });
});

it('a pack gives back sites, and holds a barrier that they share only once', () => {
  const barrier = new SharedBarrier(FIELD.barrier);
  const instances = [YARD, { ...FIELD, barrier, certify: true }, MIXED, { ...FIELD, barrier, coverage: 2 }];
  const entries = instances.map((instance) => toEntry(instance));
  const decoded = decodePack(Buffer.from(encodePack({ kind: 'batch', deployments: true }, entries))).entries;
  expect(decoded).toEqual(entries);
  expect(decoded[3].problem.barrier.x).toBe(decoded[1].problem.barrier.x);
});
