import { createHash } from 'node:crypto';

export const PREFIXES = {
  inbox: 'inbox/',
  sweeps: 'sweeps/',
  /** Barrier files, and batches that sweeps name in `from`. Storing one starts nothing. */
  fleets: 'fleets/',
  results: 'results/',
  scheduled: 'scheduled/',
  work: 'work/',
  /** One object for each run that has not ended. */
  open: 'work/open/',
  /** An object here asks ingest to start a run: a retry, a due sweep or an upload that was missed. */
  requests: 'work/requests/',
  /** An object here stops a run. */
  cancels: 'work/cancels/',
  runs: 'work/runs/',
  recovery: 'work/recovery/',
} as const;

/** A new object under one of these must invoke ingest. */
export const INGEST_TRIGGERS = [PREFIXES.inbox, PREFIXES.requests, PREFIXES.cancels] as const;

/** The instances from `first` up to but not including `end`, counted from 0 in input order. */
export interface InstanceRange {
  first: number;
  end: number;
}

/** How the copy of a run's barrier file is named among its files, before the extension. */
export const BARRIER_FILE = 'input-barrier';

export const MAX_KEY_BYTES = 1024;
/** Leaves room in a key for the run's id and a file name. */
const MAX_NAME_BYTES = 960;

export function shortHash(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 20);
}

/** Where the runs of an object under `inbox/` or `sweeps/` go. Ends in a slash. */
export function folderOf(inputKey: string): string {
  const root = inputKey.startsWith(PREFIXES.sweeps) ? PREFIXES.scheduled : PREFIXES.results;
  const name = nameOf(inputKey);
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return `${root}${name}/`;
  return `${root}${[...name].slice(0, 200).join('')}~${shortHash(name)}/`;
}

/** What the commands call an input. The same name may be in `inbox/` and on the schedule, so the latter keeps its prefix. */
export function labelOf(inputKey: string): string {
  return inputKey.startsWith(PREFIXES.sweeps) ? inputKey : nameOf(inputKey);
}

/** The key of a barrier file, which may be named with its prefix or without. */
export function fleetKey(name: string): string {
  return name.startsWith(PREFIXES.fleets) ? name : PREFIXES.fleets + name;
}

export function nameOf(inputKey: string): string {
  return inputKey.slice(inputKey.indexOf('/') + 1);
}

const pad = (value: number, width: number): string => String(value).padStart(width, '0');
export const rangeName = (range: InstanceRange): string => `${pad(range.first, 7)}-${pad(range.end, 7)}`;
const runRoot = (run: string): string => `${PREFIXES.runs}${run}/`;

type ShardName = InstanceRange & { run: string };
type RoundName = ShardName & { round: number };

export const keys = {
  latest: (inputKey: string): string => `${folderOf(inputKey)}latest.json`,
  file: (inputKey: string, run: string, file: string): string => `${folderOf(inputKey)}${run}/${file}`,
  status: (inputKey: string, run: string): string => keys.file(inputKey, run, 'status.json'),

  open: (run: string): string => `${PREFIXES.open}${run}`,
  requests: (run: string): string => `${PREFIXES.requests}${run}/`,
  request: (run: string, attempt: number): string => `${keys.requests(run)}${pad(attempt, 2)}`,
  cancel: (run: string): string => `${PREFIXES.cancels}${run}`,
  cursor: `${PREFIXES.recovery}cursor`,
  attempts: (run: string, step: string): string => `${PREFIXES.recovery}${run}/${step}/`,
  attempt: (run: string, step: string, attempt: number): string => `${keys.attempts(run, step)}${pad(attempt, 2)}`,

  fleet: (run: string): string => `${runRoot(run)}fleet`,
  barrier: (run: string, key: string): string => `${runRoot(run)}barriers/${shortHash(key)}`,
  redelivery: (run: string, job: string): string => `${runRoot(run)}redeliveries/${job}`,
  plan: (run: string): string => `${runRoot(run)}plan`,
  assembly: (run: string): string => `${runRoot(run)}assembly`,
  pack: (pack: ShardName): string => `${runRoot(pack.run)}packs/${rangeName(pack)}`,
  shard: (shard: ShardName): string => `${runRoot(shard.run)}shards/${rangeName(shard)}/`,
  round: (at: RoundName): string => `${keys.shard(at)}${pad(at.round, 5)}/`,
  report: (at: RoundName, probe: number): string => `${keys.round(at)}report-${pad(probe, 2)}`,
  throttles: (at: RoundName, job: string): string => `${keys.round(at)}throttled-${job}/`,
  ready: (at: RoundName): string => `${keys.round(at)}ready`,
  verdict: (at: RoundName): string => `${keys.round(at)}verdict`,
  text: (at: ShardName, requestId: string): string =>
    `${runRoot(at.run)}texts/${rangeName(at)}-${shortHash(requestId)}`,
  finishedShards: (run: string): string => `${runRoot(run)}finished/`,
  finished: (at: RoundName): string => `${keys.finishedShards(at.run)}${rangeName(at)}-${pad(at.round, 5)}`,
};

/** Reads back what `keys.finished` wrote. */
export function parseFinished(run: string, key: string): RoundName {
  const [first, end, round] = key.slice(keys.finishedShards(run).length).split('-').map(Number);
  return { run, first, end, round };
}
