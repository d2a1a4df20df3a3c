import { rmSync } from 'node:fs';
import { mkdir, open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../lib/model/input-error.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  ENOTDIR: 'part of the path is a file, not a folder. Check the path.',
  EEXIST: 'part of the path is a file, not a folder. Check the path.',
  EACCES: 'permission is denied.',
  EPERM: 'permission is denied, or another program has it open.',
  EBUSY: 'another program has it open. Close it there.',
  EROFS: 'the disk is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space, or choose another place.',
  ENAMETOOLONG: 'the name is too long.',
};

/** Words an error of the file system for the user, and leaves any other as it is. */
export function fileError(verb: 'read' | 'write', path: string, error: unknown): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
  return cause === undefined ? error : new InputError(`Cannot ${verb} ${path}: ${cause}`);
}

/** Throws what reading a missing file or a folder would, without taking anything from a pipe. */
export async function checkReadable(path: string): Promise<void> {
  if (path === '-') return;
  const stats = await stat(path).catch((error) => Promise.reject(fileError('read', path, error)));
  if (stats.isDirectory()) throw fileError('read', path, { code: 'EISDIR' });
}

/** The bytes of a file, or of standard input for "-". */
export async function* fileBytes(path: string): AsyncGenerator<Uint8Array> {
  try {
    if (path === '-') return yield* process.stdin;
    const file = await open(path);
    try {
      for (;;) {
        const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(256 * 1024));
        if (bytesRead === 0) return;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
}

type Content = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** The files that are being written, under their temporary names. */
const drafts = new Set<string>();
let draftCount = 0;

function discard(draft: string): void {
  try {
    rmSync(draft);
  } catch {
    // It was never made, or has become the file.
  }
  drafts.delete(draft);
  if (drafts.size > 0) return;
  process.off('exit', discardAll);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

function discardAll(): void {
  for (const draft of drafts) discard(draft);
}

/** A command that listens for the signal itself goes on to finish its files. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  discardAll();
  process.kill(process.pid, signal);
}

function newDraft(target: string): string {
  if (drafts.size === 0) {
    process.on('exit', discardAll);
    // First, since the command's own listener removes itself.
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  const draft = join(dirname(target), `.${basename(target).slice(0, 50)}.${process.pid}-${draftCount++}.part`);
  drafts.add(draft);
  return draft;
}

/** Writes a file whole or not at all, making its folder if need be. An error or Ctrl-C leaves the old file as it was. */
export async function writeWhole(path: string, content: Content): Promise<void> {
  // Renaming would replace a link or a device, such as /dev/stdout, with a plain file.
  const existing = await stat(path).catch(() => null);
  const target = existing?.isFile() ? await realpath(path) : path;
  const draft = newDraft(target);
  try {
    if (existing !== null && !existing.isFile()) return await writeFile(path, content);
    await mkdir(dirname(target), { recursive: true });
    await writeFile(draft, content, { flush: true });
    await rename(draft, target);
  } catch (error) {
    throw fileError('write', path, error);
  } finally {
    discard(draft);
  }
}

/** Refuses an output that is one of the command's own inputs, under any of its names. */
export async function refuseOverwrite(out: string, inputs: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([out, ...inputs].map((path) => stat(path).catch(() => null)));
  if (target?.isFile() && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new InputError(`--out names ${out}, which is also an input. Name another file.`);
  }
}
