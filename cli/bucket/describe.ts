import { STATUSES } from '../../lib/model/result.js';
import { counted, grouped, printable } from '../../lib/model/text.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { formatTable } from '../terminal/table.js';
import { progressOf } from './collect.js';

function outcome(status: RunStatus): string {
  if (status.state === 'running') return progressOf(status);
  if (status.state === 'rejected') return status.error ?? '';
  const counts = STATUSES.flatMap((name) => (status.counts?.[name] ? `${grouped(status.counts[name])} ${name}` : []));
  return `${counts.join(', ')}${status.cancelled ? ' (cancelled)' : ''}`;
}

export function describeRun(status: RunStatus): string {
  const { usage } = status;
  const fields = [
    ['name', status.name],
    ['run', status.run],
    ['retry of', status.retryOf],
    ['state', `${status.state}: ${outcome(status)}`],
    ['started', status.startedAt],
    ['finished', status.finishedAt],
    ['used', usage && `${counted(usage.probeJobs, 'probe job')}, $${usage.dollars.toPrecision(2)} at AWS list prices`],
    ...(status.notices ?? []).map((notice) => ['note', notice]),
  ];
  return fields.map(([label = '', text]) => (text ? `${label.padEnd(10)}${printable(text)}\n` : '')).join('');
}

export function describeRuns(runs: RunStatus[]): string {
  if (runs.length === 0) return 'The bucket has no runs yet.\n';
  const rows = runs.map((status) => [status.name, status.state, status.startedAt, outcome(status)]);
  return formatTable([['name', 'state', 'started', 'outcome'], ...rows]);
}
