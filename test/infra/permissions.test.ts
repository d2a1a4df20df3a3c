import { Template } from 'aws-cdk-lib/assertions';
import { afterAll, expect, test } from 'vitest';
import { createApp } from '../../infra/app.js';
import { startLocalCloud } from '../../infra/local/cloud.js';
import { FUNCTION_NAMES, FUNCTIONS } from '../../infra/topology.js';
import { s3Client } from '../../lib/aws/clients.js';
import { S3Store } from '../../lib/aws/s3-store.js';
import {
  cancelRun,
  cancelRuns,
  findRun,
  listRuns,
  retryRun,
  scheduleSweep,
  submit,
  unschedule,
} from '../../lib/pipeline/client.js';
import { collect } from '../../lib/pipeline/parallel.js';
import { startProxy } from '../aws/proxy.js';
import { THOROUGH } from '../thorough.js';
import { allows, needsOf, statementsOf } from './policy.js';
import { ended, jsonLines, lasting, runOn, SEARCHED, scratchFolder } from './support.js';

// No emulator enforces IAM. So each role gets its own proxy, and what it called is held against its synthesized policy.

const template = Template.fromStack(createApp({ outdir: await scratchFolder() }).stack).toJSON();
const proxies = {};
/** May stand in for an invocation, by returning something. */
let trouble = (_name): unknown => undefined;

const cloud = await startLocalCloud({
  concurrency: 1,
  retrySeconds: 0,
  tickSeconds: 0.4,
  settings: { stallSeconds: 0.5 },
  async invoker(variables, makeWorkers) {
    const pools = {};
    for (const name of FUNCTION_NAMES) {
      const proxy = await startProxy(variables.PICKET_ENDPOINT);
      proxies[`${FUNCTIONS[name].id}Role`] = proxy;
      pools[name] = makeWorkers({ ...variables, PICKET_ENDPOINT: proxy.endpoint });
    }
    return {
      invoke: async (call) => (await trouble(call.name)) ?? pools[call.name].invoke(call),
      stop: () => Promise.all(Object.values(pools).map((pool) => pool.stop())),
    };
  },
});
proxies.UserPolicy = await startProxy(cloud.endpoint);
const user = new S3Store(s3Client({ endpoint: proxies.UserPolicy.endpoint, isolated: true }), cloud.bucket);
afterAll(async () => {
  await cloud.stop();
  for (const proxy of Object.values(proxies)) await proxy.stop();
});

async function useEverything() {
  const sweep = { from: 'fleets/north.json', alpha: [1, 2] };
  const site = lasting(1, { sensors: [{ x: 0.5, y: 0, battery: 1 }] });
  await user.put('fleets/north.json', jsonLines([lasting(1)]));
  await user.put('fleets/fence.csv', Buffer.from('x,y\n0,0\n1,0\n'));
  const bytes = jsonLines([{ sweep, every: '1 day' }]);
  await user.put('sweeps/nightly.json', bytes);
  const runs = [
    await runOn(user, 'rounds', jsonLines([{ ...SEARCHED, probes: 2, probeSeconds: 0, tolerance: 0.1 }])),
    await runOn(user, 'sweep', jsonLines([{ sweep }])),
    await runOn(user, 'site', jsonLines([site]), { barrier: 'fleets/fence.csv' }),
    await runOn(user, 'empty', Buffer.alloc(0)),
  ];

  const toLose = new Set(['ingest', 'probe']);
  trouble = (name) => (toLose.delete(name) ? {} : undefined);
  runs.push(await runOn(user, 'lost', jsonLines([lasting(1)])));

  trouble = (name) => (name === 'probe' ? Promise.reject(new Error('dead')) : undefined);
  runs.push(await runOn(user, 'dead', jsonLines([lasting(1), lasting(2)])));
  trouble = (name) => (name === 'ingest' ? Promise.reject(new Error('dead')) : undefined);
  runs.push(await runOn(user, 'unread', jsonLines([lasting(1)])));

  trouble = async (name) => void (name === 'ingest' && (await cancelRun(user, await findRun(user, 'cancelled'))));
  runs.push(await ended(user, await submit(user, 'cancelled', jsonLines([SEARCHED]))));
  trouble = () => undefined;
  runs.push(await ended(user, await retryRun(user, await findRun(user, 'dead'))));
  runs.push(await ended(user, await findRun(user, 'nightly.json')));
  runs.push(await ended(user, await scheduleSweep(user, 'added.json', { bytes, periodSeconds: 86_400 })));
  await collect(listRuns(user));
  await cancelRuns(user, 'nightly.json');
  await unschedule(user, 'nightly.json');
  return runs.map(({ state, results }) => results[0]?.status ?? state);
}

test.runIf(THOROUGH)('every call of every role is one that its policy allows', { timeout: 180_000 }, async () => {
  const outcomes = 'optimal optimal optimal rejected optimal failed rejected failed optimal optimal optimal';
  expect((await useEverything()).join(' ')).toBe(outcomes);
  for (const [holder, { calls }] of Object.entries(proxies)) {
    const statements = statementsOf(template, holder);
    expect(calls.length).toBeGreaterThan(10);
    expect({ [holder]: calls.flatMap(needsOf).filter((need) => !allows(statements, need)) }).toEqual({ [holder]: [] });
  }
});

test.each([
  ['ProbeRole', 's3:GetObject', 'Bucket/inbox/a'],
  ['ProbeRole', 's3:PutObject', 'Bucket/results/a'],
  ['ProbeRole', 'sqs:SendMessage', 'ProbeQueue'],
  ['IngestRole', 's3:PutObject', 'Bucket/inbox/a'],
  ['AggregateRole', 's3:DeleteObject', 'Bucket/results/a'],
  ['SweepRole', 'sqs:ReceiveMessage', 'ProbeQueue'],
  ['UserPolicy', 's3:PutObject', 'Bucket/results/a'],
  ['UserPolicy', 's3:GetObject', 'Bucket/work/runs/a'],
  ['UserPolicy', 'sqs:SendMessage', 'ProbeQueue'],
])('%s may not %s on %s', (holder, action, resource) => {
  expect(allows(statementsOf(template, holder), { action, resource })).toBe(false);
});
