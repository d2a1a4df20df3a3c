// From a file's bytes to its form: its encoding, and whether it is JSON, XML, a zip file or a table in text.
import { isUtf8 } from 'node:buffer';
import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import { type Bytes, peek, unpack } from './bytes.js';
import { LINE_LOOKAHEAD, type Notice, type ReadContext } from './context.js';
import type { Rows, TableKind } from './table/rows.js';
import type { Archive } from './xlsx/archive.js';

export const SAVE_AS = 'Save it as CSV, JSON or xlsx.';
const FOREIGN: [signature: RegExp, message: string][] = [
  [/^d0cf11e0/, `This is an old .xls workbook, or one with a password. ${SAVE_AS}`],
  [/^25504446/, `This is a PDF file. ${SAVE_AS}`],
  [/^(?:50415231|4152524f)/, `This is a Parquet or Arrow file. ${SAVE_AS}`],
  [/^(?:425a683|fd377a58|28b52ffd|377abcaf|52617221)/, 'This file is packed, but not with gzip. Unpack it first.'],
  [/^1f8b/, 'This file is gzipped twice. Unpack it once.'],
  [/^(?:fffe0000|0000feff)/, 'This file is UTF-32 text. Save it as UTF-8.'],
];

/** The encoding that the first four bytes give away: a byte-order mark, or the zeros of UTF-16. */
function markedEncoding(signature: string): string | undefined {
  if (signature.startsWith('efbbbf')) return 'utf-8';
  if (/^fffe|^(?:(?!00)..00){2}/.test(signature)) return 'utf-16le';
  return /^feff|^(?:00(?!00)..){2}/.test(signature) ? 'utf-16be' : undefined;
}

/** Turns the next bytes into text; null ends the file. */
type Decode = (chunk: Uint8Array | null) => string;

function strictly(encoding: string): Decode {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return chunk === null ? decoder.decode() : decoder.decode(chunk, { stream: true });
    } catch {
      throw new InputError(`The file is not valid ${encoding} text, or is cut short. Save it again as UTF-8.`);
    }
  };
}

/** UTF-8, in which any run of bytes that is not UTF-8 is read as Windows-1252 if it can pass for Western text. */
function leniently(notice: Notice): Decode {
  let held = Buffer.alloc(0);
  const western = (run: string): string => {
    const bytes = Buffer.from(run, 'latin1');
    if (isUtf8(bytes)) return bytes.toString();
    if (run.length > 3 || /[\x81\x8d\x8f\x90\x9d]/.test(run)) {
      throw new InputError(
        'The file is neither UTF-8 nor Windows-1252 text. Save it as UTF-8, or name its encoding, such as ' +
          '--encoding windows-1251, gbk, shift_jis or euc-kr.',
      );
    }
    notice('The file is not UTF-8, so it was read as Windows-1252. If ids look wrong, give --encoding.');
    // Unless it is streaming, Node 20 decodes this code page as Latin-1.
    return windows1252.decode(bytes, { stream: true });
  };
  let windows1252: InstanceType<typeof TextDecoder>;
  return (chunk) => {
    const bytes = chunk === null ? held : Buffer.concat([held, chunk]);
    const end = chunk === null ? bytes.length : endOfRuns(bytes);
    held = bytes.subarray(end);
    const ready = bytes.subarray(0, end);
    if (isUtf8(ready)) return ready.toString();
    if (ready.includes(0)) throw notText();
    windows1252 ??= new TextDecoder('windows-1252');
    return ready.toString('latin1').replace(/[\x80-\xff]+/g, western);
  };
}

/** Where to cut so that no run of non-ASCII bytes is split; a very long one is cut between two UTF-8 characters. */
function endOfRuns(bytes: Buffer): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] >= 0x80) end--;
  if (bytes.length - end < 1024) return end;
  end = bytes.length - 1;
  while (end > bytes.length - 4 && bytes[end] < 0xc0) end--;
  return end;
}

export function notText(): InputError {
  return new InputError(`This file is not text, gzip or an xlsx workbook. ${SAVE_AS}`);
}

function tidy(text: string): string {
  const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  // Files joined with `cat` have a byte-order mark at the start of each.
  return lines.includes('\ufeff') ? lines.replace(/^\ufeff+/gm, '') : lines;
}

/** A file as pieces of text, with no byte-order mark and with "\n" for every kind of line end. */
export async function* decodeText(
  { signature, all }: { signature: string; all: Bytes },
  named: string | undefined,
  notice: Notice,
): AsyncGenerator<string> {
  const encoding = markedEncoding(signature) ?? named ?? 'utf-8';
  const decode = encoding === 'utf-8' ? leniently(notice) : strictly(encoding);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(signature));
  let held = '';
  for await (const chunk of all) {
    if (foreign) throw new InputError(foreign[1]);
    const text = held + decode(chunk);
    // A last "\r" waits for the "\n" that may follow it.
    const sure = text.endsWith('\r') ? text.slice(0, -1) : text;
    const lineStart = Math.max(sure.lastIndexOf('\n'), sure.lastIndexOf('\r')) + 1;
    const end = sure.length - lineStart < LINE_LOOKAHEAD ? lineStart : sure.length;
    held = text.slice(end);
    if (end > 0) yield tidy(text.slice(0, end));
  }
  // DOS ends a text file with Ctrl-Z.
  const last = (held + decode(null)).replace(/\cZ$/, '');
  if (last !== '') yield tidy(last);
}

/** A file, known by its content alone. `sample` is the start of `text`. */
export type Opened = { packed: boolean } & (
  | { form: 'zip'; archive: Archive }
  | { form: 'gis'; name: 'Shapefile' | 'GeoPackage' }
  | { form: 'json' | 'xml' | 'text'; text: AsyncIterable<string>; sample: string }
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

const XML_START = /^\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:kml|gpx|Document|Folder|Placemark)\b)/i;

export async function openFile(bytes: Bytes, { defaults, notice }: ReadContext): Promise<Opened> {
  const file = await unpack(bytes, LIMITS.uploadBytes);
  const { packed, signature } = file;
  if (/^504b0[35]/.test(signature)) {
    const { Archive } = await import('./xlsx/archive.js');
    return { form: 'zip', archive: await Archive.open(file.all), packed };
  }
  if (signature === '0000270a') return { form: 'gis', name: 'Shapefile', packed };
  // A title in a table may begin with these four letters, too.
  const { head: start, all: whole } = await peek(file.all, (chunks) => signature !== '53514c69' || chunks.length > 0);
  if (Buffer.concat(start).includes('SQLite format 3\0')) return { form: 'gis', name: 'GeoPackage', packed };
  const { head, all } = await peek(decodeText({ signature, all: whole }, defaults.encoding, notice), (pieces) => {
    const sample = pieces.join('');
    return sample.length >= SAMPLE_LENGTH || JSON_LINE.test(sample);
  });
  const sample = head.join('');
  if (XML_START.test(sample)) return { form: 'xml', text: all, sample, packed };
  if (looksLikeJson(sample)) return { form: 'json', text: all, sample, packed };
  if (/^[^\n]*\0/.test(sample)) throw notText();
  return { form: 'text', text: all, sample, packed };
}

/** The table of the given kind in a text file or a workbook. */
export async function tableRows(file: Opened, context: ReadContext, kind: TableKind): Promise<Rows> {
  if (file.form === 'gis') throw new InputError(`This is a ${file.name}, not a table. ${SAVE_AS}`);
  if (file.form === 'zip') return (await import('./xlsx/workbook.js')).workbookRows(file.archive, context, kind);
  return (await import('./table/delimited.js')).delimitedRows(file.text, context, kind);
}
