import {
  DEPLOYMENTS_HEADER,
  deploymentRows,
  resultLine,
  SUMMARY_HEADER,
  summaryRow,
} from '../../formats/results/write.js';
import type { Entry } from '../../model/problem.js';
import type { Answer } from '../../model/result.js';
import { addToDigest, type Digest, newDigest } from '../../report/digest.js';
import type { Context, Store } from '../ports.js';
import { keys } from './keys.js';
import { readAll } from './objects.js';
import { decodePack, type Output } from './pack.js';
import type { Round, ShardText } from './records.js';

export interface Shard extends Output {
  /** In a generated sweep this makes the instances, which is a good part of a job's work. */
  entries(): Entry[];
  /** For a generated sweep: the ids alone, for instances that will not be solved. */
  ids?(): string[];
}

export async function loadShard(store: Store, at: Round): Promise<Shard> {
  const object = await store.get(keys.pack(at.pack));
  if (object === null) throw new Error(`${keys.pack(at.pack)} is missing: it has expired or was deleted`);
  const { kind, deployments, generate, entries } = decodePack(await readAll(object));
  if (generate === undefined) {
    return { kind, deployments, entries: () => entries.slice(at.first - at.pack.first, at.end - at.pack.first) };
  }
  const { parseSweep } = await import('../../sweeps/sweep.js');
  const sweep = parseSweep(generate.spec, generate.defaults);
  if (sweep.from !== null) throw new Error(`${keys.pack(at.pack)} holds a sweep that generates nothing`);
  const indices = Array.from({ length: at.end - at.first }, (_, i) => at.first + i);
  return {
    kind,
    deployments,
    entries: () => indices.map((index) => sweep.entry(index)),
    ids: () => indices.map((index) => sweep.idAt(index)),
  };
}

export const CSV_TYPE = 'text/csv; charset=utf-8';

/** The files to which every shard adds lines, in the order of the sections of its text. */
export const LINE_FILES = [
  { name: 'results.jsonl', type: 'application/x-ndjson', header: '', lines: resultLine },
  { name: 'summary.csv', type: CSV_TYPE, header: SUMMARY_HEADER, lines: summaryRow },
  { name: 'deployments.csv', type: CSV_TYPE, header: DEPLOYMENTS_HEADER, lines: deploymentRows },
] as const;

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

/**
 * Stores a shard's share of the run's files. Two invocations may answer differently, as when a cancel comes between
 * them, so each writes under a key of its own and the verdict names the one that counts.
 */
export async function writeShard(
  { store, requestId }: Context,
  at: Round,
  shard: Output,
  entries: Entry[],
  answers: Answer[],
): Promise<{ text: ShardText; digest: Digest }> {
  const digest = newDigest(shard.kind);
  for (const [i, entry] of entries.entries()) addToDigest(digest, at.first + i, entry, answers[i]);
  const bare = shard.deployments ? answers : answers.map((answer) => ({ ...answer, deployment: undefined }));

  function* section({ name, lines }: (typeof LINE_FILES)[number]): Generator<string> {
    // The summary counts active and moved sensors even where the deployments are left out.
    const shown = name === 'summary.csv' ? answers : bare;
    for (const [i, entry] of entries.entries()) yield* lines(entry, shown[i]);
  }
  const text: ShardText = { key: keys.text(at, requestId), lengths: [] };
  async function* body(): AsyncGenerator<Uint8Array> {
    for (const file of LINE_FILES) {
      let length = 0;
      for (const chunk of toChunks(section(file))) {
        length += chunk.length;
        yield chunk;
      }
      text.lengths.push(length);
    }
  }
  await store.put(text.key, body(), { ifAbsent: true });
  if (text.lengths.length < LINE_FILES.length) throw new Error(`The store did not take all of ${text.key}`);
  return { text, digest };
}
