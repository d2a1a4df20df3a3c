import { type Addition, type Advice, adviseProblem, readDepot } from '../../lib/advice/advise.js';
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import type { SiteSensor } from '../../lib/model/instance.js';
import type { Entry, Problem } from '../../lib/model/problem.js';
import type { Answer } from '../../lib/model/result.js';
import { counted, grouped, printable, shown } from '../../lib/model/text.js';
import { formatAmount, formatTime, parseTime } from '../../lib/model/units.js';
import { attempt } from '../../lib/model/validate.js';
import { EXIT } from '../terminal/exit.js';
import { Progress, print } from '../terminal/output.js';
import { openBatch } from './input.js';
import type { SolveFlags } from './solve.js';
import { solveBatch } from './threads.js';

export interface AdviseFlags extends Omit<SolveFlags, 'out'> {
  target: string;
  depot?: string;
}

type Missed = Extract<Advice<SiteSensor>, { met: false }>;

const MOST_IDS = 30;

/** Says how sure a count is. */
function certainty(proven: boolean, atLeast: number | null): string {
  if (proven) return 'proven fewest';
  return atLeast !== null && atLeast > 1 ? `fewest found; at least ${grouped(atLeast)} are needed` : 'fewest found';
}

function batteries({ batteryFactor, proven, atLeast }: Missed): string {
  if (batteryFactor === null)
    return proven.batteryFactor ? 'Larger batteries cannot do it.' : 'No size of battery was found to do it.';
  // People round what they read, so the figure is rounded up for them, and the bound down.
  const step = 10 ** (Math.floor(Math.log10(batteryFactor)) - 3);
  const factor = formatAmount(Math.ceil(batteryFactor / step) * step);
  const bound = Math.floor((atLeast.batteryFactor ?? 0) / step) * step;
  const sure = proven.batteryFactor
    ? 'proven least'
    : `least found${bound > 1 ? `; at least ${formatAmount(bound)} is needed` : ''}`;
  return `Give every battery ${factor} times its energy (${sure}).`;
}

function recharging({ capacities }: Problem, { recharge, proven, atLeast }: Missed): string {
  if (capacities === undefined) return 'To weigh a recharge, give each sensor a capacity.';
  if (recharge === null)
    return proven.recharge ? 'Recharging cannot do it, even of every sensor.' : 'No recharge was found to do it.';
  const ids = recharge.slice(0, MOST_IDS).join(', ') + (recharge.length > MOST_IDS ? ', … (--json lists all)' : '');
  return `Recharge ${counted(recharge.length, 'sensor')}: ${ids} (${certainty(proven.recharge, atLeast.recharge)}).`;
}

function adding({ alpha, units = {} }: Problem, target: number, piece: Addition<SiteSensor>): string {
  const { sensor, count, proven, atLeast, like, after } = piece;
  const { x, y, lon, lat, battery, radius, senseCost = 0, sensePower = 0 } = sensor;
  const start = (lat === undefined ? [x, y] : [lat, lon]).flatMap((value) =>
    value === undefined ? [] : Number(value.toPrecision(9)),
  );
  const range = radius === undefined ? '' : `, radius ${formatAmount(radius, units.length, 7)}`;
  const kind = `like ${like} (battery ${formatAmount(battery, units.energy, 7)}${range}) at ${start.join(', ')}`;
  const lasts = battery / (sensePower + senseCost * (radius ?? 0) ** alpha);
  if (lasts < target)
    return `More like ${like} cannot do it: a full one lasts at most ${formatTime(lasts, units.time, 'up')}.`;
  if (count === null) return proven ? `More ${kind} cannot do it.` : `No number ${kind} was found to do it.`;
  const order = after === undefined ? '' : after === null ? ', first in the order' : `, after ${after} in the order`;
  return `Add ${grouped(count)} ${kind}${order} (${certainty(proven, atLeast)}).`;
}

function describe(problem: Problem, advice: Advice<SiteSensor>): string[] {
  const { id, lifetime, target, units } = advice;
  const [lasts, wanted] = [lifetime, target].map((time) => formatTime(time, units?.time));
  if (advice.met) return [`${id}: lasts ${lasts}, which meets the target of ${wanted}.`];
  const { batteryFactor, recharge, add, kindsLeftOut } = advice;
  const remedies: [found: unknown, text: string][] = [
    [recharge, recharging(problem, advice)],
    ...add.map((piece): [unknown, string] => [piece.count, adding(problem, target, piece)]),
    [batteryFactor, batteries(advice)],
  ];
  const [useful, useless] = [true, false].map((isFound) => remedies.filter(([found]) => (found !== null) === isFound));
  const verdict =
    lifetime > 0 ? `lasts ${lasts}, short of` : 'has no deployment that covers the barrier, and so misses';
  return [
    `${id}: ${verdict} the target of ${wanted}.${useful.length > 0 ? ' Any one of these meets it:' : ''}`,
    ...useful.map(([, text]) => `  ${text}`),
    ...useless.map(([, text]) => text),
    ...(kindsLeftOut ? [`Left out: ${counted(kindsLeftOut, 'weaker kind')} of sensor.`] : []),
  ];
}

/** What a command says of one instance, to programs and to people. */
interface Reply {
  json: object;
  lines: string[];
}

/**
 * Solves each instance of a file and prints a reply to a question about it. The question is put first, so that an
 * instance that it does not suit is refused before any search.
 */
export async function answerEach<Question>(
  file: string,
  defaults: InstanceDefaults,
  { json, threads }: SolveFlags,
  ask: (problem: Problem, isAlone: boolean) => Question,
  reply: (problem: Problem, answer: Answer, question: Question, progress: Progress) => Reply,
): Promise<void> {
  const progress = new Progress();
  const { entries, count, isPipe } = await openBatch(file, defaults, progress);
  const questions = new Map<Problem, Question>();
  async function* asked(): AsyncGenerator<Entry> {
    for await (const entry of entries) {
      yield attempt(entry.id, () => {
        if (entry.problem !== null) questions.set(entry.problem, ask(entry.problem, count === 1));
        return entry;
      });
    }
  }
  const onAnswer = async ({ id, problem }: Entry, answer: Answer): Promise<void> => {
    const { status, error } = answer;
    let said: Reply = { json: { id, status, lifetime: null, error }, lines: [`${id}: ${status}: ${error}`] };
    if (problem === null || error !== undefined) process.exitCode = EXIT.faulty;
    else said = reply(problem, answer, questions.get(problem) as Question, progress);
    if (problem !== null) questions.delete(problem);
    await print(`${(json ? [JSON.stringify(said.json)] : said.lines).map(printable).join('\n')}\n`);
  };
  const onProgress = ({ id }: Problem): void => progress.update(`${id}: solving`);
  // A search that was cut short would give advice on a lifetime that is too low, so Ctrl-C simply ends the command.
  await solveBatch(asked(), { threads, isPipe, onAnswer, onProgress, interruptible: false }).finally(() =>
    progress.done(),
  );
}

export async function adviseFile(file: string, defaults: InstanceDefaults, flags: AdviseFlags): Promise<void> {
  // Whatever the instance's unit is, text that is no time is a wrong call.
  parseTime(flags.target, 's', '--target');
  const depot = flags.depot
    ?.replace(/^\s*[[(]|[\])]\s*$/g, '')
    .trim()
    .split(/\s*[,;]\s*|\s+/)
    .map((part) => (part === '' ? Number.NaN : Number(part)));
  if (depot?.some(Number.isNaN)) {
    throw new InputError(`--depot is ${shown(flags.depot)}. Give a number, or on a site two, such as 39.1833,-3.3281.`);
  }
  const question = (problem: Problem) => ({
    target: parseTime(flags.target, problem.units?.time, '--target'),
    depot: depot && readDepot(problem, depot, '--depot'),
  });
  await answerEach(file, defaults, flags, question, (problem, answer, { target, depot }, progress) => {
    const advice = adviseProblem(problem, answer, target, depot, (step) => progress.update(`${problem.id}: ${step}`));
    return { json: advice, lines: describe(problem, advice) };
  });
}
