import type { Command } from 'commander';
import { addResultFlags, positiveNumber, type ResultFlags } from '../bucket/flags.js';
import { addExamples, addInstanceFlags, addThreadsFlag, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('run')
    .summary('take a batch through the whole pipeline, on this machine')
    .description("Take a batch through the whole pipeline on an embedded local cloud, and save the run's files.")
    .argument('<file>', 'a batch or a sweep; - reads standard input');
  addResultFlags(command).option(
    '--max-run-hours <hours>',
    'reject a run whose worst case is longer (default: 100)',
    positiveNumber,
  );
  addInstanceFlags(addThreadsFlag(command));
  addExamples(
    command,
    'picket run robots.csv --barrier fence.kml',
    'picket run fleet.json --out results',
    'picket run fleet.csv --length 300 --move-cost 0.05 --alpha 2',
  );
  command.action(async (file: string, flags: ResultFlags & { maxRunHours?: number; threads: number }) => {
    const defaults = instanceDefaults(flags);
    const { isSweep, runLocally } = await import('../local/run.js');
    // A sweep may name a batch on disk, which must be put in the bucket with it.
    if (await isSweep(file)) return (await import('../sweeps/run.js')).runSweep(file, defaults, flags);
    const { out, json, maxRunHours, threads } = flags;
    await runLocally({ file, defaults, out, json, maxRunHours, threads });
  });
}
