import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { claimedId, type Pair, pairResults } from '../../lib/formats/results/read.js';
import { readClaim } from '../../lib/formats/results/schema.js';
import { flagName } from '../../lib/model/fields.js';
import { InputError } from '../../lib/model/input-error.js';
import { counted, grouped, printable, shown } from '../../lib/model/text.js';
import { type Audit, auditClaim, isCertified } from '../../lib/solver/audit.js';
import { taskOf } from '../../lib/solver/task.js';
import { recordedRun } from '../bucket/folder.js';
import { EXIT } from '../terminal/exit.js';
import { note, Printer, Progress, print } from '../terminal/output.js';
import { figure, formatTable, MOST_ROWS } from '../terminal/table.js';
import { openBatch, openResults } from './input.js';

/** `unanswered`: the instance is invalid or its run failed, so there is no claim to check. */
type Kind = 'verified' | 'refuted' | 'unanswered';

interface Verdict {
  id: string;
  kind: Kind;
  faults: string[];
  bound?: Audit['bound'];
  certifiedBound?: number | null;
  upperBound?: number | null;
  timeUnit?: string;
}

/** What the bound of a verified result rests on. */
const GROUNDS = { certified: 'certified', search: "by the solver's search", unchecked: 'unchecked' } as const;
type Ground = keyof typeof GROUNDS;

function groundOf({ bound, upperBound, certifiedBound = null }: Verdict): Ground {
  if (bound !== 'proven') return 'unchecked';
  return isCertified(upperBound ?? 0, certifiedBound) ? 'certified' : 'search';
}

function boundsTable(verdicts: readonly Verdict[]): string {
  const rows = verdicts.map((verdict) => {
    const { id, upperBound, certifiedBound, timeUnit } = verdict;
    const time = (value?: number | null): string => figure(value) + (timeUnit && value ? ` ${timeUnit}` : '');
    return [id, time(upperBound), time(certifiedBound), GROUNDS[groundOf(verdict)]];
  });
  return formatTable([['id', 'upper bound', 'certified bound', 'proof'], ...rows], [1, 2]);
}

/** Such as "3 verified, 1 refuted". */
function tally(counts: Record<string, number>, words: Record<string, string> = {}): string {
  const some = Object.entries(counts).filter(([, count]) => count > 0);
  return some.map(([key, count]) => `${grouped(count)} ${words[key] ?? key}`).join(', ');
}

/** A run's folder supplies the flags that are not given. They are part of its claim, so they are named. */
function withRecorded(given: InstanceDefaults, results: string): InstanceDefaults {
  const taken = Object.entries(recordedRun(results).defaults).filter(([name]) => !(name in given));
  const flags = taken.map(([name, value]) => `--${flagName(name)}${value === true ? '' : ` ${value}`}`);
  if (flags.length > 0) note(`Using the run's flags: ${flags.join(' ')}`);
  return { ...Object.fromEntries(taken), ...given };
}

function judge({ entry, result }: Pair): Verdict {
  if (entry === undefined) {
    const fault = `the result on line ${result.line} belongs to no instance, or to one that has a result already`;
    return { id: claimedId(result) ?? '', kind: 'refuted', faults: [fault] };
  }
  const { id } = entry;
  if (result === undefined) return { id, kind: 'refuted', faults: ['there is no result for this instance'] };
  const { status, error } = result.value as Record<string, unknown>;
  if (entry.problem === null) {
    if (status === 'invalid') return { id, kind: 'unanswered', faults: [entry.error] };
    return { id, kind: 'refuted', faults: [`its status is ${shown(status)}, but it is invalid: ${entry.error}`] };
  }
  if (status === 'failed' || (status === 'invalid' && !taskOf(entry.problem).fitsDoubles)) {
    return { id, kind: 'unanswered', faults: [`its status is ${shown(status)}: ${shown(error)}`] };
  }
  const claim = readClaim(entry.problem, result.value);
  const { ok, ...audit } = auditClaim(entry.problem, claim);
  const [upperBound, timeUnit] = [claim.answer?.upperBound, entry.problem.units?.time];
  return { id, kind: ok ? 'verified' : 'refuted', ...audit, upperBound, timeUnit };
}

export async function verifyFile(
  file: string,
  results: string,
  defaults: InstanceDefaults,
  json: boolean,
): Promise<void> {
  const { lines } = openResults(file, results);
  const progress = new Progress();
  const { entries, deployments } = await openBatch(file, withRecorded(defaults, results), progress);
  if (!deployments) {
    throw new InputError('The results of this sweep hold no deployments to check. Run it with "deployments": true.');
  }
  const counts: Record<Kind, number> = { verified: 0, refuted: 0, unanswered: 0 };
  const grounds: Record<Ground, number> = { certified: 0, search: 0, unchecked: 0 };
  const listed: Verdict[] = [];
  const printer = new Printer();
  let total = 0;
  for await (const pair of pairResults(entries, lines)) {
    const verdict = judge(pair);
    const { id, kind, faults, bound = 'unchecked', certifiedBound = null } = verdict;
    total++;
    counts[kind]++;
    progress.update(() => `${counted(total, 'result')} checked`);
    const ok = kind === 'verified';
    if (ok) grounds[groundOf(verdict)]++;
    if (ok && listed.length < MOST_ROWS) listed.push(verdict);
    if (json) {
      const line = printable(JSON.stringify({ id, ok, bound, faults, certifiedBound }));
      if (!printer.add(`${line}\n`)) await printer.drained();
    } else if (!ok && total - counts.verified <= MOST_ROWS) {
      printer.add(`${shown(id)} is ${kind}:\n${faults.map((fault) => `  ${printable(fault)}\n`).join('')}`);
    }
  }
  printer.flush();
  progress.done();
  process.exitCode = counts.verified === total ? EXIT.answered : EXIT.faulty;
  if (grounds.unchecked > 0) {
    const bounds = counted(grounds.unchecked, 'upper bound');
    note(`Time ran out before ${bounds} could be proven again. Give a longer --time-limit, or solve with --certify.`);
  }
  if (json) return;
  const more = (hidden: number): string =>
    hidden > 0 ? `… and ${grouped(hidden)} more; --json prints them all\n` : '';
  await print(more(total - counts.verified - MOST_ROWS));
  if (counts.verified > 0) {
    await print(`${counts.verified < total ? '\n' : ''}${boundsTable(listed)}${more(counts.verified - MOST_ROWS)}`);
    await print(`\n${counted(counts.verified, 'bound')}: ${tally(grounds, GROUNDS)}\n`);
  }
  await print(`${counted(total, 'result')}: ${tally(counts)}\n`);
}
