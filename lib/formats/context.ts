import { SETTING_NAMES, type Setting } from '../model/fields.js';
import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import type { Entry, Problem } from '../model/problem.js';
import { counted, grouped, shown } from '../model/text.js';
import type { InstanceDefaults } from './defaults.js';
import { type BarrierFile, barrierFor } from './geo/lines.js';

export type Notice = (text: string) => void;

/** What a file holds. `count` is the number of entries, where it is known in advance. */
export type Content =
  { kind: 'batch'; entries: AsyncIterable<Entry>; count?: number } | { kind: 'sweep'; spec: unknown };

/** What every reader is given besides the file. */
export interface ReadContext {
  defaults: InstanceDefaults;
  /** For the instances that have no barrier of their own. */
  barrier?: BarrierFile;
  /** Hears, once each, of what was ignored or assumed. */
  notice: Notice;
}

/** How an instance's sensors give their starts. `offLine` says that they have more than an `x`. */
export interface Starts {
  globe: boolean;
  offLine: boolean;
  lengthUnit?: string;
}

/** Hands the barrier file to an instance that has no barrier. */
export function supplyBarrier(
  instance: Record<string, unknown>,
  starts: Starts,
  { barrier, notice }: ReadContext,
): void {
  if (barrier === undefined) return;
  // Beside starts off the line a length is no barrier, and validation refuses the pair.
  if (instance.barrier !== undefined || (instance.length !== undefined && !starts.offLine)) {
    notice(`Did not use --barrier for instances that give their own ${instance.barrier ? 'barrier' : 'length'}.`);
  } else instance.barrier = barrierFor(barrier, starts, notice);
}

/** Bounds on the shape of a file, far beyond any real one, that keep a reader's memory in proportion. */
export const SHAPE_LIMITS = {
  jsonDepth: 64,
  /** Characters in a table's row, or in a JSON instance apart from its long lists. */
  recordLength: 16 * 1024 * 1024,
  columns: 16_384,
  /** Rows, not counting blank ones, among which the header must be: it and 200 above it. */
  headRows: 201,
} as const;

/** A piece of text ends at a line end, unless it holds at least this much of its last line. */
export const LINE_LOOKAHEAD = 4096;

export function checkInstanceCount(count: number): void {
  if (count <= LIMITS.instancesPerRun) return;
  throw new InputError(
    `The file has more instances than the limit of ${grouped(LIMITS.instancesPerRun)} per run. ` +
      'Split it into several files.',
  );
}

const MOST_NOTICES = 20;

/** Whether a notice is the one that says how the file was read. */
export const isAccount = (text: string): boolean => /^Read [\d,]+ sensors?\b/.test(text);

/** Passes each text on once, and but for the account only the first few. */
export function sparingly(notice: Notice): Notice {
  const told = new Set<string>();
  return (text) => {
    if (isAccount(text)) notice(text);
    else if (told.size <= MOST_NOTICES && !told.has(text)) {
      told.add(text);
      notice(told.size > MOST_NOTICES ? `There are more remarks on the file than these ${MOST_NOTICES}.` : text);
    }
  };
}

/** Says how a file was read: how many sensors, from which columns, and which fields the file did not give. */
export class Account {
  private instances = 0;
  private sensors = 0;
  private invalid = 0;
  private readonly flagged = new Set<Setting>();
  /** For each default that decides the answer, how many instances took it. */
  private readonly defaulted = { senseCost: 0, noSenseCost: 0, length: 0, radius: 0, order: 0 };
  private told = false;

  /** The fields for which there is a flag. */
  readonly flags: readonly Setting[];

  constructor(private readonly context: ReadContext) {
    this.flags = SETTING_NAMES.filter((name) => context.defaults[name] !== undefined);
  }

  /** The flag's value for a field that an instance leaves out. */
  flag(name: Setting): unknown {
    this.flagged.add(name);
    return this.context.defaults[name];
  }

  /** `given` is the instance as it was validated; `hasCosts` says that its sensors give their own senseCost. */
  add(problem: Problem | null, given: Record<string, unknown>, hasCosts: boolean): void {
    this.instances++;
    if (problem === null) {
      this.invalid++;
      return;
    }
    const { defaulted } = this;
    this.sensors += problem.x.length;
    if (given.senseCost === undefined && !hasCosts) {
      const { senseCost, senseCosts } = problem;
      defaulted[senseCost === 1 || senseCosts?.includes(1) ? 'senseCost' : 'noSenseCost']++;
    }
    if (problem.radius === null) defaulted.radius++;
    if (problem.barrier !== undefined) return;
    if (given.length === undefined) defaulted.length++;
    if (given.order === undefined) defaulted.order++;
  }

  /** A table says what its columns became, and how many rows it has, valid or not. */
  tell(table?: { sensors: number; columns: string }): void {
    if (this.told) return;
    this.told = true;
    const { instances, invalid, defaulted } = this;
    const valid = instances - invalid;
    if (table === undefined && valid === 0) return;
    const count = table === undefined ? valid : instances;
    const within = count > 1 || count < instances ? ` in ${counted(count, 'instance')}` : '';
    const rest = count < instances ? `, beside ${counted(invalid, 'invalid one')}` : '';
    const flags = this.flags
      .filter((name) => this.flagged.has(name))
      .map((name) => `${name} ${shown(this.context.defaults[name])}`);
    const defaults = (Object.keys(DEFAULT_TEXTS) as (keyof typeof defaulted)[])
      .filter((name) => defaulted[name] > 0)
      .map(
        (name) => DEFAULT_TEXTS[name] + (defaulted[name] < valid ? ` (${counted(defaulted[name], 'instance')})` : ''),
      );
    this.context.notice(
      `Read ${counted(table?.sensors ?? this.sensors, 'sensor')}${within}${rest}${table?.columns ?? ''}.` +
        (flags.length > 0 ? ` From flags: ${flags.join(', ')}.` : '') +
        (defaults.length > 0 ? ` By default: ${defaults.join(', ')}.` : ''),
    );
  }
}

const DEFAULT_TEXTS = {
  senseCost: 'senseCost 1',
  noSenseCost: 'senseCost 0',
  length: 'length 1',
  radius: 'variable radii',
  order: 'free order',
};
