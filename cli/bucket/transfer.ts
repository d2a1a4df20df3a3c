import { access, constants, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../../lib/model/input-error.js';
import { LIMITS } from '../../lib/model/limits.js';
import { fileBytes, fileError } from '../batch/files.js';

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

/** Anyone who can upload chooses a name, so it must not lead out of the folder or upset a file system. */
export function defaultFolder(name: string): string {
  const parts = name.split('/').map((part) => part.replace(/[\p{Cc}<>:"\\|?*]|^\.+$/gu, '_'));
  return join('picket-results', ...parts);
}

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
