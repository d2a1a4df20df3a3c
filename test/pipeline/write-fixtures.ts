/** Records the fixtures of a new format version. Those of a released version are never written again. */
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { keys } from '../../lib/pipeline/storage/keys.js';
import { STORED_VERSION } from '../../lib/pipeline/storage/objects.js';
import { FIELD, MIXED, YARD } from '../model/support.js';
import { SimCloud } from '../sim/cloud.js';
import { jsonLines } from '../sim/inputs.js';
import { HOUR } from '../sim/triggers.js';
import { snapshotPath, takeSnapshot } from './snapshot.js';
import { finish, fleets, hardFleet, poison, probeRounds, SMALL_SHARDS, upload } from './support.js';

function save(cloud: SimCloud, name: string): void {
  const path = snapshotPath(STORED_VERSION, name);
  mkdirSync(new URL('.', path), { recursive: true });
  writeFileSync(path, `${JSON.stringify(takeSnapshot(cloud), null, 1)}\n`, { flag: 'wx' });
}

const SITES = [YARD, FIELD, MIXED, { ...YARD, id: 'twice', coverage: 2 }].map((site) => ({ ...site, certify: true }));

const finished = new SimCloud();
poison(finished, 1);
await finish(finished, upload(finished, 'north.jsonl', fleets(2) + jsonLines(SITES)));
save(finished, 'finished');

const STEPWISE = { probes: 2, probeSeconds: 0 };
const listed = [
  { id: 'west', x: 0.4, battery: 1 },
  { id: 'east', x: 0.3, battery: 2 },
];
const batch = [
  fleets(2),
  hardFleet('hard', 60, { ...STEPWISE, timeLimit: 30, tolerance: 2e-3 }),
  `${JSON.stringify({ id: 'listed', moveCost: 1, alpha: 2, order: ['east', 'west'], sensors: listed, ...STEPWISE })}\n`,
  `${JSON.stringify({ id: 'static', moveCost: 'static', alpha: 1, sensors: listed })}\n`,
  '{"id": "empty", "moveCost": 1, "alpha": 2, "sensors": []}\n',
  jsonLines(SITES.map((site) => ({ ...site, ...STEPWISE }))),
];
const sweep = { family: 'scatter', sensors: 3, moveCost: [1, 2], alpha: 2, order: 'given', ...STEPWISE };
const running = new SimCloud({ settings: { ...SMALL_SHARDS, turnSeconds: 0.002 } });
const { run } = await upload(running, 'mixed.jsonl', batch.join(''));
await upload(running, 'grid.json', JSON.stringify({ sweep }));
const hardHasMoved = () => probeRounds(running).some((at) => at.run === run && at.first === 2 && at.round === 1);
assert.ok(
  await running.runUntil(() => hardHasMoved() && running.store.keys(keys.finishedShards(run)).length > 0, HOUR),
);
save(running, 'half-finished');
