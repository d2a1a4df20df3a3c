/** One sensor's row. Its numbers are in the order of the table's measured columns, with NaN for a blank. */
export class StoredRow {
  line = 0;
  id = '';
  readonly numbers: Float64Array;
  /** For each number, its doubt (see `Decimals`) in two bits, and the index of its unit in the other six. */
  readonly codes: Uint8Array;

  constructor(width: number) {
    this.numbers = new Float64Array(width);
    this.codes = new Uint8Array(width);
  }
}

const BLOCK_BITS = 12;
const BLOCK_ROWS = 1 << BLOCK_BITS;

/** A column takes no room in a block until it holds something. */
class Block {
  readonly numbers: (Float64Array | undefined)[] = [];
  readonly codes: (Uint8Array | undefined)[] = [];
  readonly line = new Uint32Array(BLOCK_ROWS);
  readonly next = new Uint32Array(BLOCK_ROWS);
  /** A list while the block fills, then one string with the end of each id in `idEnds`. */
  private ids: string[] | string = [];
  private idEnds: Uint32Array | null = null;

  write(i: number, { line, id, numbers, codes }: StoredRow): void {
    this.line[i] = line;
    (this.ids as string[]).push(id);
    for (let k = 0; k < numbers.length; k++) {
      if (!Number.isNaN(numbers[k])) {
        const column = this.numbers[k] ?? new Float64Array(BLOCK_ROWS).fill(Number.NaN);
        this.numbers[k] = column;
        column[i] = numbers[k];
      }
      if (codes[k] === 0) continue;
      const marks = this.codes[k] ?? new Uint8Array(BLOCK_ROWS);
      this.codes[k] = marks;
      marks[i] = codes[k];
    }
  }

  read(i: number, row: StoredRow): void {
    row.line = this.line[i];
    row.id = this.id(i);
    for (let k = 0; k < row.numbers.length; k++) {
      row.numbers[k] = this.numbers[k]?.[i] ?? Number.NaN;
      row.codes[k] = this.codes[k]?.[i] ?? 0;
    }
  }

  seal(): void {
    const ids = this.ids as string[];
    this.ids = ids.join('');
    if (this.ids === '') return;
    let end = 0;
    this.idEnds = new Uint32Array(BLOCK_ROWS);
    for (let i = 0; i < BLOCK_ROWS; i++) {
      end += ids[i].length;
      this.idEnds[i] = end;
    }
  }

  private id(i: number): string {
    if (typeof this.ids !== 'string') return this.ids[i];
    return this.idEnds === null ? '' : this.ids.slice(i === 0 ? 0 : this.idEnds[i - 1], this.idEnds[i]);
  }
}

/** A table's rows outside the heap, at 12 bytes each and 8 for a number, chained instance by instance. */
export class RowStore {
  private readonly blocks: Block[] = [];
  private count = 0;
  private readonly current: StoredRow;

  constructor(width: number) {
    this.current = new StoredRow(width);
  }

  /** Copies a row in after row `previous` of the same instance (-1 for its first), and returns its number. */
  add(row: StoredRow, previous: number): number {
    const i = this.count % BLOCK_ROWS;
    if (i === 0) {
      this.blocks.at(-1)?.seal();
      this.blocks.push(new Block());
    }
    this.blocks[this.blocks.length - 1].write(i, row);
    if (previous >= 0) this.blocks[previous >> BLOCK_BITS].next[previous % BLOCK_ROWS] = this.count;
    return this.count++;
  }

  /** The `count` rows of the chain that starts at row `first`. Each is written over the one before. */
  *chain(first: number, count: number): Generator<StoredRow> {
    for (let row = first, k = 0; k < count; k++) {
      const block = this.blocks[row >> BLOCK_BITS];
      block.read(row % BLOCK_ROWS, this.current);
      yield this.current;
      row = block.next[row % BLOCK_ROWS];
    }
  }
}
