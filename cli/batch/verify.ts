import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { claimedId, type Pair, pairResults } from '../../lib/formats/results/read.js';
import { readClaim } from '../../lib/formats/results/schema.js';
import { InputError } from '../../lib/model/input-error.js';
import { counted, grouped, printable, shown } from '../../lib/model/text.js';
import { type Audit, auditClaim } from '../../lib/solver/audit.js';
import { taskOf } from '../../lib/solver/task.js';
import { EXIT } from '../terminal/exit.js';
import { note, Printer, Progress, print } from '../terminal/output.js';
import { MOST_ROWS } from '../terminal/table.js';
import { openBatch, openResults } from './input.js';

/** `unanswered`: the instance is invalid or its run failed, so there is no claim to check. */
type Kind = 'verified' | 'refuted' | 'unanswered';

interface Verdict {
  id: string;
  kind: Kind;
  faults: string[];
  bound?: Audit['bound'];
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
  const { ok, faults, bound } = auditClaim(entry.problem, readClaim(entry.problem, result.value));
  return { id, kind: ok ? 'verified' : 'refuted', faults, bound };
}

export async function verifyFile(
  file: string,
  results: string,
  defaults: InstanceDefaults,
  json: boolean,
): Promise<void> {
  const { lines } = openResults(file, results);
  const progress = new Progress();
  const { entries, deployments } = await openBatch(file, defaults, progress);
  if (!deployments) {
    throw new InputError('The results of this sweep hold no deployments to check. Run it with "deployments": true.');
  }
  const counts: Record<Kind, number> = { verified: 0, refuted: 0, unanswered: 0 };
  const printer = new Printer();
  let total = 0;
  let unchecked = 0;
  for await (const pair of pairResults(entries, lines)) {
    const { id, kind, faults, bound = 'unchecked' } = judge(pair);
    total++;
    counts[kind]++;
    progress.update(() => `${counted(total, 'result')} checked`);
    const ok = kind === 'verified';
    if (ok && bound === 'unchecked') unchecked++;
    if (json) {
      if (!printer.add(`${printable(JSON.stringify({ id, ok, bound, faults }))}\n`)) await printer.drained();
    } else if (!ok && total - counts.verified <= MOST_ROWS) {
      printer.add(`${shown(id)} is ${kind}:\n${faults.map((fault) => `  ${printable(fault)}\n`).join('')}`);
    }
  }
  printer.flush();
  progress.done();
  process.exitCode = counts.verified === total ? EXIT.answered : EXIT.faulty;
  if (unchecked > 0) {
    note(`Time ran out before ${counted(unchecked, 'upper bound')} could be proven again. Give a longer --time-limit.`);
  }
  if (json) return;
  const hidden = total - counts.verified - MOST_ROWS;
  if (hidden > 0) await print(`… and ${grouped(hidden)} more; --json prints them all\n`);
  const tally = Object.entries(counts).flatMap(([kind, count]) => (count > 0 ? [`${grouped(count)} ${kind}`] : []));
  await print(`${counted(total, 'result')}: ${tally.join(', ')}\n`);
}
