import type { Command } from 'commander';
import { addExamples, addInstanceFlags, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('solve')
    .summary('solve a batch in this process, without the pipeline')
    .description('Solve a batch in this process. The answers are those of `picket run`; no files are written.')
    .argument('<file>', 'JSON, JSON Lines, a table (CSV, TSV, xlsx) or a sweep; - reads standard input')
    .option('--json', 'print one JSON result per line, and nothing else');
  addInstanceFlags(command);
  addExamples(
    command,
    'picket solve fleet.json',
    'picket solve fleet.csv --length 300 --move-cost 0.05 --alpha 2',
    'picket solve batch.jsonl.gz --time-limit 60 --json > results.jsonl',
  );
  command.action(async (file: string, flags: { json?: boolean }) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/solve.js')).solveFile(file, defaults, flags.json ?? false);
  });
}
