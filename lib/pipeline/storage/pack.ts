import { MEASURE_NAMES, MEASURES, SETTING_NAMES, type Setting } from '../../model/fields.js';
import { blankProblem, type Entry, type Problem, type SensorColumn, setField } from '../../model/problem.js';
import { checkVersion, encode } from './objects.js';
import type { SweepSource } from './records.js';

/*
 * A pack holds one shard's instances: the header's length (uint32), the header (JSON), padding to a multiple of 8,
 * then the arrays of each valid instance, little-endian and each padded likewise: x, battery and radius (float64), the
 * order (uint32), and the `columns` that its item names (float64).
 * Decoding copies nothing: the problems' arrays are views of the pack.
 */

/** An instance without its arrays. Its settings stand beside these fields, with "static" and "listed" as values. */
interface Packed extends Pick<Problem, 'id' | 'sensorIds'>, Partial<Record<Setting, unknown>> {
  sensors: number;
  /** Whether it has radii. */
  fixed: boolean;
  columns?: SensorColumn[];
}
type Item = { id: string; error: string } | Packed;

const FURTHER_COLUMNS = MEASURE_NAMES.map((name) => MEASURES[name].column).filter(
  (column) => column !== 'x' && column !== 'battery' && column !== 'radius',
);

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

function toItem(entry: Entry, arrays: ArrayBufferView[]): Item {
  if (entry.problem === null) return { id: entry.id, error: entry.error };
  const { problem } = entry;
  const { id, x, battery, radius, order, sensorIds } = problem;
  const item: Packed = { id, sensors: x.length, fixed: radius !== null, sensorIds };
  for (const name of SETTING_NAMES) item[name] = problem[name];
  if (problem.moveCost === Infinity) item.moveCost = 'static';
  arrays.push(x, battery);
  if (radius !== null) arrays.push(radius);
  if (typeof order !== 'string') {
    item.order = 'listed';
    arrays.push(order);
  }
  for (const column of FURTHER_COLUMNS) {
    const values = problem[column];
    if (!values) continue;
    item.columns = [...(item.columns ?? []), column];
    arrays.push(values);
  }
  return item;
}

/** `take` gives the offset in `buffer` of the next array of so many bytes. */
function toEntry(item: Item, buffer: ArrayBufferLike, take: (bytes: number) => number): Entry {
  if ('error' in item) return { id: item.id, problem: null, error: item.error };
  const { id, sensors, sensorIds } = item;
  const numbers = (): Float64Array => new Float64Array(buffer, take(8 * sensors), sensors);
  const problem = blankProblem(id, numbers(), numbers());
  problem.sensorIds = sensorIds;
  for (const name of SETTING_NAMES) setField(problem, name, item[name] as Problem[Setting]);
  if (item.moveCost === 'static') problem.moveCost = Infinity;
  if (item.fixed) problem.radius = numbers();
  if (item.order === 'listed') problem.order = new Uint32Array(buffer, take(4 * sensors), sensors);
  for (const column of item.columns ?? []) problem[column] = numbers();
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
