import assert from 'node:assert/strict';
import { cancelRun, submit } from '../../lib/pipeline/client.js';
import { DEFAULT_SETTINGS, SIZING } from '../../lib/pipeline/settings.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import { decodeMessage, type RunRecord } from '../../lib/pipeline/storage/records.js';
import { SimCloud } from './cloud.js';
import { Dice, FAULTS, type Rates } from './dice.js';
import { anyFile, batch, FLEET_KEY, sweep } from './inputs.js';
import type { Call, Invocation } from './invocation.js';
import { MINUTE } from './triggers.js';

const NAMES = ['a.jsonl', 'b c+d (1).jsonl', 'süd/围栏 🚧.jsonl'];
export const SCHEDULED_KEY = 'sweeps/nightly.json';
/** Longer than any simulation, so that stall recovery never acts. */
const NEVER_SECONDS = 1e7;

/** An instance that kills whatever works on it, as one that runs out of memory does. */
export interface Poison {
  key: string;
  index: number;
  role: 'probe' | 'aggregate';
}

/** Each seed leaves some faults out altogether, because a frequent fault hides what a rare one would show. */
function drawRates(dice: Dice): Rates {
  if (dice.chance(0.05)) return {};
  const rates: Rates = {};
  for (const fault of FAULTS) {
    const perEvent = fault === 'duplicate' || fault === 'delay' || fault === 'drop';
    if (dice.chance(0.55)) rates[fault] = perEvent ? dice.spread(0.01, 0.4) : dice.spread(0.002, 0.08);
  }
  return rates;
}

/** A cloud, its faults and what its users do, all drawn from one seed. */
export class Scenario {
  readonly cloud: SimCloud;
  /** The text of everything that was uploaded, by ETag. */
  readonly texts = new Map<string, string>();
  readonly cancelled = new Set<string>();
  readonly fleet: string;
  readonly faultMs: number;
  poison: Poison | null = null;
  private poisonings = 0;
  private readonly dice: Dice;

  constructor(seed: number, trace?: (line: string) => void) {
    const dice = new Dice(-seed - 1);
    const rates = drawRates(dice);
    const [versioned, scheduled] = [dice.chance(0.5), dice.chance(0.1)];
    // Where no event is lost, redelivery and dead letters must be enough, and stall recovery must not cover for them.
    // Without versions, replacing a file loses the older one's event, and a tick has no second try.
    const lossless = rates.drop === undefined && versioned && !scheduled;
    const stallSeconds = lossless && dice.chance(0.8) ? NEVER_SECONDS : DEFAULT_SETTINGS.stallSeconds;
    const sizing = { ...SIZING, shardSeconds: dice.spread(1e-4, 2e-3) };
    const settings = { stallSeconds, sizing, turnSeconds: dice.pick([1, 60]) };
    this.dice = dice;
    this.cloud = new SimCloud({ seed, trace, settings, versioned, concurrency: dice.int(1, 6) });
    this.cloud.dice.rates = rates;
    this.cloud.onCall = (invocation, call) => this.kills(invocation, call);
    this.cloud.triggers.onSent = (body, times) =>
      assert.ok(
        times <= 1 + this.faults,
        `${this.faults} faults led to ${times - 1} messages beyond the one needed: ${body}`,
      );
    this.faultMs = dice.spread(MINUTE, 240 * MINUTE);
    this.fleet = batch(dice);
    this.cloud.store.write(FLEET_KEY, Buffer.from(this.fleet));
    for (const name of NAMES.slice(0, dice.pick([1, 1, 2, 3]))) this.planUploads(name);
    if (scheduled) this.schedule(dice.chance(0.8) ? sweep(dice, '2 hours') : '{"sweep": {}}');
    if (dice.chance(0.15)) {
      this.poison = { key: `inbox/${NAMES[0]}`, index: dice.int(0, 3), role: dice.pick(['probe', 'aggregate']) };
    }
  }

  get faults(): number {
    return this.cloud.dice.faults + this.poisonings;
  }

  private schedule(text: string): void {
    this.texts.set(this.cloud.store.write(SCHEDULED_KEY, Buffer.from(text))?.etag ?? '', text);
  }

  private planUploads(name: string): void {
    const { dice, cloud } = this;
    const files = { A: anyFile(dice), B: anyFile(dice) };
    let at = 0;
    for (const letter of dice.pick(['A', 'A', 'A', 'AA', 'AB', 'ABA'])) {
      const text = files[letter as 'A' | 'B'];
      const cancelAfter = dice.chance(0.1) ? dice.spread(1, 20_000) : null;
      at += dice.spread(1, this.faultMs / 4);
      cloud.act(at, async (store) => {
        const ref = await submit(store, name, Buffer.from(text));
        this.texts.set(ref.uploaded?.etag ?? '', text);
        if (cancelAfter === null) return;
        this.cancelled.add(ref.run);
        cloud.act(cancelAfter, (later) => cancelRun(later, ref));
      });
    }
  }

  /** A probe dies on the way to its report, and the aggregator on reading one. */
  private kills({ role, subject }: Invocation, { op, target }: Call): boolean {
    if (role !== this.poison?.role || op !== (role === 'probe' ? 'write' : 'read')) return false;
    const message = decodeMessage(subject);
    if (message.type === 'assemble' || !target.includes('/report-')) return false;
    const { run, first, end } = message.at;
    const { key, index } = this.poison;
    if (this.cloud.store.json<RunRecord>(keys.open(run))?.input.key !== key) return false;
    if (index < first || index >= end) return false;
    this.poisonings++;
    return true;
  }
}
