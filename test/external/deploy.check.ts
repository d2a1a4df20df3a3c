// Follows docs/deploy.md on moto. Its "What has been run" says what this proves, and what it does not.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, afterEach, expect, test } from 'vitest';
import { CASES, expectKnownAnswers, expectLifetimes, jsonLines, lasting, linesOf } from '../infra/support.js';
import { startLambda } from './lambda.js';
import { cwd, QUIET, startMoto, succeed, tool } from './tools.js';

// A copy, because deploying writes picket-outputs.json, and the clone's own may name a real bucket.
const SOURCES = ['cli', 'functions', 'infra', 'lib', 'scripts', 'cdk.json', 'package.json', 'tsconfig.json'];
for (const name of SOURCES) cpSync(name, join(cwd, name), { recursive: true });
symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));

const lambda = await startLambda(() => ON_MOTO);
const { endpoint, stop } = await startMoto('python', [resolve('test/external/deployable_moto.py'), lambda.endpoint]);
afterAll(() => Promise.all([stop(), lambda.stop()]));
const ON_MOTO = { ...QUIET, AWS_ENDPOINT_URL: endpoint, AWS_REGION: 'us-east-1' };
// In a template's URL, moto finds the bucket only if the host is called localhost.
const FOR_CDK = {
  ...ON_MOTO,
  AWS_ENDPOINT_URL: endpoint.replace('127.0.0.1', 'localhost'),
  CDK_S3_FORCE_PATH_STYLE: 'true',
};

const npm = (...args) => succeed('npm', args, FOR_CDK);
const aws = async (...args) => JSON.parse((await succeed(tool('aws/bin/aws'), args, ON_MOTO)).stdout);
const outputs = () => JSON.parse(readFileSync(join(cwd, 'picket-outputs.json'), 'utf8')).Picket;

// Given an endpoint, picket takes the bucket to be that of `picket local`, and does not read the outputs.
async function picket(...args) {
  const env = { ...ON_MOTO, PICKET_BUCKET: outputs().Bucket };
  return (await Promise.race([succeed(process.execPath, ['dist/bin/picket.cjs', ...args], env), lambda.broken()]))
    .stdout;
}

afterEach(async () => {
  await lambda.idle();
  expect(lambda.failures.splice(0)).toEqual([]);
});

test('cdk bootstrap and npm run deploy complete', async () => {
  await succeed('node_modules/.bin/cdk', ['bootstrap', '--no-notices'], FOR_CDK);
  await npm('run', 'deploy', '--', '--no-notices', '--require-approval', 'never');
  const { Stacks } = await aws('cloudformation', 'describe-stacks', '--stack-name', 'Picket');
  expect(Stacks[0].StackStatus).toBe('CREATE_COMPLETE');
  expect(Object.keys(outputs()).sort()).toEqual(['Bucket', 'Dashboard', 'Region', 'UserPolicy']);
  expect(await aws('s3api', 'get-bucket-versioning', '--bucket', outputs().Bucket)).toEqual({ Status: 'Enabled' });
});

test("the stack's triggers take the known cases through the published bundles", async () => {
  expectKnownAnswers(linesOf(await picket('submit', CASES, '--wait', '--json')));
});

test('a sheet and a fence get a plan, which is verified from the folder alone', async () => {
  const [fleet, fence] = ['robots.csv', 'solar-farm.kml'].map((name) => resolve('examples', name));
  const printed = await picket('submit', fleet, '--barrier', fence, '--time-limit', '1', '--out', 'site');
  expect(printed).toMatch(/ (optimal|feasible) +\d+ d .*plan\.geojson, plan\.kml/s);
  expect(readFileSync(join(cwd, 'site/report.html'), 'utf8')).toContain('<svg');
  expect(await picket('verify', fleet, 'site')).toContain('1 verified');
});

test("the schedule's target starts a stored sweep", async () => {
  writeFileSync(join(cwd, 'north.json'), jsonLines([lasting(2)]));
  const spec = { sweep: { from: 'fleets/north.json', alpha: [1, 2] }, every: '1 day' };
  writeFileSync(join(cwd, 'nightly.json'), JSON.stringify(spec));
  // Put there by hand, because `picket schedule add` would ask for the first run itself.
  for (const key of ['fleets/north.json', 'sweeps/nightly.json']) {
    await aws('s3api', 'put-object', '--bucket', outputs().Bucket, '--key', key, '--body', key.split('/')[1]);
  }
  // moto keeps no time, so the rule's target is invoked from here.
  const [{ Name }] = (await aws('events', 'list-rules')).Rules;
  const [{ Arn }] = (await aws('events', 'list-targets-by-rule', '--rule', Name)).Targets;
  const tick = JSON.stringify({ source: 'aws.events', 'detail-type': 'Scheduled Event', detail: {} });
  await aws('lambda', 'invoke', '--function-name', Arn, '--payload', tick, 'reply.json');
  await lambda.idle();
  expectLifetimes(linesOf(await picket('fetch', 'nightly.json', '--wait', '--json')), [2, 4]);
});

test("under Lambda's runtime client, all four functions log JSON, and runs are counted", () => {
  const logs = lambda.logs().map((line) => JSON.parse(line));
  for (const id of ['Ingest', 'Probe', 'Aggregate', 'Sweep'])
    expect(lambda.started()).toContainEqual(expect.stringContaining(id));
  expect(logs.filter(({ level }) => level === 'WARN' || level === 'ERROR')).toEqual([]);
  expect(logs).toContainEqual(expect.objectContaining({ RunsDone: 1, service: expect.stringMatching(/^Picket-/) }));
});
