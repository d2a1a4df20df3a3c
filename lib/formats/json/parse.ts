import { evaluate, parse } from '@humanwhocodes/momoa';
import { InputError, SlicedList } from '../../model/input-error.js';
import { isRecord, shown } from '../../model/text.js';
import type { Excerpt, JsonRecord, LongList } from './split.js';

/** The second parser needs some hundred bytes for each character, so it gets no more than this. */
const LENIENT_LENGTH = 1024 * 1024;

/** Strict JSON at native speed. Failing that JSON5, for comments, trailing commas and Python's Infinity and NaN. */
export function parseExcerpt({ text, line }: Excerpt, lists: readonly LongList[] = []): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (text.length > LENIENT_LENGTH)
      throw new InputError(`line ${line}: the value that starts here is not valid JSON.`);
  }
  try {
    return evaluate(parse(text, { mode: 'json5' }));
  } catch (error) {
    const { offset = text.length, message } = error as Error & { offset?: number };
    const end = text.trimEnd().length;
    const early = offset >= end || /end of input|EOF/i.test(message);
    const at = early ? end : offset;
    const cutOut = lists.reduce((sum, list) => sum + (list.start < at ? list.lines : 0), 0);
    const place = `line ${line + cutOut + text.slice(0, at).split('\n').length - 1}`;
    const before = shown(
      text
        .slice(Math.max(0, at - 30), at)
        .replace(/\s+/g, ' ')
        .replaceAll('"', "'")
        .trim(),
    );
    if (early) {
      throw new InputError(`${place}: the JSON stops short after ${before}. Close every quote and bracket.`);
    }
    const found = shown(
      text
        .slice(at, at + 20)
        .split('\n')[0]
        .replaceAll('"', "'"),
    );
    throw new InputError(
      `${place}: this is not valid JSON at ${found}${at > 0 ? `, after ${before}` : ''}. ` +
        'Check the commas, quotes and brackets there.',
    );
  }
}

function sliced({ slices, before }: LongList): SlicedList {
  const items = ({ text, line }: Excerpt): unknown[] => parseExcerpt({ text: `[${text}]`, line }) as unknown[];
  // The last slice may end in a comma, so only parsing it tells how many items it has.
  const last = items(slices[slices.length - 1]);
  return new SlicedList(before + last.length, function* () {
    for (const slice of slices.slice(0, -1)) yield items(slice);
    yield last;
  });
}

/** A record's value, in which each long list is a SlicedList. Throws an InputError that names the line. */
export function parseRecord(record: JsonRecord): unknown {
  const value = parseExcerpt(record, record.lists);
  if (record.lists.length === 0 || !isRecord(value)) return value;
  for (const [key, field] of Object.entries(value)) {
    const mark = Array.isArray(field) && typeof field[0] === 'string' ? /^\0(\d+)$/.exec(field[0]) : null;
    const list = mark && record.lists[Number(mark[1])];
    if (list) value[key] = sliced(list);
  }
  return value;
}

/** A SlicedList as an array, of which no more than about `most` items are made; any other value as it is. */
export function unsliced(value: unknown, most: number): unknown {
  if (!(value instanceof SlicedList)) return value;
  const items: unknown[] = [];
  for (const slice of value.slices()) {
    for (const item of slice) items.push(item);
    if (items.length > most) break;
  }
  return items;
}

/** What is wrong with a record in which the file ended. */
export function syntaxFault(record: JsonRecord): string {
  try {
    parseRecord(record);
    return `line ${record.line}: the list has no closing "]". Is the file cut short?`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message;
  }
}
