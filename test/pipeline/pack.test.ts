import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Entry } from '../../lib/model/problem.js';
import { decodePack, encodePack } from '../../lib/pipeline/storage/pack.js';
import { unitProblem } from '../../lib/sweeps/fleets.js';

const text = fc.string({ unit: 'binary', maxLength: 5 });
const valid = fc.integer({ min: 1, max: 7 }).chain((n) => {
  const size = { minLength: n, maxLength: n };
  const numbers = fc.float64Array({ ...size, noNaN: true });
  return fc
    .record({
      id: text,
      moveCost: fc.constantFrom(0, 0.1, Infinity),
      alpha: fc.constantFrom(1, 2.7),
      order: fc.oneof(fc.constantFrom('free' as const, 'given' as const), fc.uint32Array(size)),
      x: numbers,
      battery: numbers,
      radius: fc.option(numbers),
      sensorIds: fc.option(fc.array(text, size)),
    })
    .map((fields): Entry => ({ id: fields.id, problem: unitProblem(fields) }));
});
const invalid = fc.tuple(text, text).map(([id, error]): Entry => ({ id, problem: null, error }));

it('a pack gives back its instances bit for bit, wherever its bytes lie', () => {
  const roundTrip = fc.property(fc.array(fc.oneof(valid, invalid)), fc.nat(8), (entries, shift) => {
    const shifted = Buffer.concat([Buffer.alloc(shift), encodePack({ kind: 'batch', deployments: true }, entries)]);
    expect(decodePack(shifted.subarray(shift)).entries).toEqual(entries);
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 200 });
});
