import { FIELDS, LETTER } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { shown } from '../../model/text.js';

type Dimension = 'distance' | 'energy' | 'time';

/** For each dimension, its units; for each unit, its spellings. */
const SPELLINGS: Record<Dimension, string> = {
  distance:
    'm meter metre, km kilometer kilometre, cm centimeter centimetre, mm millimeter millimetre, ft foot feet, ' +
    'yd yard, mi mile, nmi, inch inches',
  energy: 'j joule, kj kilojoule, mj, wh, kwh, mwh, ah, mah, % percent pct',
  time: 's sec second, ms millisecond, min minute, h hr hour, d day',
};

const UNITS = new Map<string, { dimension: Dimension; unit: string }>();
for (const [dimension, units] of Object.entries(SPELLINGS) as [Dimension, string][]) {
  for (const spellings of units.split(', ').map((unit) => unit.split(' '))) {
    for (const spelling of spellings) UNITS.set(spelling, { dimension, unit: spellings[0] });
  }
}

const lookUp = (word: string): ReturnType<typeof UNITS.get> =>
  UNITS.get(word) ?? (word.length > 2 ? UNITS.get(word.replace(/s$/, '')) : undefined);

const WORD = new RegExp(`[${LETTER}]+|%`, 'g');
const wordsOf = (text: string): string[] => text.normalize('NFKC').toLowerCase().match(WORD) ?? [];

export const isUnit = (text: string): boolean => lookUp(text.toLowerCase()) !== undefined;

/** The ways to part a heading into a name and a unit, the longest name first: `x (m)`, `x_m`, `x in m`, `x/m`. */
export function* partings(heading: string): Generator<{ name: string; unit: string }> {
  const bracket = heading.search(/[([{].*[)\]}]\W*$/);
  if (bracket > 0 && !/[)\]}]\s+\w/.test(heading))
    yield { name: heading.slice(0, bracket), unit: heading.slice(bracket) };
  yield { name: heading, unit: '' };
  const breaks = [...heading.matchAll(/[\s_.,/-]+|(?<=[a-z])(?=[A-Z])/g)].reverse();
  for (const { index } of breaks) {
    const words = wordsOf(heading.slice(index));
    if (words.some(lookUp) && words.every((word) => lookUp(word) || /^(?:in|per|w)$/.test(word))) {
      yield { name: heading.slice(0, index), unit: heading.slice(index) };
    }
  }
}

export interface Labelled {
  field: keyof typeof FIELDS;
  /** As the user wrote it. */
  heading: string;
  unit: string;
}

/** Remarks that stand where a unit would. */
const REMARK = /^(?:optional|required|start|initial|fixed|position|units?)$/;

function unitsOf({ field, unit }: Labelled): { dimension: Dimension; unit: string }[] {
  const words = wordsOf(unit);
  const known = words.flatMap((word) => lookUp(word) ?? []);
  if (FIELDS[field].quantity !== 'length' || known.some(({ dimension }) => dimension === 'distance')) return known;
  return words.length === 1 && !REMARK.test(words[0]) ? [{ dimension: 'distance', unit: words[0] }] : [];
}

/** Nothing is converted, so distances must share one unit, energies another, and time limits be in seconds. */
export function checkUnits(columns: readonly Labelled[], place: string): void {
  const first = new Map<Dimension, { unit: string; heading: string }>();
  for (const column of columns) {
    const { heading } = column;
    const { quantity } = FIELDS[column.field];
    for (const { dimension, unit } of unitsOf(column)) {
      if (dimension === 'time' && unit !== 's' && quantity === 'seconds') {
        throw new InputError(`${place}: ${shown(heading)} is not in seconds. Convert it to seconds.`);
      }
      if (dimension === 'time' || quantity === undefined || quantity === 'seconds') continue;
      const other = first.get(dimension) ?? { unit, heading };
      first.set(dimension, other);
      if (other.unit === unit) continue;
      throw new InputError(
        `${place}: the units of ${shown(other.heading)} and ${shown(heading)} disagree. ` +
          `Convert them to one unit of ${dimension}; picket converts nothing.`,
      );
    }
  }
}
