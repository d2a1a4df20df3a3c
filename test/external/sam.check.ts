import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { readEnvironment } from '../../functions/environment.js';
import { builtPath } from '../../infra/paths.js';
import { SamFiles, startSam } from '../../infra/sam/cli.js';
import { sampleName } from '../../infra/sam/samples.js';
import { FUNCTION_NAMES, FUNCTIONS } from '../../infra/topology.js';
import { start, startPicket } from '../infra/command.js';
import { CASES, expectKnownAnswers, linesOf } from '../infra/support.js';
import { cwd, QUIET, succeed, tool } from './tools.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const script = (...args) => [
  '--import',
  import.meta.resolve('tsx'),
  here('../../scripts/sam.ts'),
  ...args,
  '--listen',
  '127.0.0.1',
];
const sam = (...args) => succeed(tool('sam/bin/sam'), args);
/** Finds the stand-in for `sam local start-lambda`, and Node 24 to run it on. */
const PATH = [here('../infra/sam/bin'), tool('node24/node_modules/node/bin'), process.env.PATH].join(delimiter);

const files = new SamFiles(join(cwd, 'sam.out'));
const serving = start(process.execPath, script('synth', '--serve', '--port', '0'), cwd, QUIET);
const endpoint = await vi.waitUntil(() => /http:\S+/.exec(serving.output.stdout)?.[0], { timeout: 120_000 });
afterAll(async () => {
  serving.child.kill('SIGINT');
  expect((await serving.ended).status).toBe(0);
});

test('sam validate --lint and cfn-lint accept the template', async () => {
  expect((await sam('validate', '--lint', '--template', files.template)).stdout).toContain('is a valid SAM Template');
  await succeed(tool('sam/bin/cfn-lint'), [files.template]);
});

test("SAM resolves each function's code and variables", async () => {
  const ids = FUNCTION_NAMES.map((name) => FUNCTIONS[name].id);
  const { stdout } = await succeed(tool('sam/bin/python'), [
    here('resolve.py'),
    files.template,
    files.variables,
    ...ids,
  ]);
  for (const name of FUNCTION_NAMES) {
    const { code, runtime, variables } = JSON.parse(stdout)[FUNCTIONS[name].id];
    console.log(`${FUNCTIONS[name].id}: ${runtime}, ${code}, ${variables.PICKET_ENDPOINT}`);
    expect(runtime).toBe('nodejs24.x');
    expect(readFileSync(join(code, 'index.mjs'), 'utf8')).toBe(
      readFileSync(builtPath('functions', name, 'index.mjs'), 'utf8'),
    );
    expect(readEnvironment(variables)).toMatchObject({ endpoint, bucket: 'picket' });
  }
});

test('without the overrides, what SAM resolves stops a function before it can call AWS', async () => {
  writeFileSync(join(cwd, 'none.json'), '{}');
  const { stdout } = await succeed(tool('sam/bin/python'), [here('resolve.py'), files.template, 'none.json', 'Probe']);
  expect(() => readEnvironment(JSON.parse(stdout).Probe.variables)).toThrow('pass --env-vars');
});

test('on Node 24, the bundles take events from sam local generate-event', async () => {
  vi.stubEnv('PATH', PATH);
  vi.stubEnv('POWERTOOLS_LOG_LEVEL', 'ERROR');
  vi.stubEnv('POWERTOOLS_METRICS_DISABLED', 'true');
  const lambda = await startSam(files, endpoint);
  onTestFinished(() => lambda.stop());
  // SAM pastes a body into its JSON as it is, so the body is escaped here.
  const bodyOf = (name) =>
    JSON.stringify(JSON.parse(readFileSync(files.event(name), 'utf8')).Records[0].body).slice(1, -1);
  const sources = {
    ingest: ['s3', 'put', '--bucket', 'picket', '--key', `inbox/${sampleName('ingest')}`],
    probe: ['sqs', 'receive-message', '--body', bodyOf('probe')],
    aggregate: ['sqs', 'receive-message', '--body', bodyOf('aggregate')],
    sweep: ['cloudwatch', 'scheduled-event'],
  };
  for (const name of FUNCTION_NAMES) {
    const event = JSON.parse((await sam('local', 'generate-event', ...sources[name])).stdout);
    expect((await lambda.invoke({ name, event, requestId: name })).batchItemFailures ?? []).toEqual([]);
    const fetch = () => startPicket(['fetch', sampleName(name), '--wait', '--json', '--endpoint', endpoint], cwd).ended;
    await expect.poll(async () => linesOf((await fetch()).stdout)[0]?.status, { timeout: 60_000 }).toBe('optimal');
  }
});

test('on Node 24, sam:run takes the known cases through the Invoke API, with structured logs and metrics', async () => {
  const { stdout, stderr } = await succeed(process.execPath, script('run', CASES, '--json', '--dir', 'run.out'), {
    PATH,
  });
  expectKnownAnswers(linesOf(stdout));
  expect(stderr).toContain('Serving on Node v24.');
  const logs = stderr
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
  expect(logs).toContainEqual(expect.objectContaining({ level: 'INFO', function_name: 'Ingest' }));
  const CloudWatchMetrics = [{ Namespace: 'picket', Dimensions: [['service']] }];
  expect(logs.find(({ RunsDone }) => RunsDone === 1)).toMatchObject({ _aws: { CloudWatchMetrics } });
});
