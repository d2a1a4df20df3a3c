import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import { type Bytes, peek, unpack } from './bytes.js';
import { type Content, checkInstanceCount, type Notice, type ReadContext, sparingly } from './context.js';
import { decodeText, notText } from './decode.js';
import type { InstanceDefaults } from './defaults.js';
import { type JsonContent, readJson } from './json/entries.js';
import { syntaxFault } from './json/parse.js';
import { splitJson } from './json/split.js';

export interface ReadOptions {
  defaults?: InstanceDefaults;
  notice?: Notice;
  /**
   * Opens the same bytes a second time. With it, a file that is past a limit or cut short is refused after one quick
   * pass, before any entry; without it, only when the reader gets that far.
   */
  again?: () => Bytes;
}

export type { Content };

type Opened = { packed: boolean } & (
  | { form: 'xlsx'; bytes: Bytes }
  | { form: 'json' | 'table'; text: AsyncIterable<string> }
);

const SAMPLE_LENGTH = 64 * 1024;
/** What may come before JSON: space, comments and a code fence. */
const PREAMBLE = /\s+|(?:\/\/|```|#).*|\/\*[\s\S]*?\*\//y;
const JSON_START = /^(?:\{\s*(?:["'}/]|\w+\s*:|$)|\[\s*(?:[{[\]/"\d]|null|$))/;
/** JSON Lines whose first line is damaged. */
const JSON_LINE = /^\{ ?"[^"]/m;

function looksLikeJson(sample: string): boolean {
  let start = 0;
  for (PREAMBLE.lastIndex = 0; PREAMBLE.test(sample); ) start = PREAMBLE.lastIndex;
  return JSON_START.test(sample.slice(start)) || JSON_LINE.test(sample);
}

async function open(bytes: Bytes, { defaults, notice }: ReadContext): Promise<Opened> {
  const file = await unpack(bytes, LIMITS.uploadBytes);
  const { packed } = file;
  if (/^504b0[35]/.test(file.signature)) return { form: 'xlsx', bytes: file.all, packed };
  const { head, all } = await peek(decodeText(file, defaults.encoding, notice), (pieces) => {
    const sample = pieces.join('');
    return sample.length >= SAMPLE_LENGTH || JSON_LINE.test(sample);
  });
  const sample = head.join('');
  if (looksLikeJson(sample)) return { form: 'json', text: all, packed };
  if (/^[^\n]*\0/.test(sample)) throw notText();
  return { form: 'table', text: all, packed };
}

/** The quick pass over JSON. */
async function countInstances(bytes: Bytes, { defaults, notice }: ReadContext): Promise<number> {
  const text = decodeText(await unpack(bytes, LIMITS.uploadBytes), defaults.encoding, notice);
  let count = 0;
  for await (const records of splitJson(text, { keepLists: false })) {
    count += records.length;
    checkInstanceCount(count);
    const last = records.at(-1);
    if (last?.endsList) throw new InputError(syntaxFault(last));
  }
  return count;
}

async function contentOf(file: Opened, context: ReadContext): Promise<JsonContent> {
  if (file.form === 'json') return readJson(file.text, context);
  const rows =
    file.form === 'xlsx'
      ? (await import('./xlsx/workbook.js')).workbookRows(file.bytes, context)
      : (await import('./table/delimited.js')).delimitedRows(file.text, context);
  return { kind: 'table', rows: await rows };
}

/**
 * Reads a batch or a sweep, knowing its form by its content alone. A malformed instance is an entry with an error; a file that
 * cannot be read at all throws an InputError, here or from `entries`. JSON is streamed. A table is first gathered in
 * compact form, since an instance's rows may be anywhere in it.
 */
export async function readInput(bytes: Bytes, options: ReadOptions = {}): Promise<Content> {
  const context = { defaults: options.defaults ?? {}, notice: sparingly(options.notice ?? (() => {})) };
  const file = await open(bytes, context);
  const { again } = options;
  if (again && file.packed) for await (const _ of (await unpack(again(), LIMITS.uploadBytes)).all);
  const content = await contentOf(file, context);
  if (content.kind === 'table') {
    return { kind: 'batch', ...(await (await import('./table/read.js')).readTable(content.rows, context)) };
  }
  if (content.kind === 'batch' && again) content.count ??= await countInstances(again(), context);
  return content;
}
