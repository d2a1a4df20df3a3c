import type { Command } from 'commander';
import type { AdviseFlags } from '../batch/advise.js';
import type { SolveFlags } from '../batch/solve.js';
import { addExamples, addInstanceFlags, addThreadsFlag, instanceDefaults } from '../terminal/flags.js';

const FILE_HELP = 'the fleet, in any form that solve reads; - reads standard input';
const JSON_HELP = 'print one JSON object per instance, and nothing else';

function registerAdvise(program: Command): void {
  const command = program
    .command('advise')
    .summary('say what it takes to reach a lifetime')
    .description(
      'Say whether a fleet lasts until a target, and if not, which batteries, recharge or new sensors would.',
    )
    .argument('<file>', FILE_HELP)
    .requiredOption('--target <time>', 'the lifetime to reach: a number, or such as 30d where units are known')
    .option('--depot <place>', 'where new sensors start: X on a line, X,Y on a site, LAT,LON on the globe')
    .option('--json', JSON_HELP);
  addInstanceFlags(addThreadsFlag(command));
  addExamples(
    command,
    'picket advise robots.csv --barrier fence.kml --target 30d',
    'picket advise fleet.json --target 500 --depot 0 --json',
  );
  command.action(async (file: string, flags: AdviseFlags) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/advise.js')).adviseFile(file, defaults, flags);
  });
}

function registerScore(program: Command): void {
  const command = program
    .command('score')
    .summary('say how long a placement of your own lasts')
    .description("Say how long a placement keeps the barrier watched, where it has holes, and how long picket's does.")
    .argument('<file>', FILE_HELP)
    .argument('<placement>', "a table in the form of deployments.csv, with or without radii, or a run's folder")
    .option('--json', JSON_HELP);
  addInstanceFlags(addThreadsFlag(command));
  addExamples(
    command,
    'picket score robots.csv mine.csv --barrier fence.kml',
    'picket score fleet.json mine.xlsx --json',
  );
  command.action(async (file: string, placement: string, flags: SolveFlags) => {
    const defaults = instanceDefaults(flags);
    await (await import('../batch/score.js')).scoreFile(file, placement, defaults, flags);
  });
}

export function register(program: Command): void {
  registerAdvise(program);
  registerScore(program);
}
