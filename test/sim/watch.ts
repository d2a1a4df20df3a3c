/** What must hold at every moment, checked at each call and each write. */
import assert from 'node:assert/strict';
import type { QueueName } from '../../lib/pipeline/ports.js';
import { ACCESS } from '../../lib/pipeline/storage/access.js';
import { PREFIXES } from '../../lib/pipeline/storage/keys.js';
import type { Latest } from '../../lib/pipeline/storage/runs.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import type { Call, Role } from './invocation.js';
import type { Held, MemoryStore } from './memory-store.js';

const RUN_FILES = ['results.jsonl', 'summary.csv', 'deployments.csv', 'report.html'];
const WRITTEN_ONCE = [PREFIXES.work, PREFIXES.results, PREFIXES.scheduled];

export function checkAccess(role: Role, { op, target }: Call): void {
  const access = ACCESS[role];
  if (op === 'download') return;
  if (op === 'recover' ? access.recovers : op === 'send' && access.send.includes(target as QueueName)) return;
  if (op !== 'recover' && access[op].some((prefix) => target.startsWith(prefix))) return;
  assert.fail(`${role} may not ${op} ${target}`);
}

const parse = <T>(object: Held): T => JSON.parse(object.bytes.toString());

function checkStatus(store: MemoryStore, key: string, status: RunStatus, before?: RunStatus): void {
  if (before !== undefined) {
    assert.equal(before.state, 'running', `${key} changed after its run had ended`);
    assert.equal(status.revision, before.revision + 1, `${key} lost a write`);
    assert.ok(status.finished >= before.finished, `${key} went back to ${status.finished} finished`);
    assert.ok(status.updatedAt >= before.updatedAt, `${key} went back in time`);
    assert.equal(status.instances, before.instances ?? status.instances, `${key} changed its count of instances`);
  }
  for (const { index, lifetime, upperBound } of status.searching ?? []) {
    const old = before?.searching?.find((search) => search.index === index);
    assert.ok(status.state === 'running' && lifetime <= upperBound, `${key} shows a search that cannot be`);
    assert.ok(!old || (lifetime >= old.lifetime && upperBound <= old.upperBound), `${key} widened a bracket`);
  }
  if (status.state !== 'done') return;
  for (const file of [...RUN_FILES, ...(status.files ?? [])]) {
    assert.ok(store.objects.has(key.replace(/status\.json$/, file)), `${key} says done before ${file} is there`);
  }
}

function checkLatest(store: MemoryStore, key: string, latest: Latest, before?: Latest): void {
  const status = store.json<RunStatus>(key.replace(/latest\.json$/, `${latest.run}/status.json`));
  assert.ok(status !== undefined, `${key} names a run that has no status`);
  assert.ok(latest.state === 'running' || latest.state === status.state, `${key} is ahead of its run`);
  assert.ok(before?.run !== latest.run || before.state === 'running', `${key} went back to ${latest.state}`);
}

export function checkWrite(store: MemoryStore, key: string, object: Held, replaced?: Held): void {
  if (!WRITTEN_ONCE.some((prefix) => key.startsWith(prefix))) return;
  if (key.startsWith(PREFIXES.work)) assert.match(key, /^[a-z0-9/-]+$/, "a user's text has reached a key under work/");
  if (key.endsWith('/status.json')) checkStatus(store, key, parse(object), replaced && parse(replaced));
  else if (key.endsWith('/latest.json')) checkLatest(store, key, parse(object), replaced && parse(replaced));
  else if (replaced !== undefined && key !== `${PREFIXES.recovery}cursor`) {
    assert.equal(object.etag, replaced.etag, `${key} was overwritten`);
  }
}
