import assert from 'node:assert/strict';
import { DEFAULT_SETTINGS, SIZING } from '../../lib/pipeline/settings.js';
import { keys, PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { decodeMessage, type RunRecord } from '../../lib/pipeline/storage/records.js';
import { SimCloud } from './cloud.js';
import { Dice, FAULTS, type Rates } from './dice.js';
import { anyFile, batch, FLEET_KEY, sweep } from './inputs.js';
import type { Call, Invocation } from './invocation.js';
import { MINUTE } from './triggers.js';
import { type Command, User } from './user.js';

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
    const perEvent = ['duplicate', 'delay', 'drop', 'throttle'].includes(fault);
    const [least, most] = fault === 'hiddenVersion' ? [0.3, 1] : perEvent ? [0.01, 0.4] : [0.002, 0.08];
    if (dice.chance(0.55)) rates[fault] = dice.spread(least, most);
  }
  return rates;
}

/** A cloud, its faults and what its users do, all drawn from one seed. */
export class Scenario {
  readonly cloud: SimCloud;
  /** The text of everything that was uploaded, by ETag. */
  readonly texts = new Map<string, string>();
  readonly user: User;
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
    this.user = new User(this.cloud, dice, this.texts);
    this.fleet = batch(dice);
    this.cloud.store.write(FLEET_KEY, Buffer.from(this.fleet));
    for (const name of NAMES.slice(0, dice.pick([1, 1, 2, 3]))) this.planUploads(name);
    if (scheduled) this.planSchedule();
    if (dice.chance(0.15)) {
      this.poison = { key: `inbox/${NAMES[0]}`, index: dice.int(0, 3), role: dice.pick(['probe', 'aggregate']) };
    }
  }

  get faults(): number {
    return this.cloud.dice.faults + this.poisonings;
  }

  private planSchedule(): void {
    const { dice, cloud, user } = this;
    const text = dice.chance(0.8) ? sweep(dice, '2 hours') : '{"sweep": {}}';
    if (!text.includes('every') || dice.chance(0.3)) {
      this.texts.set(cloud.store.write(SCHEDULED_KEY, Buffer.from(text))?.etag ?? '', text);
      return;
    }
    const commands = [user.schedule(SCHEDULED_KEY, text, 7200), ...this.someCommands(SCHEDULED_KEY)];
    if (dice.chance(0.5)) commands.push(user.unschedule(SCHEDULED_KEY));
    user.inTurn(commands, this.faultMs);
  }

  private someCommands(key: string): Command[] {
    const { dice, user } = this;
    const commands = dice.chance(0.15) ? [user.cancel(key)] : [];
    if (dice.chance(commands.length > 0 ? 0.7 : 0.1)) commands.push(user.retry(key));
    if (dice.chance(0.2)) commands.push(user.list());
    return commands;
  }

  /** A name is uploaded either by picket or by another tool, which leaves no trace of an upload that it replaces. */
  private planUploads(name: string): void {
    const { dice, user } = this;
    const files = { A: anyFile(dice), B: anyFile(dice) };
    const key = PREFIXES.inbox + name;
    const byPicket = dice.chance(0.6);
    const commands = [...dice.pick(['A', 'A', 'A', 'AA', 'AB', 'ABA'])].flatMap((letter) => {
      const text = files[letter as 'A' | 'B'];
      if (byPicket) return [user.submit(key, text), ...this.someCommands(key)];
      return dice.chance(0.1) ? [user.copy(key, text), user.cancel(key)] : [user.copy(key, text)];
    });
    user.inTurn(commands, this.faultMs);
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
