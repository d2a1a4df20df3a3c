import { describe, expect, it } from 'vitest';
import { solve, verify } from '../../lib/index.js';
import { CASES } from './cases.js';
import { solveInRounds } from './rounds.js';

function expectListed(result, answer) {
  expect(result.status, answer.id).toBe(answer.status);
  expect(Math.abs(result.lifetime - answer.lifetime), answer.id).toBeLessThanOrEqual(1e-7 * answer.lifetime);
}

describe('the known cases', () => {
  it('are all there', () => expect(CASES).toHaveLength(148));

  it.each(CASES)('$id has its listed lifetime and a bound that is proven again', ({ instance, answer }) => {
    const result = solve(instance);
    expectListed(result, answer);
    expect(verify(instance, result)).toMatchObject({ ok: true, faults: [], bound: 'proven' });
  });

  it.each([
    [1, 0],
    [4, 0],
    [2, 60],
    [64, 60],
  ])('come out the same with %i probes a round that narrow for %i s', (count, narrowSeconds) => {
    for (const { instance, answer } of CASES) {
      const result = solveInRounds(instance, count, { narrowSeconds });
      expectListed(result, answer);
      expect(result.brackets.length, answer.id).toBeLessThanOrEqual(narrowSeconds > 0 ? 2 : 42);
    }
  });
});
