import type { Command } from 'commander';
import { addExamples, addInstanceFlags, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('verify')
    .summary('check results against their instances')
    .description(
      'Check results against their instances, trusting nothing in them. Give the flags that they were solved with, ' +
        "unless they are in a run's folder, which records them.",
    )
    .argument('<file>', 'the batch or sweep that was solved')
    .argument('<results>', "its results.jsonl or the run's folder, or the output of --json; - reads standard input")
    .option('--json', 'print {"id", "ok", "bound", "faults", "certifiedBound"} for each instance, one per line');
  addInstanceFlags(command);
  addExamples(
    command,
    'picket verify fleet.csv results',
    'picket solve fleet.json --certify --json | picket verify fleet.json -',
  );
  command.action(async (file: string, results: string, flags: { json?: boolean }) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/verify.js')).verifyFile(file, results, defaults, flags.json ?? false);
  });
}
