import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';

const page = readFileSync('docs/commands.md', 'utf8');
const program = new Command();
vi.doMock('../../cli/program.js', () => ({ start: (commands) => commands.map((register) => register(program)) }));
await import('../../cli/main.js');

const flagsIn = (text) => text.match(/(?<![\w-])--[a-z][a-z-]*/g) ?? [];
const sections = page.split(/^#+ /m);
const anchorOf = (section) => section.split('\n')[0].toLowerCase().replaceAll(' ', '-');
const overview = sections.find((section) => anchorOf(section) === 'flags');

/** The flags in a command's row of the overview, and in the sections that the row links to. */
function documented(name) {
  const row = overview.split('\n').find((line) => line.split('|')[1]?.includes(`\`${name}\``)) ?? '';
  const linked = sections.filter((section) => row.includes(`(#${anchorOf(section)})`));
  return flagsIn([row, ...linked].join('\n'));
}

test.each(program.commands.map((command) => [command.name(), command]))(
  'commands.md lists every flag of %s',
  (name, command) => {
    const all = [command, ...command.commands].flatMap(({ options }) => options.map(({ long }) => long));
    expect(page).toContain(`\`picket ${name}`);
    expect(all.filter((flag) => !documented(name).includes(flag))).toEqual([]);
  },
);

test('commands.md lists no flag that is gone', () => {
  const commands = program.commands.flatMap((command) => [command, ...command.commands]);
  const known = ['--help', '--version', ...commands.flatMap(({ options }) => options.map(({ long }) => long))];
  const listed = flagsIn(page.slice(page.indexOf('\n## Flags'), page.indexOf('\n## Output')));
  expect(listed.filter((flag) => !known.includes(flag))).toEqual([]);
});
