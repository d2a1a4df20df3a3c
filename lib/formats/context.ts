import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import type { Entry } from '../model/problem.js';
import { grouped } from '../model/text.js';
import type { InstanceDefaults } from './defaults.js';

export type Notice = (text: string) => void;

/** What a file holds. `count` is the number of entries, where it is known in advance. */
export type Content =
  { kind: 'batch'; entries: AsyncIterable<Entry>; count?: number } | { kind: 'sweep'; spec: unknown };

/** What every reader is given besides the file. */
export interface ReadContext {
  defaults: InstanceDefaults;
  /** Hears, once each, of what was ignored or assumed. */
  notice: Notice;
}

/** Bounds on the shape of a file, far beyond any real one, that keep a reader's memory in proportion. */
export const SHAPE_LIMITS = {
  jsonDepth: 64,
  /** Characters in a table's row, or in a JSON instance apart from its long lists. */
  recordLength: 16 * 1024 * 1024,
  columns: 16_384,
  /** Rows, not counting blank ones, among which the header must be. */
  headRows: 200,
} as const;

export function checkInstanceCount(count: number): void {
  if (count <= LIMITS.instancesPerRun) return;
  throw new InputError(
    `The file has more instances than the limit of ${grouped(LIMITS.instancesPerRun)} per run. ` +
      'Split it into several files.',
  );
}

const MOST_NOTICES = 20;

/** Passes each text on once, and only the first few. */
export function sparingly(notice: Notice): Notice {
  const told = new Set<string>();
  return (text) => {
    if (told.size >= MOST_NOTICES || told.has(text)) return;
    told.add(text);
    notice(text);
  };
}
