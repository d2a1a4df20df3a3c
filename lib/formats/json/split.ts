import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import { grouped } from '../../model/text.js';
import { LINE_LOOKAHEAD, SHAPE_LIMITS } from '../context.js';

/** Text, and where in the file it starts. */
export interface Excerpt {
  text: string;
  line: number;
}

/** The items of a long list, as runs of comma-separated JSON. */
export interface LongList {
  slices: Excerpt[];
  /** How many items come before the last slice. */
  before: number;
  /** How many line ends it took with it, and from where in the record's text. */
  lines: number;
  start: number;
}

/** One value at the top of a file, or one item of a list there. */
export interface JsonRecord extends Excerpt {
  /** Cut out of `text`, where the k-th is left as `["\u0000k"]`. */
  lists: LongList[];
  /** The file ended inside this item of a list, so whatever followed it is lost. */
  endsList?: boolean;
}

const SLICE_LENGTH = 256 * 1024;
const NEWLINE = 0x0a;
const QUOTE = 0x22;
const STAR = 0x2a;
const COMMA = 0x2c;
const SLASH = 0x2f;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN = 0x7b;
const CLOSE = 0x7d;
/** A line that holds an instance of its own, whatever the line before it left open. A sensor has a battery. */
const FRESH_LINE = /^\{(?:[^\n]*?"sensors"|(?![^\n]*"battery")[^\n]*?"(?:moveCost|alpha|barrier|status)")/;

type Mode = 'code' | 'string' | 'escape' | 'slash' | 'line comment' | 'comment' | 'comment star';

/**
 * Finds where records begin and end, and leaves parsing them to a parser. So a file is never held whole, a damaged
 * line costs only its own instance, and nothing too deep or too large for memory reaches the parser.
 */
class Splitter {
  private line = 1;
  private mode: Mode = 'code';
  /** The line on which the list around the records opened; 0 outside one. */
  private listLine = 0;
  /** After a record outside any list, as in JSON Lines, a "[" opens one more record. */
  private seenBare = false;
  private record: JsonRecord | null = null;
  /** Brackets open in the record. At 0, the record is a bare word. */
  private depth = 0;
  /** The list that is a field of the record, while it is open: where its uncut items start. */
  private field: (LongList & { line: number; commas: number }) | null = null;
  private piece = '';
  /** The character before the piece. */
  private before = 0;
  /** How much of the piece has been added to the record's text. */
  private taken = 0;
  private done: JsonRecord[] = [];

  constructor(
    private readonly keepLists: boolean,
    private readonly recordLength: number,
  ) {}

  push(piece: string): JsonRecord[] {
    this.before = this.piece.charCodeAt(this.piece.length - 1);
    this.piece = piece;
    this.taken = 0;
    this.done = [];
    for (let i = 0; i < piece.length; i++) {
      if (this.mode === 'code' && this.depth > 0) i = this.skim(i);
      if (i < piece.length) this.step(piece.charCodeAt(i), i);
    }
    if (this.record !== null) this.take(this.record, piece.length);
    return this.done;
  }

  end(): JsonRecord[] {
    if (this.record !== null) return [{ ...this.record, endsList: this.listLine > 0 }];
    if (this.listLine === 0) return [];
    throw new InputError(`The list that opens on line ${this.listLine} has no closing "]". Is the file cut short?`);
  }

  /** The hot loop: deals with whole strings and with all inside a field's value, and stops where `step` is needed. */
  private skim(from: number): number {
    const { piece, field } = this;
    const cutFrom = field === null ? 0 : this.cutPoint(field);
    let { depth } = this;
    let i = from;
    for (; i < piece.length; i++) {
      const code = piece.charCodeAt(i);
      if (code === QUOTE) {
        let end = i;
        let inner = 0;
        do inner = ++end < piece.length ? piece.charCodeAt(end) : NEWLINE;
        while (inner !== QUOTE && inner !== BACKSLASH && inner !== NEWLINE);
        if (inner !== QUOTE) break;
        i = end;
      } else if (code < OPEN_LIST) {
        if (code === NEWLINE || code === SLASH) break;
        if (code !== COMMA || depth !== 2 || field === null) continue;
        if (i >= cutFrom) break;
        field.commas++;
      } else if (code === OPEN || code === OPEN_LIST) {
        // At `from` a line may be starting.
        if (i === from || depth === 1 || depth === SHAPE_LIMITS.jsonDepth) break;
        depth++;
      } else if (code === CLOSE || code === CLOSE_LIST) {
        if (depth <= 2) break;
        depth--;
      }
    }
    this.depth = depth;
    return i;
  }

  /** The place in the piece from which a comma ends a slice of the field. */
  private cutPoint(field: LongList): number {
    return SLICE_LENGTH + field.start + this.taken - (this.record as JsonRecord).text.length;
  }

  private step(code: number, i: number): void {
    if (this.mode === 'slash') {
      this.mode = code === SLASH ? 'line comment' : code === STAR ? 'comment' : 'code';
      if (this.mode !== 'code') return;
    }
    if (code === NEWLINE) this.endLine(i);
    else if (this.mode !== 'code') this.mode = nextMode(this.mode, code);
    else if (code === SLASH) this.mode = 'slash';
    else if (this.record === null) this.between(code, i);
    else this.within(this.record, code, i);
  }

  private endLine(i: number): void {
    this.line++;
    this.mode = this.mode === 'comment' || this.mode === 'comment star' ? 'comment' : 'code';
    if (this.record !== null && this.mode === 'code' && this.depth === 0) this.finish(this.record, i);
  }

  private between(code: number, i: number): void {
    const character = this.piece[i];
    if (code <= 32 || code === COMMA || character.trim() === '') return;
    if (character === '`' || character === '#') this.mode = 'line comment';
    else if (code === OPEN_LIST && this.listLine === 0 && !this.seenBare) this.listLine = this.line;
    else if (code === CLOSE_LIST && this.listLine > 0) this.listLine = 0;
    else {
      this.seenBare ||= this.listLine === 0;
      this.record = { text: '', line: this.line, lists: [] };
      this.taken = i;
      if (code === OPEN || code === OPEN_LIST) this.depth = 1;
      else if (code === QUOTE) this.mode = 'string';
    }
  }

  private within(record: JsonRecord, code: number, i: number): void {
    if (code === QUOTE) this.mode = 'string';
    else if (this.depth === 0) {
      if (this.listLine === 0 || (code !== COMMA && code !== CLOSE_LIST)) return;
      this.finish(record, i);
      this.between(code, i);
    } else if (code === OPEN && this.startsFreshLine(i)) {
      this.finish(record, i);
      this.between(code, i);
    } else if (code === OPEN || code === OPEN_LIST) this.descend(record, code, i);
    else if (code === CLOSE || code === CLOSE_LIST) {
      if (--this.depth === 1 && this.field !== null) this.closeField(record, i);
      if (this.depth === 0) this.finish(record, i + 1);
    } else if (code === COMMA && this.depth === 2 && this.field !== null) {
      this.field.commas++;
      if (i < this.cutPoint(this.field)) return;
      this.cut(record, i);
      this.field.before = this.field.commas;
      this.taken++;
    }
  }

  private startsFreshLine(i: number): boolean {
    if (this.listLine > 0 || (i > 0 ? this.piece.charCodeAt(i - 1) : this.before) !== NEWLINE) return false;
    return FRESH_LINE.test(this.piece.slice(i, i + LINE_LOOKAHEAD));
  }

  private descend(record: JsonRecord, code: number, i: number): void {
    if (++this.depth > SHAPE_LIMITS.jsonDepth) {
      throw new InputError(
        `line ${this.line}: the JSON is nested deeper than the limit of ${SHAPE_LIMITS.jsonDepth} levels. ` +
          'An instance needs four at most; look for brackets that are never closed.',
      );
    }
    if (this.depth !== 2 || code !== OPEN_LIST) return;
    const start = record.text.length + i + 1 - this.taken;
    this.field = { slices: [], before: 0, commas: 0, lines: 0, start, line: this.line };
  }

  /** Moves the open field's items so far out of the record's text. */
  private cut(record: JsonRecord, i: number): void {
    const field = this.field as NonNullable<Splitter['field']>;
    this.take(record, i);
    field.slices.push({ text: this.keepLists ? record.text.slice(field.start) : '', line: field.line });
    field.lines += this.line - field.line;
    field.line = this.line;
    record.text = record.text.slice(0, field.start);
  }

  private closeField(record: JsonRecord, i: number): void {
    if (this.field !== null && this.field.slices.length > 0) {
      this.cut(record, i);
      record.text += `"\\u0000${record.lists.push(this.field) - 1}"`;
    }
    this.field = null;
  }

  private take(record: JsonRecord, end: number): void {
    record.text += this.piece.slice(this.taken, end);
    this.taken = end;
    if (record.text.length <= this.recordLength) return;
    throw new InputError(
      `line ${record.line}: apart from its lists, this value is larger than the limit of ` +
        `${this.recordLength / 2 ** 20} MiB. Look for a bracket or a quote that is never closed, or a barrier ` +
        `with far more than the limit of ${grouped(LIMITS.barrierVertices)} vertices.`,
    );
  }

  private finish(record: JsonRecord, end: number): void {
    this.take(record, end);
    this.done.push(record);
    this.record = null;
    this.field = null;
    this.depth = 0;
  }
}

/** Inside a string or a comment. */
function nextMode(mode: Mode, code: number): Mode {
  if (mode === 'string') return code === QUOTE ? 'code' : code === BACKSLASH ? 'escape' : mode;
  if (mode === 'escape') return 'string';
  if (mode === 'line comment') return mode;
  if (mode === 'comment star' && code === SLASH) return 'code';
  return code === STAR ? 'comment star' : 'comment';
}

/** The records of one JSON value, a list, JSON Lines or values one after another, a few at a time. */
export async function* splitJson(
  text: AsyncIterable<string>,
  { keepLists = true, recordLength = SHAPE_LIMITS.recordLength as number } = {},
): AsyncGenerator<JsonRecord[]> {
  const splitter = new Splitter(keepLists, recordLength);
  for await (const piece of text) {
    const records = splitter.push(piece);
    if (records.length > 0) yield records;
  }
  const last = splitter.end();
  if (last.length > 0) yield last;
}
