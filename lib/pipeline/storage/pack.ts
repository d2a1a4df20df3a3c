import { MEASURE_NAMES, MEASURES, SETTING_NAMES, type Setting } from '../../model/fields.js';
import {
  type Barrier,
  blankProblem,
  type Entry,
  type Globe,
  type Problem,
  type SensorColumn,
  setField,
} from '../../model/problem.js';
import { checkVersion, encode } from './objects.js';
import type { SweepSource } from './records.js';

/*
 * A pack holds one shard's instances: the header's length (uint32), the header (JSON), padding to a multiple of 8,
 * then the arrays of each valid instance, little-endian and each padded likewise: x, battery and radius (float64), the
 * order (uint32), and the `columns` that its item names (float64). The barriers' arrays come before them all: for each
 * its x and y, its starts (uint32), and on the globe its lon and lat. Instances that share a barrier share it here too.
 * Decoding copies nothing: the problems' arrays are views of the pack.
 */

/** An instance without its arrays. Its settings stand beside these fields, with "static" and "listed" as values. */
interface Packed extends Pick<Problem, 'id' | 'sensorIds' | 'units'>, Partial<Record<Setting, unknown>> {
  sensors: number;
  /** Whether it has radii. */
  fixed: boolean;
  columns?: SensorColumn[];
  /** An index into the header's `barriers`. */
  barrier?: number;
}

interface PackedBarrier {
  vertices: number;
  lines: number;
  centre?: Globe['centre'];
}

/** The parts of a site that instances share. */
type Ground = Pick<Problem, 'barrier' | 'globe'>;

/** Gives the offset in the pack's buffer of the next array of so many bytes. */
type Take = (bytes: number) => number;

type Item = { id: string; error: string } | Packed;

const FURTHER_COLUMNS = MEASURE_NAMES.map((name) => MEASURES[name].column).filter(
  (column) => column !== 'x' && column !== 'battery' && column !== 'radius',
);

/** How a run's answers are written. */
export interface Output {
  kind: 'batch' | 'sweep';
  deployments: boolean;
  /** The sweep whose instances these are. */
  sweep?: SweepSource;
}

interface Header extends Output {
  /** In place of items: the sweep from which each job makes the instances itself. */
  generate?: SweepSource;
  barriers?: PackedBarrier[];
  items: Item[];
}

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Lists each barrier once, and gives the index of each. */
function packBarriers(entries: Entry[], arrays: ArrayBufferView[]): [PackedBarrier[], Map<Barrier, number>] {
  const packed: PackedBarrier[] = [];
  const indices = new Map<Barrier, number>();
  for (const { problem } of entries) {
    if (problem?.barrier === undefined || indices.has(problem.barrier)) continue;
    const { barrier, globe } = problem;
    indices.set(barrier, packed.length);
    packed.push({ vertices: barrier.x.length, lines: barrier.starts.length - 1, centre: globe?.centre });
    arrays.push(barrier.x, barrier.y, barrier.starts);
    if (globe !== undefined) arrays.push(globe.lon, globe.lat);
  }
  return [packed, indices];
}

function toGround({ vertices, lines, centre }: PackedBarrier, buffer: ArrayBufferLike, take: Take): Ground {
  const numbers = (): Float64Array => new Float64Array(buffer, take(8 * vertices), vertices);
  const barrier = { x: numbers(), y: numbers(), starts: new Uint32Array(buffer, take(4 * (lines + 1)), lines + 1) };
  return centre === undefined ? { barrier } : { barrier, globe: { centre, lon: numbers(), lat: numbers() } };
}

function toItem(entry: Entry, barriers: Map<Barrier, number>, arrays: ArrayBufferView[]): Item {
  if (entry.problem === null) return { id: entry.id, error: entry.error };
  const { problem } = entry;
  const { id, x, battery, radius, order, sensorIds } = problem;
  const item: Packed = { id, sensors: x.length, fixed: radius !== null, sensorIds };
  for (const name of SETTING_NAMES) if (problem[name] !== undefined) item[name] = problem[name];
  if (problem.units !== undefined) item.units = problem.units;
  if (problem.barrier !== undefined) item.barrier = barriers.get(problem.barrier);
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

function toEntry(item: Item, grounds: Ground[], buffer: ArrayBufferLike, take: Take): Entry {
  if ('error' in item) return { id: item.id, problem: null, error: item.error };
  const { id, sensors, sensorIds } = item;
  const numbers = (): Float64Array => new Float64Array(buffer, take(8 * sensors), sensors);
  const problem = blankProblem(id, numbers(), numbers());
  problem.sensorIds = sensorIds;
  for (const name of SETTING_NAMES) setField(problem, name, item[name] as Problem[Setting]);
  if (item.moveCost === 'static') problem.moveCost = Infinity;
  if (item.units !== undefined) problem.units = item.units;
  if (item.barrier !== undefined) Object.assign(problem, grounds[item.barrier]);
  if (item.fixed) problem.radius = numbers();
  if (item.order === 'listed') problem.order = new Uint32Array(buffer, take(4 * sensors), sensors);
  for (const column of item.columns ?? []) problem[column] = numbers();
  return { id, problem };
}

export function encodePack(output: Output, content: Entry[] | SweepSource): Uint8Array {
  const arrays: ArrayBufferView[] = [];
  const entries = Array.isArray(content) ? content : [];
  const [barriers, indices] = packBarriers(entries, arrays);
  const header: Header = {
    ...output,
    generate: Array.isArray(content) ? undefined : content,
    barriers: barriers.length > 0 ? barriers : undefined,
    items: entries.map((entry) => toItem(entry, indices, arrays)),
  };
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

export function decodePack(bytes: Buffer): Omit<Header, 'items' | 'barriers'> & { entries: Entry[] } {
  const headerEnd = 4 + bytes.readUInt32LE();
  const { items, barriers = [], ...header } = JSON.parse(bytes.toString('utf8', 4, headerEnd)) as Header;
  checkVersion(header, 'A pack');
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  let offset = byteOffset + aligned(headerEnd);
  const take = (size: number): number => {
    offset += aligned(size);
    return offset - aligned(size);
  };
  const grounds = barriers.map((barrier) => toGround(barrier, buffer, take));
  return { ...header, entries: items.map((item) => toEntry(item, grounds, buffer, take)) };
}
