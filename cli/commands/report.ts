import type { Command } from 'commander';
import type { ReportFlags } from '../batch/report.js';
import { addExamples, addInstanceFlags, instanceDefaults } from '../terminal/flags.js';

export function register(program: Command): void {
  const command = program
    .command('report')
    .summary('draw results as one HTML page')
    .description(
      "Draw results as one HTML page that needs no network, with a sweep's charts as SVG files beside it. Give the " +
        "flags that they were solved with; a run's folder has its own on record.",
    )
    .argument('<file>', 'the batch or sweep that was solved')
    .argument('<results>', "its results.jsonl or the run's folder, or the output of --json; - reads standard input")
    .option('--out <file>', 'where to write the page; - is standard output', 'report.html')
    .option('--instance <id>', 'draw only this instance; may be repeated', (id, ids: string[] = []) => [...ids, id]);
  addInstanceFlags(command);
  addExamples(
    command,
    'picket solve fleet.json --json | picket report fleet.json -',
    'picket report batch.jsonl results.jsonl --instance north-fence --out north.html',
  );
  command.action(async (file: string, results: string, flags: ReportFlags) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/report.js')).writeReport(file, results, defaults, flags);
  });
}
