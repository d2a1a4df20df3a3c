// A typed array of more than 64 bytes takes a microsecond to allocate, which would be most of a small instance's time.
// So short ones are cut from a shared buffer. No part of it is handed out twice, and it is collected with its last array.
const SHARED_BYTES = 16_384;
let shared = new ArrayBuffer(0);
let used = SHARED_BYTES;

const isShort = (bytes: number): boolean => bytes > 64 && bytes <= SHARED_BYTES / 4;

/** Where so many fresh bytes begin in the shared buffer. */
function reserve(bytes: number): number {
  if (used + bytes > SHARED_BYTES) {
    shared = new ArrayBuffer(SHARED_BYTES);
    used = 0;
  }
  const offset = used;
  used += (bytes + 7) & ~7;
  return offset;
}

/** As `new Float64Array(count)`. */
export function floats(count: number): Float64Array {
  if (!isShort(8 * count)) return new Float64Array(count);
  const offset = reserve(8 * count);
  return new Float64Array(shared, offset, count);
}

/** As `new Uint32Array(count)`. */
export function uints(count: number): Uint32Array {
  if (!isShort(4 * count)) return new Uint32Array(count);
  const offset = reserve(4 * count);
  return new Uint32Array(shared, offset, count);
}

/** As `new Int32Array(count)`. */
export function ints(count: number): Int32Array {
  if (!isShort(4 * count)) return new Int32Array(count);
  const offset = reserve(4 * count);
  return new Int32Array(shared, offset, count);
}

export function copyOf(values: Float64Array): Float64Array {
  const copy = floats(values.length);
  copy.set(values);
  return copy;
}

export function identity(count: number): Uint32Array {
  const indices = uints(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

export function isAscending(values: Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] < values[i - 1]) return false;
  return true;
}

/** The indices that put `keys` in ascending order. Ties keep their order. */
export function ascending(keys: Float64Array): Uint32Array {
  const n = keys.length;
  if (isAscending(keys)) return identity(n);
  return (n > RUN ? bucketSort(keys) : null) ?? (n > RADIX_FROM ? radixSort : mergeSort)(keys, identity(n));
}

const RADIX_FROM = 3000;
/** Runs of this length are sorted by insertion. */
const RUN = 16;
/** How many places the insertion may move a key on average before the buckets count as crowded. */
const MOST_MOVES = 8;

/** Deals the keys into as many equal buckets and finishes by insertion, in linear time. Null if they are too uneven. */
function bucketSort(keys: Float64Array): Uint32Array | null {
  const n = keys.length;
  let least = Number.MAX_VALUE;
  let most = -Number.MAX_VALUE;
  for (let i = 0; i < n; i++) {
    if (keys[i] < least && keys[i] > -Infinity) least = keys[i];
    if (keys[i] > most && keys[i] < Infinity) most = keys[i];
  }
  // Infinite keys get the first bucket and the last to themselves.
  const density = (n - 1) / (most - least || 1);
  const buckets = uints(n);
  const starts = uints(n + 3);
  for (let i = 0; i < n; i++) {
    const place = (keys[i] - least) * density + 1;
    buckets[i] = place > n + 1 ? n + 1 : place > 0 ? place | 0 : 0;
    starts[buckets[i] + 1]++;
  }
  for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
  const order = uints(n);
  for (let i = 0; i < n; i++) order[starts[buckets[i]]++] = i;
  for (let k = 1, moves = MOST_MOVES * n; k < n; k++) {
    const i = order[k];
    let at = k;
    for (; at > 0 && keys[order[at - 1]] > keys[i]; at--) order[at] = order[at - 1];
    order[at] = i;
    moves -= k - at;
    if (moves < 0) return null;
  }
  return order;
}

/** It takes a third of the time of the built-in sort, which calls a function for each comparison. */
function mergeSort(keys: Float64Array, start: Uint32Array): Uint32Array {
  const n = keys.length;
  let from = start;
  for (let i = 1; i < n; i++) {
    let k = i;
    for (; k % RUN > 0 && keys[from[k - 1]] > keys[i]; k--) from[k] = from[k - 1];
    from[k] = i;
  }
  if (n <= RUN) return from;
  let to = uints(n);
  for (let width = RUN; width < n; width *= 2) {
    for (let k = 0; k < n; ) {
      const middle = Math.min(n, k + width);
      const end = Math.min(n, middle + width);
      let i = k;
      let j = middle;
      while (i < middle && j < end) {
        const later = Number(keys[from[j]] < keys[from[i]]);
        to[k++] = from[i + later * (j - i)];
        i += 1 - later;
        j += later;
      }
      while (i < middle) to[k++] = from[i++];
      while (j < end) to[k++] = from[j++];
    }
    const merged = to;
    to = from;
    from = merged;
  }
  return from;
}

/** Sorts by the keys' bits, 16 at a time from the lowest. */
function radixSort(keys: Float64Array, start: Uint32Array): Uint32Array {
  const n = keys.length;
  const bits = new DataView(new ArrayBuffer(8));
  const halves = [new Uint32Array(n), new Uint32Array(n)];
  for (let i = 0; i < n; i++) {
    bits.setFloat64(0, keys[i] + 0);
    // Flipped so that the bits of negative numbers sort as the numbers do.
    const sign = bits.getInt32(0) >> 31;
    halves[0][i] = bits.getInt32(4) ^ sign;
    halves[1][i] = bits.getInt32(0) ^ (sign | 0x80000000);
  }
  let from = start;
  let to: Uint32Array = new Uint32Array(n);
  for (let digit = 0; digit < 4; digit++) {
    const words = halves[digit >> 1];
    const shift = 16 * (digit & 1);
    const offsets = new Uint32Array(0x10001);
    for (let i = 0; i < n; i++) offsets[((words[i] >>> shift) & 0xffff) + 1]++;
    for (let value = 1; value < offsets.length; value++) offsets[value] += offsets[value - 1];
    for (let k = 0; k < n; k++) to[offsets[(words[from[k]] >>> shift) & 0xffff]++] = from[k];
    [from, to] = [to, from];
  }
  return from;
}

/** Each place's rank once all are sorted into equal parts of [0, length], and not within them. */
export function inBins(places: Float64Array, length: number): Uint32Array {
  const bins = Math.min(4096, places.length);
  const ranks = new Uint32Array(places.length);
  const starts = new Uint32Array(bins + 2);
  for (let i = 0; i < places.length; i++) starts[(((places[i] / length) * bins) | 0) + 1]++;
  for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];
  for (let i = 0; i < places.length; i++) ranks[i] = starts[((places[i] / length) * bins) | 0]++;
  return ranks;
}

/** A binary heap of indices, smallest key first. */
export class Heap {
  size = 0;
  private readonly items: Uint32Array;
  private readonly keys: Float64Array;

  constructor(capacity: number) {
    this.items = uints(capacity);
    this.keys = floats(capacity);
  }

  get top(): number {
    return this.items[0];
  }

  push(item: number, key: number): void {
    const { items, keys } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; parent = (at - 1) >> 1) {
      items[at] = items[parent];
      keys[at] = keys[parent];
      at = parent;
    }
    items[at] = item;
    keys[at] = key;
  }

  pop(): number {
    const { items, keys } = this;
    const top = items[0];
    const size = --this.size;
    const key = keys[size];
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      // A branch here would be guessed wrongly half of the time. Just past the heap is the key itself, which ends the loop.
      child += Number(keys[child + 1] < keys[child]);
      if (keys[child] >= key) break;
      items[at] = items[child];
      keys[at] = keys[child];
      at = child;
    }
    items[at] = items[size];
    keys[at] = key;
    return top;
  }
}

/** Finds the cell between ascending edges that holds a place, in constant time unless the cells are very uneven. */
export class Locator {
  /** The cell at the start of each of some equal buckets. */
  private readonly firsts: Uint32Array;
  private readonly density: number;

  constructor(private readonly edges: Float64Array) {
    const cells = edges.length - 1;
    const buckets = 2 * cells;
    this.density = buckets / (edges[cells] - edges[0] || 1);
    this.firsts = uints(buckets + 2);
    for (let bucket = 1, cell = 0; bucket < buckets + 2; bucket++) {
      while (cell + 1 < cells && (edges[cell + 1] - edges[0]) * this.density < bucket) cell++;
      this.firsts[bucket] = cell;
    }
  }

  /** The last cell that starts at or before the place; the first cell if none does. */
  cellOf(place: number): number {
    const { edges, firsts } = this;
    const scaled = (place - edges[0]) * this.density;
    const bucket = scaled > 0 ? (scaled < firsts.length - 2 ? scaled | 0 : firsts.length - 2) : 0;
    let low = firsts[bucket];
    let high = firsts[bucket + 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (edges[middle] <= place) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
