import { readFileSync } from 'node:fs';
import { PutBucketVersioningCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startLocalCloud } from '../../infra/local/cloud.js';
import { s3Client } from '../../lib/aws/clients.js';
import { findRun, submit } from '../../lib/pipeline/client.js';
import { onSqs, queuesContract, storeContract } from '../aws/contract.js';
import { startRig } from '../aws/rig.js';
import { CASES, ended, expectKnownAnswers, expectLifetimes, jsonLines, lasting, runOn } from '../infra/support.js';
import { startMoto } from './tools.js';

async function cloudOnMoto() {
  const failures = [];
  const onFailure = (_, error) => failures.push(error);
  const cloud = await startLocalCloud({ emulator: await startMoto(), onFailure, onLog: (line) => failures.push(line) });
  onTestFinished(async () => {
    await cloud.stop();
    expect(failures).toEqual([]);
  });
  return cloud;
}

const { direct, urls } = await startRig(await startMoto());
describe("moto's S3", () => storeContract(direct.store));
describe("moto's SQS", () => queuesContract(onSqs(direct, urls)));

test('the known cases are right on moto', async () => {
  const { store } = await cloudOnMoto();
  expectKnownAnswers((await runOn(store, 'a b+c/50%25 边界 🚧.jsonl', readFileSync(CASES))).results);
});

test('in a bucket with versions, as deployed, each upload gets a run and the last is the latest', async () => {
  const { store, endpoint, bucket: Bucket } = await cloudOnMoto();
  const versioning = new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: 'Enabled' } });
  await s3Client({ endpoint, isolated: true }).send(versioning);
  const refs = [];
  for (const lifetime of [1, 2, 1]) {
    refs.push(await submit(store, 'fleet.json', jsonLines([lasting(lifetime)])));
    expectLifetimes((await ended(store, refs.at(-1))).results, [lifetime]);
  }
  expect(new Set(refs.map(({ run }) => run)).size).toBe(3);
  expect((await findRun(store, 'fleet.json')).run).toBe(refs[2].run);
});

test('an archived upload is rejected with that cause, and no function fails', async () => {
  const { store, endpoint, bucket: Bucket } = await cloudOnMoto();
  const upload = { Bucket, Key: 'inbox/cold.json', Body: jsonLines([lasting(1)]), StorageClass: 'GLACIER' } as const;
  await s3Client({ endpoint, isolated: true }).send(new PutObjectCommand(upload));
  const status = await ended(store, await findRun(store, 'cold.json'));
  expect(status).toMatchObject({ state: 'rejected', error: expect.stringMatching(/archived.*STANDARD/) });
});
