import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { toEntry } from '../../lib/model/validate.js';
import { hasRing } from '../../lib/solver/accuracy.js';
import { serve } from '../aws/proxy.js';
import { startPicket } from '../infra/command.js';
import {
  CASES,
  expectKnownAnswers,
  expectLifetimes,
  jsonLines,
  lasting,
  linesOf,
  scratchFolder,
} from '../infra/support.js';
import { THOROUGH } from '../thorough.js';

const cwd = await scratchFolder();
const run = (args, env?, input?) => startPicket(['run', ...args], cwd, env, input).ended;
const read = (path) => readFileSync(join(cwd, path), 'utf8');

test('every known case is right, and the result lines are all that is printed', async () => {
  const { status, stdout } = await run([CASES, '--json', '--out', 'cases']);
  expect(status).toBe(0);
  expectKnownAnswers(linesOf(stdout));
  expect(stdout).toBe(read('cases/results.jsonl'));
  const files = ['deployments.csv', 'report.html', 'results.jsonl', 'status.json', 'summary.csv'];
  expect(readdirSync(join(cwd, 'cases'))).toEqual(files);
});

test("a rejected run leaves none of an earlier run's files in its folder, and all of the user's", async () => {
  await startPicket(['solve', '-', '--out', 'reused'], cwd, {}, jsonLines([lasting(1)])).ended;
  writeFileSync(join(cwd, 'reused/mine.txt'), '');
  expect((await run(['-', '--out', 'reused'], {}, 'no fleet')).status).toBe(2);
  expect(readdirSync(join(cwd, 'reused'))).toEqual(['mine.txt', 'status.json']);
  expect(JSON.parse(read('reused/status.json')).state).toBe('rejected');
});

test('every known case is right by one decision for each job, over many rounds', { timeout: 180_000 }, async () => {
  const { stdout } = await run([CASES, '--json', '--out', 'rounds', '--probes', '4', '--probe-seconds', '0']);
  expectKnownAnswers(linesOf(stdout));
  expect(JSON.parse(read('rounds/status.json')).usage.rounds).toBeGreaterThan(3);
});

test.runIf(THOROUGH)('every known site is proven, with its lifetime', { timeout: 180_000 }, async () => {
  const cases = ['sites', 'coverage'].flatMap((name) => linesOf(readFileSync(`test/fixtures/sites/${name}.jsonl`)));
  const instances = cases.map(({ instance }) => instance);
  // Time enough that a busy machine changes nothing.
  const { status, stdout } = await run(['-', '--json', '--time-limit', '120'], {}, jsonLines(instances));
  const results = linesOf(stdout);
  expect([status, results.map(({ id }) => id)]).toEqual([0, instances.map(({ id }) => id)]);
  const wrong = cases.filter(({ instance, lifetime }, i) => {
    const { problem } = toEntry(instance);
    const isNear = Math.abs(results[i].lifetime - lifetime) <= (hasRing(problem) ? 1e-5 : 1e-7) * lifetime;
    return !isNear || results[i].status !== (lifetime > 0 ? 'optimal' : 'infeasible');
  });
  expect(wrong.map(({ instance }) => instance.id)).toEqual([]);
});

test("it uses none of the user's AWS settings", async () => {
  const calls = [];
  const { endpoint, stop } = await serve((request, response) =>
    response.writeHead(403).end(`${calls.push(request.url)}`),
  );
  onTestFinished(stop);
  mkdirSync(join(cwd, '.aws'));
  writeFileSync(
    join(cwd, '.aws/config'),
    `[profile work]\nendpoint_url=${endpoint}\nretry_mode=odd\nmax_attempts=odd\n`,
  );
  const env = {
    AWS_PROFILE: 'work',
    AWS_REGION: 'not a region',
    AWS_ACCESS_KEY_ID: '',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ENDPOINT_URL_SQS: endpoint,
    AWS_EC2_METADATA_SERVICE_ENDPOINT: endpoint,
    AWS_CONTAINER_CREDENTIALS_FULL_URI: endpoint,
    AWS_DEFAULTS_MODE: 'auto',
    AWS_USE_FIPS_ENDPOINT: 'true',
    AWS_USE_DUALSTACK_ENDPOINT: 'true',
    HTTP_PROXY: endpoint,
    PICKET_BUCKET: 'theirs',
  };
  const { stdout, stderr } = await run(['-', '--json'], env, jsonLines([lasting(4)]));
  expectLifetimes(linesOf(stdout), [4]);
  expect(calls).toEqual([]);
  expect(stderr).not.toMatch(/warn|aws/i);
});

test('an invalid instance gives a table, its error and status 1', async () => {
  writeFileSync(join(cwd, 'mixed.csv'), 'instance,x,battery\nnorth,0.5,3\nsouth,0.5,-1\n');
  const { status, stdout } = await run(['mixed.csv', '--move-cost', 'static', '--alpha', '1']);
  expect(status).toBe(1);
  expect(stdout).toMatch(/north +optimal +6 /);
  expect(stdout).toMatch(/south: .*battery/);
  expect(stdout).toContain(`Files in ${join('picket-results', 'mixed.csv')}`);
});

test('a sweep finds the batch that it varies on disk', async () => {
  writeFileSync(join(cwd, 'north.json'), jsonLines([lasting(2)]));
  writeFileSync(join(cwd, 'spec.json'), jsonLines([{ sweep: { from: 'north.json', alpha: [1, 2] } }]));
  expectLifetimes(linesOf((await run(['spec.json', '--json'])).stdout), [2, 4]);
});

test.each([
  ['a missing file', ['absent.json'], '', /absent\.json/],
  ['a missing barrier', ['-', '--barrier', 'absent.kml'], '', /^picket: Cannot read absent\.kml/],
  ['a folder', ['.'], '', /folder/],
  ['a file in place of the --out folder', ['-', '--out', CASES], '', /Cannot write/],
  ['an empty file', ['-'], '', /empty/],
  ['a run past its cap', ['-', '--max-run-hours', '1e-9'], jsonLines([lasting(1)]), /maxRunHours|max-run-hours/],
])('%s gives status 2 and no stack trace', async (_, args, input, message) => {
  const { status, stdout, stderr } = await run(args, {}, input);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
