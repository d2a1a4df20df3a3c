import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry } from '../../model/problem.js';
import { isRecord } from '../../model/text.js';
import { type Bytes, unpack } from '../bytes.js';
import { decodeText } from '../decode.js';
import { parseRecord, syntaxFault, unsliced } from '../json/parse.js';
import { splitJson } from '../json/split.js';

/** A line of a results file. Nothing about its value has been checked. */
export interface ResultLine {
  line: number;
  value: unknown;
}

/** Streams results.jsonl, also as a shell or an editor saved it again. `name` opens the message if it is not JSON. */
export async function* readResults(bytes: Bytes, name: string): AsyncGenerator<ResultLine> {
  try {
    // Results are larger than their batch, so the limit on uploads does not hold for them.
    for await (const records of splitJson(decodeText(await unpack(bytes, Infinity), undefined, () => {}))) {
      for (const record of records) {
        if (record.endsList) throw new InputError(syntaxFault(record));
        const value = parseRecord(record);
        if (record.lists.length > 0 && isRecord(value)) {
          for (const key in value) value[key] = unsliced(value[key], LIMITS.sensorsPerInstance);
        }
        yield { line: record.line, value };
      }
    }
  } catch (error) {
    if (!(error instanceof InputError) || error.message.includes(name)) throw error;
    throw new InputError(`${name}: ${error.message} Results are JSON Lines, as in results.jsonl or from --json.`);
  }
}

/** The id that a result claims, if it has one. */
export function claimedId({ value }: ResultLine): string | undefined {
  return isRecord(value) && ['string', 'number'].includes(typeof value.id) ? String(value.id) : undefined;
}

export type Pair = { entry: Entry; result?: ResultLine } | { entry?: undefined; result: ResultLine };

/**
 * Every entry with the result of its id, and then the results that are left over. Results in input order are
 * streamed; others wait in memory for their instance.
 */
export async function* pairResults(
  entries: AsyncIterable<Entry>,
  results: AsyncGenerator<ResultLine>,
): AsyncGenerator<Pair> {
  const waiting = new Map<string | undefined, ResultLine[]>();
  const find = async (id: string): Promise<ResultLine | undefined> => {
    const early = waiting.get(id)?.shift();
    if (early !== undefined) return early;
    for (let next = await results.next(); !next.done; next = await results.next()) {
      const other = claimedId(next.value);
      if (other === id) return next.value;
      if (waiting.get(other)?.push(next.value) === undefined) waiting.set(other, [next.value]);
    }
    return undefined;
  };
  for await (const entry of entries) yield { entry, result: await find(entry.id) };
  for (const strays of waiting.values()) for (const result of strays) yield { result };
  for await (const result of results) yield { result };
}
