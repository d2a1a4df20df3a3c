import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { finder, type Score, scorePlacement, toPlacement, toScore } from '../../lib/advice/score.js';
import { sparingly } from '../../lib/formats/context.js';
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { readPlacement } from '../../lib/formats/placement.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Problem } from '../../lib/model/problem.js';
import { asGiven, layoutOf, type Stretch } from '../../lib/model/site.js';
import { counted, grouped, shown } from '../../lib/model/text.js';
import { formatAmount, formatTime } from '../../lib/model/units.js';
import { EXIT } from '../terminal/exit.js';
import { note } from '../terminal/output.js';
import { answerEach } from './advise.js';
import { fileBytes } from './files.js';
import type { SolveFlags } from './solve.js';

const MOST_SHOWN = 10;

function holeText(problem: Problem, { line, from, to }: Stretch): string {
  const { barrier, globe, units } = problem;
  const layout = layoutOf(problem);
  const ends = `from ${formatAmount(from, undefined, 6)} to ${formatAmount(to, undefined, 6)}`;
  const text = `  ${formatAmount(to - from, units?.length, 3)} wide, ${ends}`;
  if (barrier === undefined) return text;
  const [x, y] = asGiven(problem, layout.pointAt(line, (from + to) / 2));
  const middle = globe ? [y.toFixed(6), x.toFixed(6)] : [x, y].map((value) => Number(value.toPrecision(7)));
  return `${text} along ${layout.lengths.length > 1 ? `line ${line}` : 'the barrier'}, around ${middle.join(', ')}`;
}

function describe(problem: Problem, score: Score): string[] {
  const { id, lifetime, best, holes, unwatched, roundedLifetime, stranded, units } = score;
  const [own, pickets] = [lifetime, best].map((time) => formatTime(time, units?.time));
  const rival = best > 0 ? `picket's lasts ${pickets}` : 'picket found none that covers the barrier';
  const share = best > 0 ? `, so this is ${formatAmount((100 * lifetime) / best, undefined, 3)}% of it` : '';
  const stretches = unwatched ?? holes.map(([from, to]) => ({ line: 0, from, to }));
  const more = (count: number): string => `… and ${grouped(count - MOST_SHOWN)} more; --json lists them all`;
  const names = [...stranded.slice(0, MOST_SHOWN), ...(stranded.length > MOST_SHOWN ? [more(stranded.length)] : [])];
  return [
    holes.length === 0
      ? `${id}: the placement lasts ${own}; ${rival}${share}.`
      : `${id}: the placement has ${counted(holes.length, 'hole')}, so its lifetime is 0; ${rival}.`,
    ...stretches.slice(0, MOST_SHOWN).map((stretch) => holeText(problem, stretch)),
    ...(holes.length > MOST_SHOWN ? [`  ${more(holes.length)}`] : []),
    ...(roundedLifetime
      ? [`Holes so narrow may come from rounding. But for them it lasts ${formatTime(roundedLifetime, units?.time)}.`]
      : []),
    ...(stranded.length > 0 ? [`Without the energy to get there, and so off: ${names.join(', ')}.`] : []),
  ];
}

export async function scoreFile(
  file: string,
  given: string,
  defaults: InstanceDefaults,
  flags: SolveFlags,
): Promise<void> {
  if (given === '-' && (file === '-' || defaults.barrier === '-')) {
    throw new InputError('Only one file can be standard input. Name the other.');
  }
  const inFolder = join(given, 'deployments.csv');
  const path = given !== '-' && existsSync(inFolder) ? inFolder : given;
  const name = path === '-' ? 'standard input' : path;
  const notice = sparingly(note);
  // --sheet names a sheet of the fleet's workbook.
  const context = { defaults: { ...defaults, sheet: undefined }, notice: (text: string) => notice(`${name}: ${text}`) };
  const table = await readPlacement(fileBytes(path), name, context);
  const names = [...table.rows.keys()];
  const find = finder(names);
  const unused = new Set(names);

  const scored = (problem: Problem, isAlone: boolean): ReturnType<typeof scorePlacement> => {
    // Rows that name no instance are for every one, and one placement beside one instance needs no name.
    const instance = table.rows.has('') || (isAlone && names.length === 1) ? names[0] : names[find(problem.id)];
    unused.delete(instance);
    const remark = (text: string): void => notice(`${problem.id}: ${text}`);
    const destinations = table.destinations(problem, table.rows.get(instance) ?? [], remark);
    return scorePlacement(problem, toPlacement(problem, destinations, remark));
  };
  await answerEach(file, defaults, flags, scored, (problem, answer, own) => {
    const score = toScore(problem, own, answer);
    return { json: score, lines: describe(problem, score) };
  });
  const [stray] = unused;
  if (!stray) return;
  note(
    `The placement names ${counted(unused.size, 'instance')} that the file has no valid one of, such as ${shown(stray)}.`,
  );
  process.exitCode = EXIT.faulty;
}
