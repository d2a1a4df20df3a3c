import type { InstanceDefaults } from '../../formats/defaults.js';
import type { Status } from '../../model/result.js';
import type { Usage } from '../billing.js';
import type { Store } from '../ports.js';
import { keys } from './keys.js';
import { publish, read, readTagged } from './objects.js';

export type Counts = Record<Status, number>;

/** The exact object that a run reads. */
export interface Input {
  key: string;
  etag: string;
  version?: string;
  /** A hash of the key, the version (else the ETag) and the options in the metadata. */
  fingerprint: string;
}

/** How far the search for a hard instance has come. */
export interface Search {
  /** The instance's place in the run, from 0. */
  index: number;
  id: string;
  /** Of the best deployment so far; 0 before there is one. */
  lifetime: number;
  upperBound: number;
  /** How far the bound is above the lifetime, as a fraction of it; null before there is a deployment. */
  gap: number | null;
  /** The lifetime's unit, where the input gives one. */
  unit?: string;
}

/** status.json shows this many searches at once, so that few jobs compete to write it. */
export const MAX_SEARCHES = 10;

/** A run's status.json. Times are ISO 8601. */
export interface RunStatus {
  formatVersion: 1;
  run: string;
  /** The input's key without `inbox/` or `sweeps/`. */
  name: string;
  state: 'running' | 'done' | 'rejected';
  input: Input;
  /** When the input was uploaded, or the sweep fell due. */
  submittedAt: string;
  startedAt: string;
  updatedAt: string;
  finishedAt?: string;
  /** The run that this one retries. */
  retryOf?: string;
  /** Null until the input has been read. */
  instances: number | null;
  /** How many instances have their result. */
  finished: number;
  /** Some of the hard instances that are being searched; only while the run is `running`. */
  searching?: Search[];
  /** By status; present once the run is `done`. */
  counts?: Counts;
  /** The files beside this one; present once the run is `done`. */
  files?: string[];
  /** The flags that the input was read with. */
  flags?: InstanceDefaults;
  /** How the input was read, and what in it was ignored. */
  notices?: string[];
  cancelled?: boolean;
  /** How many results are `feasible` only because a cancel stopped their search. */
  stopped?: number;
  /** Why the run was `rejected`. */
  error?: string;
  /** The run was rejected only because its input changed before it had been read. */
  replaced?: boolean;
  /** What the run used, and its cost at list prices; present once it is `done`. */
  usage?: Usage & { shards: number; rounds: number; probeJobs: number; dollars: number; pricesAsOf: string };
  /** Counts the writes, so that no ETag recurs. */
  revision: number;
}

/** The notice for a spec in the inbox that has a period. */
export const RUNS_ONCE = 'This sweep runs once, whatever its "every". To repeat it, use `picket schedule add`.';

const MAX_RACES = 50;

type Change = Partial<RunStatus> | null;

export function readStatus(store: Store, inputKey: string, run: string): Promise<RunStatus | null> {
  return read<RunStatus>(store, keys.status(inputKey, run));
}

/**
 * Changes a running run's status, again if another writer came between, and says whether it did.
 * One that has ended never changes.
 */
export async function advanceStatus(
  store: Store,
  inputKey: string,
  run: string,
  now: number,
  change: (status: RunStatus) => Change | Promise<Change>,
): Promise<boolean> {
  const key = keys.status(inputKey, run);
  for (let race = 0; race < MAX_RACES; race++) {
    const current = await readTagged<RunStatus>(store, key);
    if (current === null || current.value.state !== 'running') return false;
    const changes = await change(current.value);
    if (changes === null) return false;
    // The writer that came between may have read a later time.
    const updatedAt = new Date(Math.max(now, Date.parse(current.value.updatedAt))).toISOString();
    const next = { ...current.value, ...changes, updatedAt, revision: current.value.revision + 1 };
    if (await publish(store, key, next, current)) return true;
  }
  throw new Error(`${key} kept changing under ${MAX_RACES} attempts to write it`);
}
