import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { locate } from '../../cli/bucket/connect.js';
import { listenAddress } from '../../cli/bucket/flags.js';
import { startLocalCloud } from '../../infra/local/cloud.js';
import { submit } from '../../lib/pipeline/client.js';
import { exchange, s3Error, serve } from '../aws/proxy.js';
import { startLocal, startPicket } from '../infra/command.js';
import {
  expectLifetimes,
  gate,
  intercepting,
  jsonLines,
  lasting,
  linesOf,
  SEARCHED,
  scratchFolder,
} from '../infra/support.js';

const cwd = await scratchFolder();
const { endpoint, bucket, interrupt } = await startLocal(cwd);
afterAll(interrupt);
const picket = (...args) => startPicket(args, cwd, { AWS_ENDPOINT_URL: endpoint }).ended;
writeFileSync(join(cwd, 'fleet.jsonl'), jsonLines([lasting(2), lasting(3)]));

test('a file is submitted, fetched and shown', async () => {
  const name = 'north/é 1+1.jsonl';
  const { run } = JSON.parse((await picket('submit', 'fleet.jsonl', '--name', name, '--json')).stdout);
  const { status, stdout } = await picket('fetch', name, '--wait', '--json', '--out', 'out');
  expect(status).toBe(0);
  expectLifetimes(linesOf(stdout), [2, 3]);
  expect(readFileSync(join(cwd, 'out/results.jsonl'), 'utf8')).toBe(stdout);
  expect(JSON.parse((await picket('status', name, '--json')).stdout)).toMatchObject({ run, state: 'done' });
  expect((await picket('status')).stdout).toMatch(/north\/é 1\+1\.jsonl +done .*2 optimal/);
});

test('an unsigned upload is a run like any other', async () => {
  await exchange(`${endpoint}/${bucket}/inbox/plain`, { method: 'PUT', body: jsonLines([lasting(7)]) });
  expect((await picket('fetch', 'plain', '--wait')).stdout).toMatch(/optimal +7 /);
});

test('the same file is a new run each time, and a rejected one clears the folder of the last', async () => {
  const spec = { sweep: { from: 'fleets/late.jsonl', alpha: [1, 2] } };
  writeFileSync(join(cwd, 'late.json'), JSON.stringify(spec));
  const send = (...flags) => picket('submit', 'late.json', '--wait', ...flags);
  expect(await send()).toMatchObject({ status: 2, stderr: expect.stringContaining('not in the bucket') });
  expect((await picket('submit', 'fleet.jsonl', '--name', 'fleets/late.jsonl')).stdout).toContain('starts no run');
  expect((await send()).stdout).toContain('4 optimal');
  writeFileSync(join(cwd, 'picket-results/late.json/notes.txt'), 'mine');
  writeFileSync(join(cwd, 'late.json'), '');
  expect((await send('--out', 'picket-results/late.json')).status).toBe(2);
  expect(readdirSync(join(cwd, 'picket-results/late.json')).sort()).toEqual(['notes.txt', 'status.json']);
});

test("a run's folder records its flags and its barrier, so that verify needs neither", async () => {
  writeFileSync(join(cwd, 'yard.csv'), 'x,y,battery\n10,5,100\n70,-5,90\n');
  writeFileSync(join(cwd, 'wall.csv'), 'x,y\n0,0\n50,0\n80,20\n');
  const flags = ['--barrier', 'wall.csv', '--move-cost', '0.5', '--alpha', '2'];
  expect((await picket('submit', 'yard.csv', ...flags, '--out', 'yard')).stdout).toContain('1 optimal');
  writeFileSync(join(cwd, 'wall.csv'), 'x,y\n0,0\n500,0\n');
  expect(await picket('verify', 'yard.csv', 'yard')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 verified'),
  });
});

test.each(['submit', 'run'])('%s refuses to save a plan over the barrier that it reads', async (command) => {
  writeFileSync(join(cwd, 'plan.kml'), 'mine');
  const refused = await picket(command, 'fleet.jsonl', '--barrier', 'plan.kml', '--out', '.');
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('also an input') });
});

test('a sweep is scheduled with its fleet, told from its one-off run, listed and removed', async () => {
  mkdirSync(join(cwd, 'specs'));
  writeFileSync(join(cwd, 'specs/north.jsonl'), jsonLines([lasting(5)]));
  writeFileSync(join(cwd, 'specs/daily.json'), JSON.stringify({ sweep: { from: 'north.jsonl' }, every: '1 day' }));
  expect((await picket('submit', 'specs/daily.json')).stderr).toContain('picket schedule add');
  writeFileSync(join(cwd, 'specs/north.jsonl'), jsonLines([lasting(6)]));
  const added = await picket('schedule', 'add', 'specs/daily.json', '--wait', '--json');
  expect(added.stderr).toContain('Stored specs/north.jsonl as fleets/daily.json/north.jsonl');
  expectLifetimes(linesOf(added.stdout), [6]);
  expect((await picket('status')).stdout).toMatch(/^daily\.json +\w+.*^sweeps\/daily\.json +done/ms);
  const listed = JSON.parse((await picket('schedule', 'list', '--json')).stdout);
  expect(listed).toMatchObject({ name: 'daily.json', periodSeconds: 86_400, latest: { state: 'done' } });
  expect((await picket('schedule', 'remove', 'daily.json')).stdout).toContain('off the schedule');
});

test('a cancelled run ends failed, and a retry finishes it', async () => {
  const probes = gate();
  const invoker = intercepting(async ({ name }, go) => (name === 'probe' ? probes.opened.then(go) : go()));
  const cloud = await startLocalCloud({ invoker, concurrency: 1 });
  onTestFinished(cloud.stop);
  await submit(cloud.store, 'held', jsonLines([SEARCHED]));
  const onHeld = (command, ...flags) => picket(command, 'held', '--json', '--endpoint', cloud.endpoint, ...flags);
  expect(await onHeld('fetch')).toMatchObject({ status: 2, stderr: expect.stringContaining('add --wait') });
  expect(JSON.parse((await onHeld('cancel')).stdout).cancelled).toBe(true);
  probes.open();
  const cancelled = await onHeld('cancel', '--wait');
  expect([cancelled.status, JSON.parse(cancelled.stdout).status]).toEqual([1, 'failed']);
  const retried = await onHeld('retry', '--wait');
  expect([retried.status, JSON.parse(retried.stdout).status]).toEqual([0, 'optimal']);
});

test.each([
  [['fetch', 'absent'], 'no run of'],
  [['schedule', 'add', 'fleet.jsonl'], 'only for sweeps'],
  [['submit', 'fleet.jsonl', '--name', 'sweeps/a.json'], 'picket schedule add'],
  [['status', '--bucket', 'absent'], 'There is no bucket "absent"'],
  [['local', '--port', new URL(endpoint).port], 'is in use'],
])('picket %s says what is wrong', async (args, message) => {
  expect(await picket(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('a bucket that refuses access is explained', async () => {
  const refusing = await serve((_, response) => s3Error(403, 'AccessDenied')({ response }));
  onTestFinished(refusing.stop);
  expect((await picket('status', '--endpoint', refusing.endpoint)).stderr).toContain('UserPolicy');
});

test('picket local says that it keeps nothing, and stops cleanly on Ctrl-C', async () => {
  expect(await interrupt()).toMatchObject({ status: 0, stderr: expect.stringMatching(/^It keeps nothing[^\n]*\n$/) });
});

describe('which bucket is meant', () => {
  const outputs = join(cwd, 'outputs.json');
  writeFileSync(outputs, JSON.stringify({ Picket: { Bucket: 'deployed', Region: 'eu-west-1' } }));

  test('a flag comes first, then the environment, then the last deployment', () => {
    expect(locate({ bucket: 'flag' }, { PICKET_BUCKET: 'env' }, outputs).bucket).toBe('flag');
    expect(locate({}, { PICKET_BUCKET: 'env' }, outputs).bucket).toBe('env');
    expect(locate({}, {}, outputs)).toMatchObject({ bucket: 'deployed', region: 'eu-west-1' });
    expect(() => locate({}, {}, join(cwd, 'none'))).toThrow('No bucket is named');
  });

  test('only loopback is spared the search for credentials, unless some are given', () => {
    const env = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'key', AWS_REGION: 'eu-west-1' };
    expect(locate({ endpoint }, {})).toMatchObject({ bucket: 'picket', isolated: true });
    expect(locate({ endpoint }, env)).toMatchObject({ isolated: false, region: 'eu-west-1' });
    expect(locate({ endpoint, profile: 'minio' }, {}).isolated).toBe(false);
    expect(locate({ endpoint: 'https://s3.example.com' }, {}).isolated).toBe(false);
  });
});

test.each(['0.0.0.0', '::', '0:0:0:0:0:0:0:0', '::ffff:0.0.0.0', 'localhost', ''])(
  '--listen %s is not one address',
  (text) => {
    expect(() => listenAddress(text)).toThrow('one IP address');
  },
);
