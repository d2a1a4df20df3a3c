import type { Store, StoredObject } from '../ports.js';

/** The version of everything that the pipeline stores or sends. */
export const STORED_VERSION = 1;

/** A release reads its own version and every earlier one. */
export function isReadable(version: unknown): boolean {
  return typeof version === 'number' && Number.isInteger(version) && version >= 1 && version <= STORED_VERSION;
}

/** Refuses what a later release wrote, rather than misread it. */
export function checkVersion(value: unknown, what: string): void {
  const found = (value as { formatVersion?: unknown } | null)?.formatVersion;
  if (!isReadable(found)) {
    throw new Error(
      `${what} has format version ${found}, and this picket reads up to ${STORED_VERSION}; upgrade picket`,
    );
  }
}

export function encode(value: object, indent?: number): Uint8Array {
  return Buffer.from(`${JSON.stringify({ formatVersion: STORED_VERSION, ...value }, null, indent)}\n`);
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
  checkVersion(value, key);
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
  return (await store.put(key, encode(value), { ifAbsent: true })) !== null;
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
