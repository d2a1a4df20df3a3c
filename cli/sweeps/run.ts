import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import { counted, grouped } from '../../lib/model/text.js';
import { TARIFF } from '../../lib/pipeline/billing.js';
import { estimateRun, type Range } from '../../lib/pipeline/planning/planner.js';
import { DEFAULT_SETTINGS } from '../../lib/pipeline/settings.js';
import { varying } from '../../lib/sweeps/grid.js';
import { type LocalSweep, openSweep, readLocal } from '../batch/input.js';
import type { ResultFlags } from '../bucket/flags.js';
import { EXIT } from '../terminal/exit.js';
import { note, print } from '../terminal/output.js';

const rough = (value: number): string => value.toLocaleString('en-US', { maximumSignificantDigits: 2 });
const money = (dollars: number): string => `$${dollars >= 0.1 && dollars < 10 ? dollars.toFixed(2) : rough(dollars)}`;

function between(range: Range, text: (value: number) => string): string {
  return [...new Set(range.map(text))].join(' to ');
}

function duration(hours: number): string {
  if (hours >= 2) return `${rough(hours)} hours`;
  return hours * 60 >= 2 ? `${rough(hours * 60)} minutes` : `${rough(hours * 3600)} seconds`;
}

/** Prints what a sweep would take, from the plan that the pipeline would make for it. */
export async function dryRun({ sweep, entries }: LocalSweep, flags: SweepFlags): Promise<void> {
  const { maxRunHours = DEFAULT_SETTINGS.maxRunHours } = flags;
  const invalid = { count: 0, first: '' };
  async function* watched(): ReturnType<typeof entries> {
    for await (const entry of entries()) {
      if (entry.problem === null && invalid.count++ === 0) invalid.first = `${entry.id}: ${entry.error}`;
      yield entry;
    }
  }
  const estimate = await estimateRun(sweep.from === null ? sweep : watched(), undefined, sweep.baselines);
  const axes = varying(sweep.grid).map(({ name, values }) => `${grouped(values.length)} ${name}`);
  const each = counted(estimate.instances / sweep.cells, sweep.from === null ? 'seed' : 'instance');
  const lines = [
    ['cells', grouped(sweep.cells) + (axes.length > 0 ? ` (${axes.join(' × ')})` : '')],
    ['instances', `${grouped(estimate.instances)} (${each} per cell)`],
    ['sensors', grouped(estimate.sensors)],
    ['jobs', `${between(estimate.jobs, grouped)} (${counted(estimate.shards, 'shard')})`],
    ['requests', `${between(estimate.requests, grouped)} (S3 and SQS)`],
    ['compute', `at most ${duration(estimate.worstCaseHours)}, summed over all functions`],
    ['cost', `${between(estimate.dollars, money)} on AWS (list prices, ${TARIFF.region}, ${estimate.pricesAsOf})`],
  ];
  await print(
    flags.json
      ? `${JSON.stringify({ cells: sweep.cells, ...estimate })}\n`
      : lines.map(([name, text]) => `${name.padEnd(11)}${text}\n`).join(''),
  );
  if (estimate.worstCaseHours > maxRunHours) {
    note(
      `A run would be rejected: its worst case is past the cap of ${grouped(maxRunHours)} hours. ` +
        'Lower timeLimit or probes, split the sweep, or raise --max-run-hours.',
    );
  }
  if (invalid.count === 0) return;
  note(`${counted(invalid.count, 'instance')} would be invalid. The first is ${invalid.first}`);
  process.exitCode = EXIT.faulty;
}

export interface SweepFlags extends ResultFlags {
  dryRun?: boolean;
  maxRunHours?: number;
  threads?: number;
}

export async function runSweep(file: string, defaults: InstanceDefaults, flags: SweepFlags): Promise<void> {
  const content = await readLocal(file, defaults);
  if (content.kind !== 'sweep') {
    throw new InputError(
      `${file === '-' ? 'Standard input' : file} is not a sweep, which is a JSON object with a field "sweep". ` +
        'To solve a batch, use "picket run"; to vary one, name it in a spec: {"sweep": {"from": FILE, "alpha": [1, 2]}}.',
    );
  }
  const local = await openSweep(file, content.spec, defaults);
  if (flags.dryRun) return dryRun(local, flags);

  // Standard input cannot be read again.
  const body = file === '-' ? Buffer.from(JSON.stringify(content.spec, keepInfinity)) : undefined;
  const { out, json, maxRunHours, threads } = flags;
  await (await import('../local/run.js')).runLocally({
    file,
    body,

    defaults,
    out,
    json,
    maxRunHours,
    threads,
  });
}

/** A valid spec holds Infinity only as a cost of movement, and JSON would turn it into null. */
const keepInfinity = (_: string, value: unknown): unknown => (value === Infinity ? 'static' : value);
