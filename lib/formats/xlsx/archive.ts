import { pipeline } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { createInflateRaw } from 'node:zlib';
import { Parser } from 'saxen';
import yauzl from 'yauzl';
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { printable } from '../../model/text.js';
import { type Bytes, tooLarge } from '../bytes.js';

/** Tags come without their namespace prefix. The attribute ":id" is `id` with any prefix. */
export interface XmlHandlers {
  open?: (tag: string, attribute: (name: string) => string | undefined) => void;
  close?: (tag: string) => void;
  text?: (text: string) => void;
}

const DEFLATE = 8;
const MOST_PARTS = 10_000;
/** Excel holds at most 32,767 characters in a cell. */
export const LONGEST_CELL = 1024 * 1024;

export function damaged(cause: unknown): InputError {
  if (cause instanceof InputError) return cause;
  const detail = printable(String(cause instanceof Error ? cause.message : cause).slice(0, 80));
  return new InputError(`The workbook or zip file is damaged or cut short (${detail}). Save it again.`);
}

export function cellTooLarge(): InputError {
  return new InputError('A cell of the workbook is larger than the limit of 1 MiB. Shorten or delete it.');
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** A streaming parser that expands no entity of the file's own. Its errors open with the line. */
export function xmlParser({ open, close, text }: XmlHandlers): Parser {
  const parser = new Parser();
  let attributes: () => Record<string, string>;
  let decode: (text: string) => string;
  const decoded = (raw: string): string =>
    raw.includes('&') ? decode(raw.replace(/&#(x[\da-f]{5,6}|\d{5,7});/gi, astral)) : raw;
  const attribute = (wanted: string): string | undefined => {
    const all = attributes();
    let value = all[wanted];
    if (wanted[0] === ':') for (const key in all) if (key.endsWith(wanted)) value ??= all[key];
    return value === undefined ? undefined : decoded(value);
  };
  parser.on('openTag', (name, getAttributes, decodeEntities) => {
    attributes = getAttributes;
    decode = decodeEntities;
    open?.(local(name), attribute);
  });
  parser.on('closeTag', (name) => close?.(local(name)));
  parser.on('text', (raw, decodeEntities) => {
    decode = decodeEntities;
    text?.(decoded(raw));
  });
  parser.on('cdata', (raw) => text?.(raw));
  parser.on('error', (error, context) => {
    throw new Error(`line ${context().line + 1}: ${error.message}`);
  });
  return parser;
}

/** A zip file, as workbooks and KMZ are. Parts are unpacked as streams, and never past the size that they declare. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly parts: Map<string, yauzl.Entry>,
  ) {}

  static async open(bytes: Bytes): Promise<Archive> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of bytes) chunks.push(chunk);
    const parts = new Map<string, yauzl.Entry>();
    try {
      const zip = await yauzl.fromBufferPromise(Buffer.concat(chunks), { validateEntrySizes: true });
      if (zip.entryCount > MOST_PARTS) {
        throw new InputError('The zip file has more parts than the limit of 10,000. Save the one sheet or map alone.');
      }
      let size = 0;
      for await (const entry of zip.eachEntry()) {
        size += entry.uncompressedSize;
        if (size > LIMITS.uploadBytes) throw tooLarge(true);
        parts.set(entry.fileName.toLowerCase(), entry);
      }
      return new Archive(zip, parts);
    } catch (error) {
      throw damaged(error);
    }
  }

  has(path: string): boolean {
    return this.parts.has(path.toLowerCase());
  }

  get paths(): string[] {
    return [...this.parts.values()].map(({ fileName }) => fileName);
  }

  async *bytes(path: string): AsyncGenerator<Buffer> {
    const entry = this.parts.get(path.toLowerCase());
    if (entry === undefined) throw damaged(`${path} is missing`);
    try {
      if (entry.compressionMethod !== DEFLATE || entry.isEncrypted())
        return yield* await this.zip.openReadStreamPromise(entry);
      // yauzl inflates in small pieces, and handing each over costs more than inflating it.
      const packed = await this.zip.openReadStreamPromise(entry, { decodeFileData: false });
      let size = 0;
      for await (const chunk of pipeline(packed, createInflateRaw({ chunkSize: 128 * 1024 }), () => {})) {
        size += chunk.length;
        if (size > entry.uncompressedSize) throw new Error(`too many bytes in ${path}`);
        yield chunk;
      }
      if (size < entry.uncompressedSize) throw new Error(`too few bytes in ${path}`);
    } catch (error) {
      throw damaged(error);
    }
  }

  /** Parses a part, pausing after each piece of it. */
  async *walk(path: string, handlers: XmlHandlers): AsyncGenerator<void> {
    let sinceTag = 0;
    const parser = xmlParser({
      ...handlers,
      open: (tag, attribute) => {
        sinceTag = 0;
        handlers.open?.(tag, attribute);
      },
    });
    const decoder = new StringDecoder();
    try {
      for await (const chunk of this.bytes(path)) {
        sinceTag += chunk.length;
        if (sinceTag > LONGEST_CELL) throw cellTooLarge();
        parser.write(decoder.write(chunk).replace(/^\ufeff/, ''));
        yield;
      }
      parser.end();
    } catch (error) {
      throw damaged(error);
    }
  }

  async read(path: string, handlers: XmlHandlers): Promise<void> {
    for await (const _ of this.walk(path, handlers));
  }
}

/** The parser cuts a numbered character, such as an emoji, down to 16 bits. */
function astral(_: string, number: string): string {
  return String.fromCodePoint(Number(number.replace(/^x/i, '0x')));
}
