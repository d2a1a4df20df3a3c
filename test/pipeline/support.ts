import { findRun, putInput, type RunRef } from '../../lib/pipeline/client.js';
import { SIZING } from '../../lib/pipeline/settings.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import { decodeMessage, type Round } from '../../lib/pipeline/storage/records.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import type { SimCloud } from '../sim/cloud.js';
import { Dice } from '../sim/dice.js';
import { instance, jsonLines } from '../sim/inputs.js';

/** Shards of a few small instances each. */
export const SMALL_SHARDS = { sizing: { ...SIZING, shardSeconds: 5e-4 } };

export function fleets(count: number, fields: object = {}, seed = 1): string {
  const dice = new Dice(seed);
  return jsonLines(Array.from({ length: count }, (_, i) => instance(dice, `fence-${i + 1}`, fields)));
}

/** One instance that is NP-hard, and large enough that its search does not end at once. */
export function hardFleet(id: string, sensors: number, fields: object = {}): string {
  const dice = new Dice(sensors);
  const sensor = () => ({ x: dice.random(), battery: 0.5 + dice.random() });
  return jsonLines([{ id, moveCost: 2, alpha: 2, sensors: Array.from({ length: sensors }, sensor), ...fields }]);
}

/** A plain upload, as any S3 client makes it. */
export async function upload({ store }: SimCloud, name: string, text: string, metadata?: Record<string, string>) {
  await putInput(store, `inbox/${name}`, Buffer.from(text), metadata);
  return findRun(store, `inbox/${name}`);
}

export function statusOf({ store }: SimCloud, { key, run }: RunRef): RunStatus {
  return store.json(keys.status(key, run)) as RunStatus;
}

export async function finish(cloud: SimCloud, ref: RunRef | Promise<RunRef>): Promise<RunStatus> {
  const started = await ref;
  await cloud.settle();
  return statusOf(cloud, started);
}

/** The round of each probe job that has been sent. */
export function probeRounds(cloud: SimCloud): Round[] {
  return [...cloud.triggers.sent.keys()].map(decodeMessage).flatMap((m) => (m.type === 'probe' ? [m.at] : []));
}

export function resent(cloud: SimCloud): number {
  return [...cloud.triggers.sent.values()].reduce((sum, count) => sum + count - 1, 0);
}

/** Kills every probe job whose shard holds the instance, just before its report. */
export function poison(cloud: SimCloud, index: number): void {
  cloud.onCall = ({ role, subject }, { op, target }) => {
    if (role !== 'probe' || op !== 'write' || !target.includes('/report-')) return false;
    const { at } = JSON.parse(subject) as { at: Round };
    return at.first <= index && index < at.end;
  };
}
