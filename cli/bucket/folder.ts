/** A run's folder on disk. */
import { readFileSync } from 'node:fs';
import { access, constants, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { DEFAULT_NAMES, fromMetadata, type InstanceDefaults, toMetadata } from '../../lib/formats/defaults.js';
import { InputError } from '../../lib/model/input-error.js';
import { isRecord } from '../../lib/model/text.js';
import { BARRIER_FILE } from '../../lib/pipeline/storage/keys.js';
import { fileError, refuseOverwrite } from '../batch/files.js';

/** Anyone who can upload chooses a name, so it must not lead out of the folder or upset a file system. */
export function defaultFolder(name: string): string {
  const parts = name.split('/').map((part) => part.replace(/[\p{Cc}<>:"\\|?*]|^\.+$/gu, '_'));
  return join('picket-results', ...parts);
}

/** Whether a run could have a file of this name. No such name leads out of its folder. */
export const isFileName = (name: string): boolean => /^\w[\w.-]*$/.test(name);

/** Throws if files could not be written in a folder, which need not exist yet. Creates nothing. */
export async function checkWritable(folder: string): Promise<void> {
  for (let path = resolve(folder); ; path = dirname(path)) {
    try {
      // With the separator, a file in the folder's place is an error too.
      return await access(path + sep, constants.W_OK);
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!isMissing || path === dirname(path)) throw fileError('write', folder, error);
    }
  }
}

/** The files of a run that someone might also give as an input. */
const RUN_FILES = ['results.jsonl', 'summary.csv', 'deployments.csv', 'sweep.csv', 'plan.geojson', 'plan.kml'];

/** Throws, before a run starts, if its files could not be saved in a folder or would replace one of its inputs. */
export async function checkFolder(
  folder: string,
  file: string,
  { barrier = file }: InstanceDefaults = {},
): Promise<void> {
  await checkWritable(folder);
  for (const name of RUN_FILES) await refuseOverwrite(join(folder, name), [file, barrier]);
}

const texts = (list: unknown): string[] => (Array.isArray(list) ? list.filter((item) => typeof item === 'string') : []);

/** What a folder's status.json says; null if it has none, or one that is not a run's. */
function savedStatus(folder: string): { flags: unknown; files: string[]; notices: string[] } | null {
  try {
    const { run, state, flags, files, notices } = JSON.parse(readFileSync(join(folder, 'status.json'), 'utf8').trim());
    if (typeof run !== 'string' || typeof state !== 'string') return null;
    return { flags, files: texts(files).filter(isFileName), notices: texts(notices) };
  } catch {
    return null;
  }
}

/** Removes the files of the run that a folder holds, but those to be replaced. Anything else in it is the user's. */
export async function clearEarlierRun(folder: string, replaced: string[]): Promise<void> {
  const earlier = savedStatus(folder);
  if (earlier === null) return;
  for (const file of [...earlier.files.filter((name) => !replaced.includes(name)), 'status.json']) {
    const path = join(folder, file);
    await rm(path, { force: true }).catch((error) => Promise.reject(fileError('write', path, error)));
  }
}

/**
 * The flags that a run read its input with, and what it said of that input. `results` is the run's folder or the
 * results.jsonl in it; for anything else both are empty. `barrier` is the path of the folder's own copy.
 */
export function recordedRun(results: string): { defaults: InstanceDefaults; notices: string[] } {
  const folder = basename(results) === 'results.jsonl' ? dirname(results) : results;
  const status = results === '-' ? null : savedStatus(folder);
  if (status === null) return { defaults: {}, notices: [] };
  const { flags, files, notices } = status;
  try {
    // They are checked like any other flags, since the file may have been edited.
    const known = Object.entries(isRecord(flags) ? flags : {}).filter(([key]) => DEFAULT_NAMES.some((n) => n === key));
    const defaults = fromMetadata(toMetadata(Object.fromEntries(known)));
    const copy = files.find((name) => name.startsWith(BARRIER_FILE));
    if (copy !== undefined) defaults.barrier = join(folder, copy);
    return { defaults, notices };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const fault = error.message.replace(/^The metadata /, 'the flag ');
    throw new InputError(`${join(folder, 'status.json')}: ${fault}`);
  }
}
