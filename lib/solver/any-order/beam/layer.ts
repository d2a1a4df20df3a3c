/** The most memory that a layer's states may take. */
const MAX_BYTES = 128 * 2 ** 20;
const BYTES_PER_STATE = 48;

function resized<T extends Float64Array | Int32Array>(old: T, length: number): T {
  const larger = new (old.constructor as new (length: number) => T)(length);
  larger.set(old);
  return larger;
}

/**
 * States of the search after equally many steps. A state is a set of sensors that are used or past their deadline,
 * with the longest prefix known for that set. Sets are bits, of which only `words` words from word `base` on are
 * stored: all before are set, and all after are clear.
 */
export class Layer {
  count = 0;
  base = 0;
  words = 1;
  keys: Int32Array = new Int32Array(16);
  z: Float64Array = new Float64Array(16);
  /** The rounding that z has lost, as in a compensated sum. */
  carry: Float64Array = new Float64Array(16);
  /** Grows as sensors are used well before their deadlines. It breaks ties between states. */
  haste: Float64Array = new Float64Array(16);
  score: Float64Array = new Float64Array(16);
  /** The step that led to the state before, and the sensor that was added to it. */
  parent: Int32Array = new Int32Array(16);
  sensor: Int32Array = new Int32Array(16);
  private table = new Int32Array(0);
  private mask = 0;

  get capacity(): number {
    return Math.floor(MAX_BYTES / (BYTES_PER_STATE + 4 * this.words));
  }

  reset(base: number, words: number): void {
    this.count = 0;
    this.base = base;
    this.words = words;
    this.reserve();
  }

  /** Readies `find` for up to so many states. */
  index(states: number): void {
    const size = 2 ** Math.ceil(Math.log2(1.5 * Math.min(states, this.capacity) + 2));
    if (this.table.length < size) this.table = new Int32Array(size);
    else this.table.fill(0, 0, size);
    this.mask = size - 1;
  }

  /** Makes room for a draft: the state at `count`, which is not yet part of the layer. */
  private reserve(): void {
    const length = 2 * (this.count + 1);
    if (this.keys.length < (this.count + 1) * this.words) this.keys = resized(this.keys, length * this.words);
    if (this.z.length > this.count) return;
    this.z = resized(this.z, length);
    this.carry = resized(this.carry, length);
    this.haste = resized(this.haste, length);
    this.score = resized(this.score, length);
    this.parent = resized(this.parent, length);
    this.sensor = resized(this.sensor, length);
  }

  accept(): number {
    this.count++;
    this.reserve();
    return this.count - 1;
  }

  /** The state with the draft's set. If there is none, the draft is accepted with no prefix yet. */
  find(): number {
    const { keys, words, table, mask } = this;
    const draft = this.count * words;
    let hash = 0;
    for (let w = 0; w < words; w++) {
      hash = Math.imul(hash ^ keys[draft + w], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const state = table[slot] - 1;
      if (state < 0) {
        table[slot] = this.count + 1;
        this.z[this.count] = -Infinity;
        return this.accept();
      }
      let w = 0;
      while (w < words && keys[state * words + w] === keys[draft + w]) w++;
      if (w === words) return state;
    }
  }

  /** The first sensor whose bit is clear, or the one after the stored words. */
  firstOpen(state: number): number {
    const { keys, words, base } = this;
    for (let w = 0; w < words; w++) {
      const open = ~keys[state * words + w];
      if (open !== 0) return 32 * (base + w) + lowestBit(open);
    }
    return 32 * (base + words);
  }

  /** Writes the draft's set: that of another layer's state, with every sensor before `alive` added. */
  draft(source: Layer, state: number, alive: number): void {
    const { keys, words, base } = this;
    for (let w = 0; w < words; w++) {
      const there = base + w - source.base;
      const expired = alive - 32 * (base + w);
      const bits = there < source.words ? source.keys[state * source.words + there] : 0;
      keys[this.count * words + w] = expired >= 32 ? -1 : expired <= 0 ? bits : bits | ~(-1 << expired);
    }
  }

  addToDraft(sensor: number): void {
    const w = (sensor >> 5) - this.base;
    if (w >= 0 && w < this.words) this.keys[this.count * this.words + w] |= 1 << sensor;
  }
}

export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}
