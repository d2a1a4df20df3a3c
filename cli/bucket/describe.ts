/** Runs and schedules, in words. */
import { STATUSES } from '../../lib/model/result.js';
import { counted, grouped, printable, shown } from '../../lib/model/text.js';
import type { KnownRun } from '../../lib/pipeline/lookup.js';
import { labelOf } from '../../lib/pipeline/storage/keys.js';
import type { Search } from '../../lib/pipeline/storage/status.js';
import { formatTable, searchProgress } from '../terminal/table.js';

export const SLOW_START_MS = 30_000;
export const SLOW_START =
  'The run has not started yet. S3 may be slow to announce a file, above all in the first minutes of a new bucket. ' +
  'picket looks for it again, so there is no need to submit it twice; that can take 25 minutes, or 90 for a retry.';

const searchText = ({ lifetime, upperBound, unit }: Search): string =>
  searchProgress(lifetime, upperBound, { time: unit });

function stageOf(run: KnownRun | null): string {
  if (run?.startedAt === undefined) return 'starting the run';
  if (run.instances === null) return 'reading the input';
  return `${grouped(run.finished)} of ${counted(run.instances, 'instance')} finished`;
}

/** One line on a run that is under way, with the search whose gap is widest. */
export function progressOf(run: KnownRun | null): string {
  const [widest] = run?.searching?.toSorted((a, b) => (b.gap ?? Infinity) - (a.gap ?? Infinity)) ?? [];
  if (widest === undefined) return stageOf(run);
  if (run?.instances === 1) return searchText(widest);
  return `${stageOf(run)}; ${shown(widest.id)}: ${searchText(widest)}`;
}

function outcome(run: KnownRun): string {
  if (run.state === 'running') return stageOf(run);
  if (run.state === 'rejected') return run.error ?? '';
  const counts = STATUSES.flatMap((name) => (run.counts?.[name] ? `${grouped(run.counts[name])} ${name}` : []));
  return `${counts.join(', ')}${run.cancelled ? ' (cancelled)' : ''}`;
}

export function isSlowToStart({ startedAt, updatedAt }: KnownRun): boolean {
  return startedAt === undefined && Date.now() - Date.parse(updatedAt) > SLOW_START_MS;
}

/** `others` are the open runs of the same name. */
export function describeRun(run: KnownRun, others: KnownRun[] = []): string {
  const { usage } = run;
  const fields = [
    ['name', labelOf(run.input.key)],
    ['run', run.run],
    ['retry of', run.retryOf],
    ['state', `${run.state}: ${outcome(run)}`],
    ...(run.searching ?? []).map((search) => ['search', `${search.id}: ${searchText(search)}`]),
    ['started', run.startedAt],
    ['finished', run.finishedAt],
    ['used', usage && `${counted(usage.probeJobs, 'probe job')}, $${usage.dollars.toPrecision(2)} at AWS list prices`],
    ...(run.notices ?? []).map((notice) => ['note', notice]),
    ['note', isSlowToStart(run) ? SLOW_START : undefined],
    ...others.map((other) => ['also open', `run ${other.run} of ${labelOf(other.input.key)}: ${progressOf(other)}`]),
  ];
  return fields.map(([label = '', text]) => (text ? `${label.padEnd(10)}${printable(text)}\n` : '')).join('');
}

export function describeRuns(runs: KnownRun[]): string {
  if (runs.length === 0) return 'The bucket has no runs yet.\n';
  const rows = runs.map((run) => [labelOf(run.input.key), run.state, run.run, run.startedAt ?? '-', outcome(run)]);
  const table = formatTable([['name', 'state', 'run', 'started', 'outcome'], ...rows]);
  return runs.some(isSlowToStart) ? `${table}\n${SLOW_START}\n` : table;
}

const PERIOD_UNITS = { week: 604_800, day: 86_400, hour: 3600, minute: 60 };

export function periodText(seconds: number): string {
  const [unit, length] = Object.entries(PERIOD_UNITS).find(([, each]) => seconds % each === 0) ?? ['second', 1];
  return counted(seconds / length, unit);
}

/** A line of `picket schedule list --json`. */
export interface ScheduleEntry {
  name: string;
  periodSeconds: number | null;
  /** When the next period begins. Its run starts within five minutes of that. */
  nextAt: string | null;
  /** Why it cannot run. */
  error?: string;
  latest: Pick<KnownRun, 'run' | 'state'> | null;
}

export function describeSchedule(entries: ScheduleEntry[]): string {
  if (entries.length === 0) return 'No sweep is scheduled.\n';
  const rows = entries.map(({ name, periodSeconds, nextAt, latest }) => [
    name,
    periodSeconds === null ? '-' : periodText(periodSeconds),
    nextAt ?? 'never',
    latest?.state ?? '-',
  ]);
  const errors = entries.map(({ name, error }) => (error === undefined ? '' : `${printable(`${name}: ${error}`)}\n`));
  return formatTable([['name', 'every', 'next', 'latest run'], ...rows]) + errors.join('');
}
