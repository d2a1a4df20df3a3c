import { distance } from 'fastest-levenshtein';
import { FIELDS, type Field } from './fields.js';

/** Words that lie a letter or two from a field's name and are no slip of the hand. */
const ORDINARY_WORDS = new Set(
  'speed feed need seen shed distance border older ordered radio radios radians problem probe process pattern sensor'.split(
    ' ',
  ),
);

/** A letter, in lower-case text. Unicode's own classes would add milliseconds to every start. */
export const LETTER = 'a-z\\xdf-\\u1fff\\u3040-\\ud7ff';
const PUNCTUATION = new RegExp(`[^\\d${LETTER}]`, 'g');

/** A name without its case, spacing and punctuation. */
export function fold(name: string): string {
  return name.normalize('NFKC').toLowerCase().replace(PUNCTUATION, '');
}

/** The field among `fields` that `name` stands for. Rank 0 is the field's own name; other names rank after it. */
export function recognise<F extends string>(name: string, fields: readonly F[]): { field: F; rank: number } | null {
  const folded = fold(name);
  for (const field of fields) {
    const otherNames = (FIELDS as Partial<Record<string, Field>>)[field]?.otherNames ?? [];
    const rank = [field.toLowerCase(), ...otherNames].indexOf(folded);
    if (rank >= 0) return { field, rank };
  }
  return null;
}

/** The field among `fields` of which `name` looks like a misspelling. */
export function lookalike<F extends string>(name: string, fields: readonly F[]): F | null {
  const folded = fold(name);
  if (ORDINARY_WORDS.has(folded) || folded.length > 20) return null;
  return fields.find((field) => isSlip(folded, field.toLowerCase())) ?? null;
}

function isSlip(typed: string, meant: string): boolean {
  if (meant.length < 4) return false;
  const edits = distance(typed, meant);
  if (edits <= (meant.length < 6 ? 1 : 2)) return true;
  // Two letters swapped count as two edits.
  return edits === 2 && [...typed].sort().join('') === [...meant].sort().join('');
}
