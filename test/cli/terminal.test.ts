import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { follow } from '../../cli/bucket/collect.js';
import { Progress } from '../../cli/terminal/output.js';
import { ResultTable, searchProgress } from '../../cli/terminal/table.js';

afterEach(() => vi.restoreAllMocks());

const units = { length: 'm', energy: 'Wh', time: 'h' };
function rendered(result, onGlobe = false) {
  const table = new ResultTable();
  table.add({ id: 'a', status: 'optimal', lifetime: 530.6, upperBound: 530.6000001, method: 'any-order', ...result });
  return table.render(onGlobe);
}

test('a lifetime is rounded down to a time for people, and the bound of an open gap up', () => {
  expect(rendered({ units })).toMatch(/optimal +22 d 2 h +22 d 2 h +any-order\n/);
  expect(rendered({ units, status: 'feasible', upperBound: 535.906 })).toMatch(/22 d 2 h +22 d 8 h +any-order +1%\n/);
  expect(rendered({})).toMatch(/optimal +530.6 +530.6 +any-order\n/);
  expect(searchProgress(530.6, 535.906, units)).toBe('lifetime 22 d 2 h, bound 22 d 8 h, gap 1%');
  expect(searchProgress(0, 3)).toBe('no deployment yet, bound 3');
});

test("a site's table says where its working sensors go", () => {
  const sensors = [
    { id: 'moves', from: [-76.58274, 39.264125], to: [-76.58274, 39.265125], line: 0, at: 3, radius: 24 },
    { id: 'post', from: [-76.5, 39.2], to: [-76.5, 39.2], radius: 30 },
    { id: 'spare', from: [-76.5, 39.2], to: [-76.5, 39.2], radius: 0 },
  ];
  expect(rendered({ units, sensors, travel: 111.02 }, true).split('\n\n')[1]).toBe(
    [
      'sensor  goes to latitude   longitude  travel (m)  radius (m)',
      'moves          39.265125  -76.582740         111          24',
      'post           39.200000  -76.500000       stays          30',
      '1 other sensor stays off.',
      'The fleet travels 111 m in all.',
    ].join('\n'),
  );
  expect(rendered({ units, sensors })).toMatch(/goes to x \(m\) +y \(m\).*\nmoves +-76.58274 +39.265125 +0.001 /);
  expect(rendered({ sensors: Array(53).fill(sensors[0]) })).toContain('… and 3 more');
});

test('work of a few seconds leaves no progress in a log', () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const progress = new Progress();
  for (const ms of [1500, 4000, 6000, 7000]) {
    clock.mockReturnValue(ms);
    progress.update(`at ${ms}`);
  }
  expect(write.mock.calls).toEqual([['at 6000\n']]);
});

test('a log hears that nothing has finished only after a minute', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const status = { startedAt: '', instances: 5, finished: 0 };
  await follow(null, null, async (_store, _ref, { onProgress }) => {
    onProgress(status);
    vi.advanceTimersByTime(61_000);
    return status;
  });
  expect(write.mock.calls).toEqual([['0 of 5 instances finished (60 s)\n']]);
});
