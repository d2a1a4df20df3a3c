/** Control characters, halves of surrogate pairs, and the marks that turn the direction of the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text at a bounded length. The middle goes, since ids tend to differ at their ends. */
export function clip(text: string, most: number): string {
  if (text.length <= most) return text;
  const tail = Math.floor((most - 1) / 2);
  const start = text.slice(0, most - 1 - tail).replace(/[\ud800-\udbff]$/, '');
  const end = text.slice(-tail).replace(/^[\udc00-\udfff]/, '');
  // A slice keeps its whole source alive; joining makes a copy that does not.
  return [start, end].join('…');
}

/** The text with each such character replaced. A page has no use for the escapes that a terminal is shown. */
export const legible = (text: string): string => text.replace(UNPRINTABLE, '\ufffd');

/** A number to a few significant digits, in plain notation while that stays short. */
export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size === Infinity) return '∞';
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
  }
  const rounded = size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return (rounded + 0).toLocaleString('en-US', { maximumFractionDigits: 20 });
}

export const percent = (fraction: number): string => `${figure(100 * fraction, 3)}%`;

/** A relative gap: a percentage while it matters, a power of ten once it is tiny. */
export function gapText(gap: number | null): string {
  if (gap === null) return '–';
  return gap < 1e-4 || gap >= 1e7 ? figure(gap, 2) : percent(gap);
}
