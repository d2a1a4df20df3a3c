import type { InstanceDefaults } from '../../formats/defaults.js';
import type { Digest } from '../../report/digest.js';
import type { Bracket } from '../../solver/search.js';
import type { Usage } from '../billing.js';
import type { Delivery, Store } from '../ports.js';
import { type InstanceRange, keys, shortHash } from './keys.js';
import { type Commit, checkVersion, create, mustRead, SHARED_VERSION } from './objects.js';
import type { Input, Search } from './status.js';

/** What defines a run. It is stored as the run's entry under `work/open/`, and in each request to start it. */
export interface RunRecord {
  run: string;
  input: Input;
  submittedAt: string;
  retryOf?: string;
}

/** A sweep as the user wrote it. */
export interface SweepSource {
  spec: unknown;
  defaults: InstanceDefaults;
}

export interface PlannedShard extends InstanceRange {
  probes: number;
  /** A retry reads the first run's pack, and starts at round 1 from what that run had settled. */
  retry?: PackName;
}

/** The barrier file as a run read it. */
export interface BarrierCopy {
  key: string;
  /** Its name among the run's files. */
  name: string;
}

/** The commit of ingest, for a run that goes ahead. */
export interface RunPlan extends Commit {
  instances: number;
  /** The shards that have work to do. */
  shards: PlannedShard[];
  sweep?: SweepSource;
  flags?: InstanceDefaults;
  barrier?: BarrierCopy;
  notices: string[];
  /** For a retry: some of the searches that it takes up. */
  searching?: Search[];
  /** When the oldest file that this run relies on was written. */
  since: number;
  usage: Usage;
}

/** The commit of ingest, for a run that does not. */
export interface Rejection extends Commit {
  error: string;
  /** What had been said of the input by then. */
  notices?: string[];
  replaced?: boolean;
}

/** What is known of one instance: nothing yet, a bracket, or why the solver broke on it. */
export type Slot = { bracket?: Bracket; error?: string };

/** The commit of a probe job: one slot for each instance, or none at all in a cancelled run. */
export interface ProbeReport extends Commit {
  slots: Slot[];
  usage: Usage;
}

/** What a shard has come to, and what it has used on the way. */
export interface ShardState {
  slots: Slot[];
  /** How often this instance, alone in its shard, has been given up on. */
  strikes: number;
  probeJobs: number;
  usage: Usage;
}

/** A shard's part of each of the run's files, one after the other in one object. */
export interface ShardText {
  key: string;
  /** Three, or five with the plan files. */
  lengths: number[];
  /** Absent where its CSV rows may have only the columns of version 1. */
  wide?: boolean;
}

export interface Finish {
  next: 'finish';
  text: ShardText;
  digest: Digest;
  pack: PackName;
  probes: number;
  /** How many results are `feasible` only because a cancel stopped their search. */
  stopped?: number;
  /** Where the hard ones among those stand. */
  searching?: Search[];
}

export type Next =
  { next: 'probe'; searching?: Search[] } | { next: 'halve' } | { next: 'abandon'; cause: string } | Finish;

/**
 * The commit of a round. The aggregator and recovery compete for this one key,
 * so a shard is never both finished and halved.
 */
export type Verdict = Commit & ShardState & Next;

/** The verdict that called for this round; null for a shard's first. */
export function previousVerdict(store: Store, at: Round): Promise<Verdict | null> {
  if (at.round === 0) return Promise.resolve(null);
  return mustRead<Verdict>(store, keys.verdict({ ...at, round: at.round - 1 }));
}

export function firstRounds(run: string, plan: RunPlan): Round[] {
  return plan.shards.map(({ first, end, probes, retry }) => ({
    run,
    first,
    end,
    round: retry === undefined ? 0 : 1,
    probes,
    pack: retry ?? { run, first, end },
    total: plan.instances,
  }));
}

/** Where a shard's instances are stored. The halves of a shard, and its retry, keep reading the same pack. */
export interface PackName extends InstanceRange {
  run: string;
}

/** One round of one shard. */
export interface Round extends InstanceRange {
  run: string;
  round: number;
  /** Probe jobs per round. */
  probes: number;
  pack: PackName;
  /** How many instances the whole run has. */
  total: number;
}

export type ProbeMessage = { type: 'probe'; at: Round; probe: number };
/** `early` asks for the verdict of a cancelled run's round without waiting for its probes. */
export type AggregateMessage = { type: 'aggregate'; at: Round; early?: true } | { type: 'assemble'; run: string };
export type Message = ProbeMessage | AggregateMessage;

export function encodeMessage(message: Message): string {
  return JSON.stringify({ formatVersion: SHARED_VERSION, ...message });
}

export function decodeMessage(body: string): Message {
  const message = JSON.parse(body) as Message;
  checkVersion(message, 'A queue message', SHARED_VERSION);
  return message;
}

export function runOfJob(message: Message): string {
  return message.type === 'assemble' ? message.run : message.at.run;
}

/** Where a job notes that it has started on a later delivery. */
export function redeliveryKey(message: Message): string {
  return keys.redelivery(runOfJob(message), shortHash(message));
}

/**
 * Reads a job's message. One that comes again leaves a mark, because SQS counts a delivery that Lambda throttled like
 * one that crashed, and recovery must tell them apart. A first delivery, which is nearly always the last, is spared it.
 */
export async function receiveJob(store: Store, { body, again }: Delivery): Promise<Message> {
  const message = decodeMessage(body);
  if (again) await create(store, redeliveryKey(message), {});
  return message;
}

export function probeMessages(at: Round): string[] {
  return Array.from({ length: at.probes }, (_, probe) => encodeMessage({ type: 'probe', at, probe }));
}

export function halves(at: Round): Round[] {
  const middle = (at.first + at.end) >>> 1;
  return [
    { ...at, end: middle, round: 0 },
    { ...at, first: middle, round: 0 },
  ];
}
