import { Command, CommanderError } from 'commander';
import { InputError } from '../lib/model/input-error.js';
import manifest from '../package.json' with { type: 'json' };
import { fileError } from './batch/files.js';
import { EXIT } from './terminal/exit.js';
import { addExamples } from './terminal/flags.js';
import { note } from './terminal/output.js';

type Register = (program: Command) => void;

function createProgram(commands: readonly Register[]): Command {
  const program = new Command('picket')
    .description('Place battery-powered mobile sensors on a barrier so that it stays covered for as long as possible.')
    .version(manifest.version)
    .showHelpAfterError('(--help shows the usage)')
    .configureOutput({ outputError: (text) => note(text.trimEnd().replace(/^error:/, 'picket:')) })
    .exitOverride();
  for (const register of commands) register(program);
  return addExamples(
    program,
    'picket run robots.csv --barrier fence.kml',
    'picket solve fleet.json --json',
    'picket solve --help',
  );
}

/** Tells the user what went wrong, without a stack trace, and returns the exit status. */
function complain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.answered : EXIT.unusable;
  if (error instanceof InputError) note(`picket: ${error.message}`);
  else if (process.env.PICKET_DEBUG && error instanceof Error) note(error.stack ?? error.message);
  else note(`picket: ${error instanceof Error ? error.message : error}\n(PICKET_DEBUG=1 shows where this happened)`);
  return EXIT.unusable;
}

/** Runs the command that this process's arguments name. */
export function start(commands: readonly Register[]): void {
  // When its reader has gone, as after `| head`, a command ends quietly with the status that SIGPIPE would give it.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(EXIT.pipeClosed);
    process.exit(complain(fileError('write', 'standard output', error)));
  });
  process.stderr.on('error', () => {});
  process.on('uncaughtException', (error) => process.exit(complain(error)));

  createProgram(commands)
    .parseAsync()
    .catch((error: unknown) => {
      process.exitCode = complain(error);
      // A pipe that stays open would keep the command from ending.
      if (process.argv.includes('-')) process.stdin.destroy();
    });
}
