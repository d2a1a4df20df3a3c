import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test, vi } from 'vitest';
import { SamFiles, startSam } from '../../../infra/sam/cli.js';
import { sampleName, startSampleCloud } from '../../../infra/sam/samples.js';
import { FUNCTION_NAMES } from '../../../infra/topology.js';
import { findRun, runStatus } from '../../../lib/pipeline/client.js';
import { ended, scratchFolder } from '../support.js';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const files = new SamFiles(await scratchFolder());
files.writeTemplate();

// The events come from one cloud and are used on a later one, as after `npm run sam:synth` without --serve.
const earlier = await startSampleCloud({ concurrency: 1 });
await earlier.stop();
const cloud = await startSampleCloud({ concurrency: 1 });
files.writeVariables(cloud.variables, '127.0.0.1');

vi.stubEnv('PATH', `${fileURLToPath(new URL('bin', import.meta.url))}${delimiter}${process.env.PATH}`);
vi.stubEnv('AWS_ACCESS_KEY_ID', 'theirs');
vi.stubEnv('POWERTOOLS_LOG_LEVEL', 'SILENT');
vi.stubEnv('POWERTOOLS_METRICS_DISABLED', 'true');
const sam = await startSam(files, cloud.endpoint);
afterAll(() => Promise.all([sam.stop(), cloud.stop()]));

test.each(FUNCTION_NAMES)("%s's bundle takes its sample event, and that run then finishes", async (name) => {
  const before = await findRun(cloud.store, sampleName(name)).then(
    (ref) => runStatus(cloud.store, ref),
    () => null,
  );
  expect(before?.state).not.toBe('done');
  await sam.invoke({ name, event: earlier.events[name], requestId: name });
  const ref = await vi.waitFor(() => findRun(cloud.store, sampleName(name)), { timeout: 20_000 });
  const { results } = await ended(cloud.store, ref);
  expect(results.map(({ status }) => status)).toEqual(Array(name === 'sweep' ? 3 : 1).fill('optimal'));
});

test('a message that fails is named, and the rest of its batch is not', async () => {
  const Records = [{ messageId: 'bad', body: '{"formatVersion":99}' }, ...cloud.events.probe.Records];
  const reply = await sam.invoke({ name: 'probe', event: { Records }, requestId: 'batch' });
  expect(reply).toEqual({ batchItemFailures: [{ itemIdentifier: 'bad' }] });
});

test.each([
  [undefined, 'http://host.docker.internal:4566'],
  ['::1', 'http://[::1]:4566'],
])('containers that call the host %s are given %s', (host, endpoint) => {
  files.writeVariables(cloud.variables, host, 4566);
  expect(Object.values(readJson(files.variables)).map((env) => env.PICKET_ENDPOINT)).toEqual(Array(4).fill(endpoint));
});
