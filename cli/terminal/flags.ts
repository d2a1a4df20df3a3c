import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError } from 'commander';
import { DEFAULT_NAMES, type InstanceDefaults, parseDefaults } from '../../lib/formats/defaults.js';
import { flagName, SETTING_NAMES, SETTINGS } from '../../lib/model/fields.js';

/** Adds a flag for each instance field, and those that settle how a file is read. */
export function addInstanceFlags(command: Command): Command {
  command.optionsGroup('Fields for instances that leave them out:');
  command.option('--barrier <file>', 'the lines to watch, in GeoJSON, KML, KMZ, GPX or a table');
  for (const name of SETTING_NAMES) {
    const { placeholder = 'number', meaning, default: fallback } = SETTINGS[name];
    const help = fallback === undefined ? meaning : `${meaning} (default: ${fallback})`;
    command.option(`--${flagName(name)}${SETTINGS[name].switch ? '' : ` <${placeholder}>`}`, help);
  }
  return command
    .optionsGroup('When a file is ambiguous:')
    .option('--decimal <mark>', '"point" or "comma": settles a number such as 1,200')
    .option('--encoding <name>', 'the code page of text that is neither Unicode nor Windows-1252')
    .option('--sheet <name>', 'the sheet to read when several hold a table')
    .option('--hidden <choice>', '"read" or "skip": the hidden rows and columns of a sheet')
    .optionsGroup('Options:');
}

/** The values of those flags among a command's options. Throws an InputError for a wrong one. */
export function instanceDefaults(options: object): InstanceDefaults {
  const texts = Object.fromEntries(Object.entries(options).filter(([key]) => DEFAULT_NAMES.some((n) => n === key)));
  return parseDefaults(texts, (name) => `--${flagName(name)}`);
}

const MOST_THREADS = 256;

function threadCount(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MOST_THREADS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_THREADS}.`);
}

export function addThreadsFlag(command: Command): Command {
  const option = command.createOption('--threads <count>', 'how many threads solve at once').argParser(threadCount);
  return command.addOption(option.default(Math.min(availableParallelism(), MOST_THREADS), 'one for each core'));
}

/** Ends a command's help with examples. */
export function addExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  ${example}`).join('\n');
  return command.addHelpText('after', `\nExample${examples.length > 1 ? 's' : ''}:\n${lines}`);
}
