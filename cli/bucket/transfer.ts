/** Files on their way from disk into a bucket. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type InstanceDefaults, toMetadata } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import { LIMITS } from '../../lib/model/limits.js';
import { isRecord, shown } from '../../lib/model/text.js';
import { keyFor, putInput, type RunRef, scheduleSweep, submit } from '../../lib/pipeline/client.js';
import type { Store } from '../../lib/pipeline/ports.js';
import { MAX_SPEC_BYTES } from '../../lib/pipeline/settings.js';
import { fleetKey, MAX_KEY_BYTES, PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { exists } from '../../lib/pipeline/storage/objects.js';
import { fileBytes, fileError } from '../batch/files.js';
import { note } from '../terminal/output.js';

export function uploadName(file: string): string {
  return file === '-' ? 'stdin' : basename(file);
}

/** A file's bytes, or standard input's for "-". What is missing or plainly too large is refused before it is sent. */
export async function uploadBody(file: string): Promise<AsyncIterable<Uint8Array>> {
  const check = (size: number): void => {
    if (size <= LIMITS.uploadBytes) return;
    const limit = `${LIMITS.uploadBytes / 2 ** 20} MiB`;
    throw new InputError(
      `${uploadName(file)} is larger than the limit of ${limit} per upload. Split it into several files.`,
    );
  };
  if (file !== '-') {
    const { size } = await stat(file).catch((error) => Promise.reject(fileError('read', file, error)));
    check(size);
  }
  return (async function* () {
    let size = 0;
    for await (const chunk of fileBytes(file)) {
      size += chunk.length;
      check(size);
      yield chunk;
    }
  })();
}

export interface Submission {
  /** A path, or "-" for standard input. */
  file: string;
  /** Its name in the bucket; the file's by default. */
  name?: string;
  defaults?: InstanceDefaults;
  /** The bytes, if they have been read already. */
  body?: Uint8Array;
}

type Spec = { sweep: Record<string, unknown>; every?: unknown };

/** Stores a file in a folder named for its content, so that no later upload changes it under a run. Returns its key. */
async function storeByContent(store: Store, path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of await uploadBody(path)) hash.update(chunk);
  const key = keyFor(`${PREFIXES.fleets}${hash.digest('hex').slice(0, 20)}/`, basename(path));
  await putInput(store, key, await uploadBody(path));
  return key;
}

/** The flags with `barrier` as a key: that of the file on disk, once uploaded, or else one that the bucket has. */
async function storeBarrier(store: Store, defaults: InstanceDefaults): Promise<InstanceDefaults> {
  const { barrier } = defaults;
  if (barrier === undefined) return defaults;
  const key = fleetKey(barrier);
  if (!existsSync(barrier) && (await isStored(store, key))) {
    if (key !== barrier) note(`There is no file ${shown(barrier)} here. Using the bucket's ${shown(key)}.`);
    return { ...defaults, barrier: key };
  }
  if (barrier === '-' || (await stat(barrier).catch(() => null))?.isFIFO()) {
    throw new InputError('--barrier cannot be a pipe when it goes to a bucket. Save it as a file, and name that.');
  }
  return { ...defaults, barrier: await storeByContent(store, barrier) };
}

/** Null for anything but a sweep. What is wrong with a file is for its run to say. */
async function specIn(bytes: Uint8Array, defaults: InstanceDefaults): Promise<Spec | null> {
  // Most files are spared the loading of the readers. The zeros are those of UTF-16.
  if (!Buffer.from(bytes).toString('latin1').replaceAll('\0', '').includes('sweep')) return null;
  const { readInput } = await import('../../lib/formats/read.js');
  const content = await readInput(Readable.from([bytes]), { defaults }).catch(() => null);
  return content?.kind === 'sweep' && isRecord(content.spec) && isRecord(content.spec.sweep)
    ? (content.spec as Spec)
    : null;
}

/** Has `keyOf` find a key for the batch that a spec names, and writes the spec anew if that differs from the name. */
async function withKey(
  file: string,
  bytes: Uint8Array,
  spec: Spec,
  keyOf: (named: string, path: string | undefined) => Promise<string>,
): Promise<Uint8Array> {
  const named = spec.sweep.from;
  if (typeof named !== 'string' || named === '') return bytes;
  const { findBeside } = await import('../batch/input.js');
  const sweep = { ...spec.sweep, from: await keyOf(named, findBeside(file, named)) };
  if (sweep.from === named) return bytes;
  // A valid spec holds Infinity only as a cost of movement, and JSON would turn it into null.
  return Buffer.from(JSON.stringify({ ...spec, sweep }, (_, value) => (value === Infinity ? 'static' : value)));
}

async function isStored(store: Store, key: string): Promise<boolean> {
  const isInput = key.startsWith(PREFIXES.fleets) || key.startsWith(PREFIXES.inbox);
  return isInput && Buffer.byteLength(key) <= MAX_KEY_BYTES && exists(store, key);
}

/**
 * Uploads a batch or a sweep with the files that it needs, which starts a run. Where a spec names a key that the bucket
 * has, that stands. `isPeriodic` says that the spec has an `every`, which the inbox does not heed.
 */
export async function submitFile(store: Store, given: Submission): Promise<RunRef & { isPeriodic: boolean }> {
  const { file, name = uploadName(file), defaults = {} } = given;
  let body: Uint8Array | AsyncIterable<Uint8Array> = given.body ?? (await uploadBody(file));
  const stats = file === '-' ? null : await stat(file);
  if (!(body instanceof Uint8Array) && stats?.isFile() && stats.size <= MAX_SPEC_BYTES) body = await buffer(body);
  const spec = body instanceof Uint8Array ? await specIn(body, defaults) : null;
  if (spec !== null) {
    body = await withKey(file, body as Uint8Array, spec, async (named, path) => {
      if (path === undefined) return named;
      if (!(await isStored(store, named))) return storeByContent(store, path);
      note(`Using the bucket's ${shown(named)}, and not ${path}.`);
      return named;
    });
  }
  const ref = await submit(store, name, body, toMetadata(await storeBarrier(store, defaults)));
  return { ...ref, isPeriodic: spec?.every !== undefined };
}

/** Stores a batch or a barrier under its key in `fleets/`, which starts nothing. Its flags go with it. */
export async function storeFleet(store: Store, key: string, { file, defaults = {} }: Submission): Promise<void> {
  const checked = keyFor(PREFIXES.fleets, key.slice(PREFIXES.fleets.length));
  await putInput(store, checked, await uploadBody(file), toMetadata(await storeBarrier(store, defaults)));
}

/**
 * Puts a spec on the schedule, with the batch on disk that it names. That gets a key which stays the same, so that
 * storing a newer fleet there changes the runs that follow.
 */
export async function scheduleFile(store: Store, given: Submission): Promise<RunRef & { periodSeconds: number }> {
  const { file, name = uploadName(file), defaults = {} } = given;
  const { periodOf } = await import('../../lib/pipeline/tick.js');
  const written = await buffer(await uploadBody(file));
  const periodSeconds = await periodOf(written, defaults);
  const spec = await specIn(written, defaults);
  const keyOf = async (named: string, path: string | undefined): Promise<string> => {
    if ((path === undefined || named.startsWith(PREFIXES.inbox)) && (await isStored(store, named))) return named;
    if (path === undefined) {
      throw new InputError(
        `sweep.from names ${shown(named)}, which is neither beside the spec nor in the bucket. Check the name.`,
      );
    }
    const key = named.startsWith(PREFIXES.fleets) ? named : `${PREFIXES.fleets}${name}/${basename(path)}`;
    await storeFleet(store, key, { file: path });
    note(`Stored ${path} as ${key}.`);
    return key;
  };
  const metadata = toMetadata(await storeBarrier(store, defaults));
  const bytes = spec === null ? written : await withKey(file, written, spec, keyOf);
  return { ...(await scheduleSweep(store, name, { bytes, periodSeconds }, metadata)), periodSeconds };
}
