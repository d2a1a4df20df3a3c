import type { Store, StoredObject } from '../ports.js';
import { PREFIXES } from './keys.js';

/** The version of a run's own objects, under `work/runs/`. Version 2 added sites, plan files and stopped searches. */
export const STORED_VERSION = 2;
/** The version of all else: what users' programs read or write, and queue messages. These have only gained fields. */
export const SHARED_VERSION = 1;

const versionAt = (key: string): number => (key.startsWith(PREFIXES.runs) ? STORED_VERSION : SHARED_VERSION);

/** A release reads its own version and every earlier one. */
export function isReadable(version: unknown, newest: number): boolean {
  return typeof version === 'number' && Number.isInteger(version) && version >= 1 && version <= newest;
}

/** Refuses what a later release wrote, rather than misread it. */
export function checkVersion(value: unknown, what: string, newest = STORED_VERSION): void {
  const found = (value as { formatVersion?: unknown } | null)?.formatVersion;
  if (!isReadable(found, newest)) {
    throw new Error(`${what} has format version ${found}, and this picket reads up to ${newest}; upgrade picket`);
  }
}

export function encode(value: object, formatVersion = STORED_VERSION, indent?: number): Uint8Array {
  // The value may be a copy of an older object, with that object's version.
  const stamped = Object.assign({ formatVersion }, value, { formatVersion });
  return Buffer.from(`${JSON.stringify(stamped, null, indent)}\n`);
}

/** Writes status.json or latest.json, unless it has changed since `seen` was read. */
export async function publish(
  store: Store,
  key: string,
  value: object,
  seen: Tagged<unknown> | null,
): Promise<boolean> {
  const condition = seen === null ? { ifAbsent: true } : { ifMatch: seen.etag };
  const bytes = encode(value, SHARED_VERSION, 2);
  return (await store.put(key, bytes, { ...condition, contentType: 'application/json' })) !== null;
}

export async function readAll(object: StoredObject): Promise<Buffer> {
  try {
    const chunks: Uint8Array[] = [];
    for await (const chunk of object.body) chunks.push(chunk);
    return Buffer.concat(chunks);
  } finally {
    object.close();
  }
}

export interface Tagged<T> {
  value: T;
  etag: string;
  modified: number;
}

export async function readTagged<T>(store: Store, key: string): Promise<Tagged<T> | null> {
  const object = await store.get(key);
  if (object === null) return null;
  const value: unknown = JSON.parse((await readAll(object)).toString());
  checkVersion(value, key, versionAt(key));
  return { value: value as T, etag: object.etag, modified: object.modified };
}

export async function read<T>(store: Store, key: string): Promise<T | null> {
  return (await readTagged<T>(store, key))?.value ?? null;
}

/** Reads an object that an earlier step is known to have written. */
export async function mustRead<T>(store: Store, key: string): Promise<T> {
  const value = await read<T>(store, key);
  if (value === null) throw new Error(`${key} is missing: it has expired or was deleted`);
  return value;
}

export async function exists(store: Store, key: string): Promise<boolean> {
  return (await store.head(key)) !== null;
}

/** A create-only write. False says that the key was taken, perhaps by this very write. */
export async function create(store: Store, key: string, value: object): Promise<boolean> {
  return (await store.put(key, encode(value, versionAt(key)), { ifAbsent: true })) !== null;
}

/** The object that ends a step. Its writer, and nobody else, sends what follows. */
export interface Commit {
  writer: string;
}

/** Offers a step's outcome, and returns the one that stands. */
export async function commit<T extends Commit>(store: Store, key: string, value: T): Promise<T> {
  return (await create(store, key, value)) ? value : mustRead<T>(store, key);
}

/**
 * Runs a step: does its work unless that is committed already, and follows up if the commit is ours.
 * So a redelivery after a crash sends again what may have been lost, while a duplicate under another id stops here.
 */
export async function step<T extends Commit>(
  store: Store,
  key: string,
  writer: string,
  work: () => Promise<T>,
  followUp: (outcome: T) => Promise<void>,
): Promise<void> {
  const earlier = await read<T>(store, key);
  const outcome = earlier ?? (await commit(store, key, await work()));
  if (outcome.writer === writer) await followUp(outcome);
}
