import { EventEmitter, on } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { type LocalCloudOptions, startLocalCloud } from '../../infra/local/cloud.js';
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import { cancelRun, runStatus } from '../../lib/pipeline/client.js';
import { checkReadable } from '../batch/files.js';
import { collect, follow } from '../bucket/collect.js';
import type { ResultFlags } from '../bucket/flags.js';
import { checkFolder, defaultFolder } from '../bucket/folder.js';
import { submitFile, uploadName } from '../bucket/transfer.js';
import { dieOf, interrupted } from '../terminal/exit.js';
import { note } from '../terminal/output.js';

export interface LocalRun extends ResultFlags {
  /** A path, or "-" for standard input. */
  file: string;
  /** Uploaded in place of the file's own bytes. */
  body?: Uint8Array;
  defaults?: InstanceDefaults;
  maxRunHours?: number;
  threads?: number;
  /** Stop at the first invocation that fails, instead of trying it again. */
  failFast?: boolean;
}

const LARGEST_SPEC_BYTES = 2 ** 16;

const unfinished = (name: string, error: Error): string => `${name} did not finish: ${error.message}`;

/** One line of a function's log, for a person. */
function readable(line: string): string {
  try {
    const { function_name: name, message, error } = JSON.parse(line);
    return `${name}: ${message}${error?.message ? `: ${error.message}` : ''}`;
  } catch {
    return line;
  }
}

/** Makes a local cloud tell of failures on standard error. */
export const TELL_USER = {
  onLog: (line) => note(readable(line)),
  onFailure: (name, error) => note(unfinished(name, error)),
} satisfies LocalCloudOptions;

/** Words a failure to listen for the user, and throws any other error as it is. */
export function explainListening(error: NodeJS.ErrnoException & { address?: string; port?: number }): never {
  const { syscall, code, address, port } = error;
  if (syscall !== 'listen') throw error;
  if (code === 'EADDRNOTAVAIL') throw new InputError(`${address} is not an address of this machine. Check --listen.`);
  const cause = code === 'EADDRINUSE' ? 'in use' : `closed to you (${code})`;
  throw new InputError(`Port ${port} is ${cause}. Give another --port, or 0 for any.`);
}

/** A file that cannot be read is not a sweep: its run will say what is wrong with it. */
export async function isSweep(file: string): Promise<boolean> {
  const stats = file === '-' ? null : await stat(file).catch(() => null);
  if (!stats?.isFile() || stats.size > LARGEST_SPEC_BYTES) return false;
  const { readInput } = await import('../../lib/formats/read.js');
  const content = await readInput(Readable.from([await readFile(file).catch(() => Buffer.alloc(0))]), {}).catch(
    () => null,
  );
  return content?.kind === 'sweep';
}

/** Takes one file through the whole pipeline on a local cloud of its own, and collects the results. */
export async function runLocally(run: LocalRun, options: LocalCloudOptions = {}): Promise<void> {
  for (const path of [run.file, run.defaults?.barrier ?? '-']) await checkReadable(path);
  // The results would be lost with the cloud.
  await checkFolder(run.out ?? defaultFolder(uploadName(run.file)), run.file, run.defaults);
  const settings = run.maxRunHours === undefined ? {} : { maxRunHours: run.maxRunHours };
  // Polling would take time from the workers. A status changes only in an invocation, so it is read after those.
  const events = new EventEmitter();
  const invocations = on(events, 'end');
  const giveUp = (error: unknown): void => void (events.listenerCount('error') > 0 && events.emit('error', error));
  const cloud = await startLocalCloud({
    ...TELL_USER,
    ...(run.failFast && { onFailure: (name, error) => giveUp(new InputError(unfinished(name, error))) }),
    concurrency: run.threads,
    ...options,
    settings,
    onEnd: (name) => name !== 'probe' && events.emit('end'),
  }).catch(explainListening);
  cloud.running.catch(giveUp);
  let signal: NodeJS.Signals | undefined;
  let hasEnded = false;
  try {
    const { store } = cloud;
    const ref = await submitFile(store, run);
    const stopping = async (received: NodeJS.Signals): Promise<void> => {
      signal = received;
      if (hasEnded) return;
      note('Stopping, and keeping the best that has been found. Ctrl-C again ends at once, and keeps nothing.');
      await cloud.endSearches();
      await cancelRun(store, ref);
    };
    interrupted().then(stopping).catch(giveUp);
    const status = await follow(store, ref, async (_store, _ref, { onProgress }) => {
      for (;;) {
        await invocations.next();
        const current = await runStatus(store, ref);
        if (current === null) continue;
        if (current.state !== 'running') return current;
        onProgress(current);
      }
    });
    hasEnded = true;
    await collect(store, ref, status, run);
  } finally {
    await cloud.stop();
  }
  if (signal !== undefined) dieOf(signal);
}
