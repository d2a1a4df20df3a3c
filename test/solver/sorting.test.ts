import { expect, test } from 'vitest';
import { seededRandom } from '../../lib/model/random.js';
import { ascending, floats, Heap, ints, uints } from '../../lib/solver/sorting.js';

const SPREADS = {
  even: (draw, count) => Math.round(count * (draw - 0.5)) / 4,
  skewed: (draw) => Math.round(2 ** (60 * draw)),
  'all alike': () => 3,
  'of both infinities': (draw) => (draw < 0.5 ? -Infinity : Infinity),
  'as wide as doubles go': (draw) => (draw < 0.1 ? -Infinity : (2 * draw - 1) * Number.MAX_VALUE),
  'as narrow as doubles go': (draw) => (Math.round(40 * draw) - 20) * Number.MIN_VALUE,
};

test.each(Object.keys(SPREADS))('keys that are %s are sorted as the built-in sort does, ties in order', (spread) => {
  const random = seededRandom(1);
  for (const count of [0, 1, 2, 15, 16, 17, 32, 33, 100, 511, 3000, 3001]) {
    const keys = Float64Array.from({ length: count }, () =>
      random() < 0.1 ? Infinity : SPREADS[spread](random(), count),
    );
    const expected = [...keys.keys()].sort((i, j) => Number(keys[i] > keys[j]) - Number(keys[i] < keys[j]));
    expect([...ascending(keys)], `${count} keys`).toEqual(expected);
    const heap = new Heap(count);
    for (let i = 0; i < count; i++) heap.push(i, keys[i]);
    expect(expected.map(() => keys[heap.pop()])).toEqual(expected.map((i) => keys[i]));
  }
});

test('arrays that share a buffer begin as zeros and never overlap', () => {
  const random = seededRandom(2);
  const arrays = Array.from({ length: 600 }, (_, k) => {
    const count = Math.floor(1200 * random() ** 3);
    const array = [floats, ints, uints][k % 3](count);
    expect([array.length, array.some((value) => value !== 0)]).toEqual([count, false]);
    return array.fill(k + 1);
  });
  expect(arrays.every((array, k) => array.every((value) => value === k + 1))).toBe(true);
});
