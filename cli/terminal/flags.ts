import type { Command } from 'commander';
import { DEFAULT_NAMES, type InstanceDefaults, parseDefaults } from '../../lib/formats/defaults.js';
import { flagName, SETTING_NAMES, SETTINGS } from '../../lib/model/fields.js';

/** Adds a flag for each instance field, and those that settle how a file is read. */
export function addInstanceFlags(command: Command): Command {
  command.optionsGroup('Fields for instances that leave them out:');
  for (const name of SETTING_NAMES) {
    const { placeholder = 'number', meaning, default: fallback } = SETTINGS[name];
    const help = fallback === undefined ? meaning : `${meaning} (default: ${fallback})`;
    command.option(`--${flagName(name)} <${placeholder}>`, help);
  }
  return command
    .optionsGroup('When a file is ambiguous:')
    .option('--decimal <mark>', '"point" or "comma": settles a number such as 1,200')
    .option('--encoding <name>', 'the code page of text that is neither Unicode nor Windows-1252')
    .option('--sheet <name>', 'the sheet to read when several hold a table')
    .optionsGroup('Options:');
}

/** The values of those flags among a command's options. Throws an InputError for a wrong one. */
export function instanceDefaults(options: object): InstanceDefaults {
  const texts = Object.fromEntries(Object.entries(options).filter(([key]) => DEFAULT_NAMES.some((n) => n === key)));
  return parseDefaults(texts, (name) => `--${flagName(name)}`);
}

/** Ends a command's help with examples. */
export function addExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  ${example}`).join('\n');
  return command.addHelpText('after', `\nExample${examples.length > 1 ? 's' : ''}:\n${lines}`);
}
