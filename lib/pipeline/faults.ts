import { mapAll } from './parallel.js';
import type { Context } from './ports.js';
import type { Round } from './storage/records.js';

/** S3 has named a version and then denied having it, as a new bucket may. Failing has Lambda try again. */
export class HiddenVersionError extends Error {
  constructor(key: string) {
    super(`S3 does not show the version of ${key} that it announced`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Logs an error thrown for one instance, and words it for that instance's result. The rest of the shard goes on. */
export function solverFault({ monitor }: Context, at: Round, offset: number, error: unknown): string {
  const stack = error instanceof Error ? error.stack : undefined;
  monitor.warn('The solver failed on an instance', { run: at.run, instance: at.first + offset + 1, stack });
  return `the solver failed on this instance: ${messageOf(error)}`;
}

/** Does one piece of a tick's work, so that its failure holds up no other. The next tick tries it again. */
export async function isolated({ monitor }: Context, what: string, work: () => Promise<void>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    monitor.count('RecoveryErrors', 1);
    monitor.warn('Part of a tick failed', { what, error: messageOf(error) });
    return false;
  }
}

/** Works on several objects at once until time is up, and says for each one reached whether that went well. */
export function forEachInTime<T extends { key: string }>(
  context: Context,
  objects: Iterable<T> | AsyncIterable<T>,
  work: (object: T) => Promise<void>,
): Promise<boolean[]> {
  async function* inTime(): AsyncGenerator<T> {
    for await (const object of objects) {
      if (context.now() > context.deadline) return;
      yield object;
    }
  }
  return mapAll(inTime(), (object) => isolated(context, object.key, () => work(object)));
}
