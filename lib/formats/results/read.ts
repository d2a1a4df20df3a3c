import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry } from '../../model/problem.js';
import type { Outcome, Result, SiteResult } from '../../model/result.js';
import { isRecord } from '../../model/text.js';
import { type Bytes, peek, unpack } from '../bytes.js';
import { parseRecord, syntaxFault, unsliced } from '../json/parse.js';
import { splitJson } from '../json/split.js';
import { decodeText } from '../open.js';
import { readOutcome } from './schema.js';

/** A line of a results file. Nothing about its value has been checked. */
export interface ResultLine {
  line: number;
  value: unknown;
}

/** Apart from its sensors. It leaves room for a certificate well past the limit on prices, which can then be refuted. */
const RESULT_LENGTH = 256 * 2 ** 20;

/** Streams results.jsonl, also as a shell or an editor saved it again. `name` opens the message if it is not JSON. */
export async function* readResults(bytes: Bytes, name: string): AsyncGenerator<ResultLine> {
  try {
    // Results are larger than their batch, so the limit on uploads does not hold for them.
    const text = decodeText(await unpack(bytes, Infinity), undefined, () => {});
    for await (const records of splitJson(text, { recordLength: RESULT_LENGTH })) {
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

const OPENING = '"sensors":[{';
/** Quotes in a string are escaped, so what follows the quote that closes a key lies outside every string. */
const CLOSING = /\w":[^"]*$/;
/** More than a sensor's last field takes. */
const CARRIED = 80;

/** The index after the list of sensors that is open at `from`; -1 if it goes on. */
function endOfSensors(text: string, from: number): number {
  for (let end = text.indexOf('}]', from); end >= 0; end = text.indexOf('}]', end + 2)) {
    if (CLOSING.test(text.slice(Math.max(from, end - CARRIED / 2), end))) return end + 2;
  }
  return -1;
}

/** Puts null in place of each deployment as picket writes it. They are nearly all of the bytes, and slow to parse. */
async function* withoutDeployments(bytes: Bytes): Bytes {
  let text = '';
  let skipping = false;
  for await (const chunk of bytes) {
    text += Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString('latin1');
    let kept = '';
    let at = 0;
    for (;;) {
      const next = skipping ? endOfSensors(text, at) : text.indexOf(OPENING, at);
      const end = next < 0 ? Math.max(at, text.length - CARRIED) : next;
      if (!skipping) kept += text.slice(at, end) + (next < 0 ? '' : '"sensors":null');
      at = end;
      if (next < 0) break;
      skipping = !skipping;
    }
    text = text.slice(at);
    if (kept !== '') yield Buffer.from(kept, 'latin1');
  }
  if (!skipping) yield Buffer.from(text, 'latin1');
}

/** A file up to this size keeps its deployments, which takes in any that a table for people would list. */
const SMALL_BYTES = 1024 * 1024;

/** The results in a results.jsonl that picket wrote, for a table. Only those of a small file have their `sensors`. */
export async function* readOutcomes(
  bytes: Bytes,
  name: string,
): AsyncGenerator<Outcome & Pick<Result | SiteResult, 'sensors'>> {
  const size = (chunks: readonly Uint8Array[]): number => chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const { head, all } = await peek(bytes, (chunks) => size(chunks) > SMALL_BYTES);
  for await (const { line, value } of readResults(size(head) > SMALL_BYTES ? withoutDeployments(all) : all, name)) {
    const outcome = readOutcome(value, `${name}, line ${line}`);
    const { sensors } = value as Result;
    yield Array.isArray(sensors) ? { ...outcome, sensors } : outcome;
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
