import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type Bytes, peek, tooLarge } from '../../lib/formats/bytes.js';
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import type { BarrierFile } from '../../lib/formats/geo/lines.js';
import { type Content, readInput } from '../../lib/formats/read.js';
import { type ResultLine, readResults } from '../../lib/formats/results/read.js';
import { InputError } from '../../lib/model/input-error.js';
import { LIMITS } from '../../lib/model/limits.js';
import type { Entry } from '../../lib/model/problem.js';
import { shown } from '../../lib/model/text.js';
import { parseSweep, type Sweep } from '../../lib/sweeps/sweep.js';
import { note, type Progress } from '../terminal/output.js';
import { fileBytes } from './files.js';

type Notice = (text: string) => void;

const nameOf = (file: string): string => (file === '-' ? 'standard input' : file);

function refuseTwoPipes(...files: (string | undefined)[]): void {
  if (files.every((file) => file === '-')) throw new InputError('Only one file can be standard input. Name the other.');
}

/** Null for a pipe or a device, which can be read only once, and for a path whose fault reading will name. */
function sizeOf(file: string): number | null {
  try {
    const stats = file === '-' ? null : statSync(file);
    return stats?.isFile() ? stats.size : null;
  } catch {
    return null;
  }
}

async function* watched(file: string, progress: Progress | undefined, isReading: () => boolean): Bytes {
  let total = 0;
  for await (const chunk of fileBytes(file)) {
    total += chunk.length;
    if (isReading()) progress?.update(() => `reading the input: ${Math.round(total / 2 ** 20)} MiB`);
    yield chunk;
  }
}

interface LoadedBarrier {
  barrier: BarrierFile;
  /** The file itself, for a run's folder. */
  chunks: Uint8Array[];
}

/** Each is read once, since it may be a pipe. */
const barriers = new Map<string, LoadedBarrier>();

export async function loadBarrier(path: string, defaults: InstanceDefaults): Promise<LoadedBarrier> {
  const known = barriers.get(path);
  if (known !== undefined) return known;
  const { readBarrier } = await import('../../lib/formats/geo/barrier.js');
  const chunks: Uint8Array[] = [];
  // An error in opening the file names it already, so it must come before the reader, which would name it again.
  const { all } = await peek(fileBytes(path), (head) => head.length > 0);
  async function* kept(): Bytes {
    for await (const chunk of all) {
      chunks.push(chunk);
      yield chunk;
    }
  }
  const loaded = { barrier: await readBarrier(kept(), nameOf(path), defaults), chunks };
  barriers.set(path, loaded);
  return loaded;
}

/** Reads a batch or a sweep from a file, or from standard input for "-". */
export async function readLocal(
  file: string,
  defaults: InstanceDefaults,
  progress?: Progress,
  notice: Notice = note,
): Promise<Content> {
  const size = sizeOf(file);
  if (size !== null && size > LIMITS.uploadBytes) throw tooLarge(false);
  refuseTwoPipes(file, defaults.barrier);
  const barrier = defaults.barrier === undefined ? undefined : (await loadBarrier(defaults.barrier, defaults)).barrier;
  let reading = true;
  const bytes = (): Bytes => watched(file, progress, () => reading);
  const content = await readInput(bytes(), { defaults, barrier, notice, again: size === null ? undefined : bytes });
  reading = false;
  return content;
}

export interface Batch {
  entries: AsyncIterable<Entry>;
  /** How many there are, if that is known. */
  count?: number;
  isSweep: boolean;
  /** Those that a sweep asks for. */
  baselines?: Sweep['baselines'];
  /** False for a sweep whose results leave them out. */
  deployments: boolean;
  /** Whether the next instance may not have been written yet. */
  isPipe: boolean;
}

/** The instances in a file, or those that the sweep in it stands for. */
export async function openBatch(
  file: string,
  defaults: InstanceDefaults,
  progress: Progress,
  notice: Notice = note,
): Promise<Batch> {
  const content = await readLocal(file, defaults, progress, notice);
  if (content.kind === 'batch') {
    return {
      ...content,
      isSweep: false,
      deployments: true,
      isPipe: content.count === undefined && sizeOf(file) === null,
    };
  }
  const { sweep, entries } = await openSweep(file, content.spec, defaults, notice);
  return {
    isSweep: true,
    baselines: sweep.baselines,
    entries: entries(),
    count: sweep.from === null ? sweep.size : undefined,
    deployments: sweep.deployments,
    isPipe: false,
  };
}

/** The results of the batch in `file`, from a file of them, a run's folder or standard input. */
export function openResults(file: string, given: string): { path: string; lines: AsyncGenerator<ResultLine> } {
  refuseTwoPipes(file, given);
  const inFolder = join(given, 'results.jsonl');
  const path = given !== '-' && existsSync(inFolder) ? inFolder : given;
  return { path, lines: readResults(fileBytes(path), nameOf(path)) };
}

export interface LocalSweep {
  sweep: Sweep;
  /** The file that stands for `from`; null for a generated sweep. */
  batch: string | null;
  /** The run's instances, in the order of its results. */
  entries(): AsyncIterable<Entry>;
}

/** A spec names a file by its key. On disk it is sought beside the spec, as in a copy of the bucket, and from here. */
function placesOf(file: string, key: string): string[] {
  const folders = file === '-' ? ['.'] : [dirname(file), join(dirname(file), '..'), '.'];
  return folders.map((folder) => (isAbsolute(key) ? key : join(folder, key)));
}

/** Where on disk a file lies that the spec in `file` names. */
export function findBeside(file: string, key: string): string | undefined {
  return placesOf(file, key).find((place) => existsSync(place));
}

function mustFind(file: string, field: string, key: string): string {
  const [beside] = placesOf(file, key);
  const found = findBeside(file, key);
  if (found === undefined) {
    throw new InputError(`sweep.${field} names ${shown(key)}, but there is no such file. Put it at ${beside}.`);
  }
  if (found !== beside) note(`Reading ${shown(key)} from ${found}.`);
  return found;
}

/** A spec that was read from `file`, with the files on disk in place of a bucket. */
export async function openSweep(
  file: string,
  spec: unknown,
  defaults: InstanceDefaults,
  notice: Notice = note,
): Promise<LocalSweep> {
  const sweep = parseSweep(spec, defaults);
  if (sweep.from === null) {
    return {
      sweep,
      batch: null,
      async *entries() {
        for (let index = 0; index < sweep.size; index++) yield sweep.entry(index);
      },
    };
  }
  const batch = mustFind(file, 'from', sweep.from);
  return {
    sweep,
    batch,
    async *entries() {
      const content = await readLocal(batch, sweep.defaults, undefined, notice);
      if (content.kind === 'sweep') throw new InputError(`sweep.from names ${batch}, itself a sweep. Name a batch.`);
      yield* sweep.expand(content.entries);
    },
  };
}
