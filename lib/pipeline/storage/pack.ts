import type { Entry, Problem } from '../../model/problem.js';
import { checkVersion, encode } from './objects.js';
import type { SweepSource } from './records.js';

/*
 * A pack holds one shard's instances: the header's length (uint32), the header (JSON), padding to a multiple of 8,
 * then for each valid instance its x, battery and radius (float64) and its order (uint32, padded), little-endian.
 * Decoding copies nothing: the problems' arrays are views of the pack.
 */

type Fields = Omit<Problem, 'x' | 'battery' | 'radius' | 'order' | 'moveCost'>;
type Item =
  | { id: string; error: string }
  | (Fields & { sensors: number; fixed: boolean; order: 'free' | 'given' | 'listed'; moveCost: number | 'static' });

/** How a run's answers are written. */
export interface Output {
  kind: 'batch' | 'sweep';
  deployments: boolean;
}

interface Header extends Output {
  /** In place of items: the sweep from which each job makes the instances itself. */
  generate?: SweepSource;
  items: Item[];
}

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

// Fields are copied by name, here and below: spreading them took longer than solving a small instance.
function toItem(entry: Entry, arrays: ArrayBufferView[]): Item {
  if (entry.problem === null) return { id: entry.id, error: entry.error };
  const { problem } = entry;
  const { x, battery, radius, order } = problem;
  arrays.push(x, battery);
  if (radius !== null) arrays.push(radius);
  if (typeof order !== 'string') arrays.push(order);
  return {
    id: problem.id,
    length: problem.length,
    moveCost: problem.moveCost === Infinity ? 'static' : problem.moveCost,
    senseCost: problem.senseCost,
    alpha: problem.alpha,
    order: typeof order === 'string' ? order : 'listed',
    sensors: x.length,
    fixed: radius !== null,
    sensorIds: problem.sensorIds,
    tolerance: problem.tolerance,
    epsilon: problem.epsilon,
    timeLimit: problem.timeLimit,
    seed: problem.seed,
    probes: problem.probes,
    probeSeconds: problem.probeSeconds,
  };
}

/** `take` gives the offset in `buffer` of the next array of so many bytes. */
function toEntry(item: Item, buffer: ArrayBufferLike, take: (bytes: number) => number): Entry {
  if ('error' in item) return { id: item.id, problem: null, error: item.error };
  const { id, sensors } = item;
  const x = new Float64Array(buffer, take(8 * sensors), sensors);
  const battery = new Float64Array(buffer, take(8 * sensors), sensors);
  const radius = item.fixed ? new Float64Array(buffer, take(8 * sensors), sensors) : null;
  const problem: Problem = {
    id,
    length: item.length,
    moveCost: item.moveCost === 'static' ? Infinity : item.moveCost,
    senseCost: item.senseCost,
    alpha: item.alpha,
    order: item.order === 'listed' ? new Uint32Array(buffer, take(4 * sensors), sensors) : item.order,
    x,
    battery,
    radius,
    sensorIds: item.sensorIds,
    tolerance: item.tolerance,
    epsilon: item.epsilon,
    timeLimit: item.timeLimit,
    seed: item.seed,
    probes: item.probes,
    probeSeconds: item.probeSeconds,
  };
  return { id, problem };
}

export function encodePack(output: Output, content: Entry[] | SweepSource): Uint8Array {
  const arrays: ArrayBufferView[] = [];
  const header: Header = Array.isArray(content)
    ? { ...output, items: content.map((entry) => toItem(entry, arrays)) }
    : { ...output, generate: content, items: [] };
  const text = encode(header);
  let offset = aligned(4 + text.length);
  const pack = Buffer.alloc(arrays.reduce((bytes, array) => bytes + aligned(array.byteLength), offset));
  pack.writeUInt32LE(text.length);
  pack.set(text, 4);
  for (const array of arrays) {
    pack.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), offset);
    offset += aligned(array.byteLength);
  }
  return pack;
}

export function decodePack(bytes: Buffer): Omit<Header, 'items'> & { entries: Entry[] } {
  const headerEnd = 4 + bytes.readUInt32LE();
  const { items, ...header } = JSON.parse(bytes.toString('utf8', 4, headerEnd)) as Header;
  checkVersion(header, 'A pack');
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  let offset = byteOffset + aligned(headerEnd);
  const take = (size: number): number => {
    offset += aligned(size);
    return offset - aligned(size);
  };
  return { ...header, entries: items.map((item) => toEntry(item, buffer, take)) };
}
