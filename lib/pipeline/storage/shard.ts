import { deploymentRows, resultLine, summaryRow } from '../../formats/results/write.js';
import type { Entry } from '../../model/problem.js';
import type { Answer } from '../../model/result.js';
import { addToDigest, type Digest, newDigest } from '../../report/digest.js';
import type { Sweep } from '../../sweeps/sweep.js';
import type { Context, Store } from '../ports.js';
import { keys } from './keys.js';
import { readAll } from './objects.js';
import { decodePack, type Output } from './pack.js';
import type { Round, ShardText, SweepSource } from './records.js';

export interface Shard extends Omit<Output, 'sweep'> {
  /** Absent for a batch, and in version 1 for a sweep over a stored one. */
  sweep?: Sweep;
  /** In a generated sweep this makes the instances, which is a good part of a job's work. */
  entries(): Entry[];
  /** For a generated sweep: the ids alone, for instances that will not be solved. */
  ids?(): string[];
}

/** The sweeps' code is loaded only for a run that is one. */
export async function loadSweep(source?: SweepSource): Promise<Sweep | undefined> {
  return source && (await import('../../sweeps/sweep.js')).parseSweep(source.spec, source.defaults);
}

export async function loadShard(store: Store, at: Round): Promise<Shard> {
  const object = await store.get(keys.pack(at.pack));
  if (object === null) throw new Error(`${keys.pack(at.pack)} is missing: it has expired or was deleted`);
  const { kind, deployments, generate, entries, sweep: varied } = decodePack(await readAll(object));
  const sweep = await loadSweep(generate ?? varied);
  const output = { kind, deployments, sweep };
  if (generate === undefined) {
    return { ...output, entries: () => entries.slice(at.first - at.pack.first, at.end - at.pack.first) };
  }
  if (sweep?.from !== null) throw new Error(`${keys.pack(at.pack)} holds a sweep that generates nothing`);
  const indices = Array.from({ length: at.end - at.first }, (_, i) => at.first + i);
  return {
    ...output,
    entries: () => indices.map((index) => sweep.entry(index)),
    ids: () => indices.map((index) => sweep.idAt(index)),
  };
}

/** Chunks start small, because most shards of a hard batch hold one line, and double up to this. */
const CHUNK_BYTES = 1024 * 1024;
/** UTF-8 takes at most this many bytes for one UTF-16 unit. */
const BYTES_PER_UNIT = 3;

/** Encodes many short strings as a few large chunks. */
export function* toChunks(strings: Iterable<string>): Generator<Buffer> {
  let chunk = Buffer.allocUnsafe(1024);
  let used = 0;
  for (const text of strings) {
    const most = BYTES_PER_UNIT * text.length;
    if (used + most > chunk.length) {
      if (used > 0) yield chunk.subarray(0, used);
      chunk = Buffer.allocUnsafe(Math.max(most, Math.min(2 * chunk.length, CHUNK_BYTES)));
      used = 0;
    }
    used += chunk.write(text, used);
  }
  if (used > 0) yield chunk.subarray(0, used);
}

/** Gives the text of the shard's instance `i` in one of the run's files. */
type Section = (i: number) => Iterable<string>;

/** results.jsonl, summary.csv and deployments.csv, and then the plan files if a site lies on the globe. */
async function sectionsOf(at: Round, shard: Shard, entries: Entry[], answers: Answer[]): Promise<Section[]> {
  const { sweep, deployments } = shard;
  const shown = deployments ? answers : answers.map((answer) => ({ ...answer, deployment: undefined }));
  const columns = sweep && (await import('../../sweeps/csv.js'));
  const sections: Section[] = [
    (i) => resultLine(entries[i], shown[i]),
    // The summary counts active and moved sensors even where the deployments are left out.
    (i) => summaryRow(entries[i], answers[i], sweep && columns?.summaryCells(sweep, at.first + i, answers[i])),
    (i) => deploymentRows(entries[i], shown[i]),
  ];
  if (!deployments || !entries.some(({ problem }) => problem?.globe)) return sections;
  const { PLAN_FILES } = await import('../../formats/geo/plan.js');
  return sections.concat(PLAN_FILES.map((file) => (i) => file.lines(entries[i], answers[i])));
}

/** The answers as they are published: in a sweep, with its baselines beside them. */
async function compared({ sweep }: Shard, entries: Entry[], answers: Answer[]): Promise<Answer[]> {
  if (sweep === undefined || sweep.baselines.length === 0) return answers;
  const { withBaselines } = await import('../../sweeps/baselines.js');
  return answers.map((answer, i) => withBaselines(sweep.baselines, entries[i].problem, answer));
}

/**
 * Stores a shard's share of the run's files. Two invocations may answer differently, as when a cancel comes between
 * them, so each writes under a key of its own and the verdict names the one that counts.
 */
export async function writeShard(
  { store, requestId }: Context,
  at: Round,
  shard: Shard,
  entries: Entry[],
  found: Answer[],
): Promise<{ text: ShardText; digest: Digest }> {
  const answers = await compared(shard, entries, found);
  const digest = newDigest(shard.kind);
  for (const [i, entry] of entries.entries()) addToDigest(digest, at.first + i, entry, answers[i]);

  const sections = await sectionsOf(at, shard, entries, answers);
  const wide = shard.kind === 'batch' || shard.sweep !== undefined;
  const text: ShardText = { key: keys.text(at, requestId), lengths: [], wide };
  function* lines(section: Section): Generator<string> {
    for (let i = 0; i < entries.length; i++) yield* section(i);
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    for (const section of sections) {
      let length = 0;
      for (const chunk of toChunks(lines(section))) {
        length += chunk.length;
        yield chunk;
      }
      text.lengths.push(length);
    }
  }
  await store.put(text.key, body(), { ifAbsent: true });
  if (text.lengths.length < sections.length) throw new Error(`The store did not take all of ${text.key}`);
  return { text, digest };
}
