import { InputError } from '../model/input-error.js';
import { LIMITS } from '../model/limits.js';
import { type Bytes, unpack } from './bytes.js';
import { type Content, checkInstanceCount, type Notice, type ReadContext, sparingly } from './context.js';
import type { InstanceDefaults } from './defaults.js';
import type { BarrierFile } from './geo/lines.js';
import { type JsonContent, readJson } from './json/entries.js';
import { syntaxFault } from './json/parse.js';
import { splitJson } from './json/split.js';
import { decodeText, type Opened, openFile, tableRows } from './open.js';

export interface ReadOptions {
  defaults?: InstanceDefaults;
  /** The file that `defaults.barrier` names, for the instances that have no barrier. */
  barrier?: BarrierFile;
  /** Hears how the file was read, and what was ignored or assumed. It has heard all once the entries have ended. */
  notice?: Notice;
  /**
   * Opens the same bytes a second time. With it, a file that is past a limit or cut short is refused after one quick
   * pass, before any entry; without it, only when the reader gets that far.
   */
  again?: () => Bytes;
}

export type { Content };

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

/** Whether the first object is GeoJSON by its own keys, since an instance or a table's row may hold some. */
function isGeoJson(sample: string): boolean {
  if (!/"(?:Feature\w*|coordinates)"/.test(sample)) return false;
  const own = new Map<string, string | undefined>();
  let depth = 0;
  for (const [token, key, text] of sample.matchAll(/[{}]|"((?:[^"\\]|\\.)*)"?(?:\s*:\s*"(\w*)")?/g)) {
    if (token === '{') depth++;
    else if (token === '}' && --depth === 0) break;
    else if (depth === 1) own.set(key, text);
  }
  if (own.has('sensors') || own.has('battery') || own.has('sweep')) return false;
  return own.has('features') || /^Feature|(?:LineString|Polygon|Collection)$/.test(own.get('type') ?? '');
}

function isMap(file: Opened): boolean {
  if (file.form === 'zip') return file.archive.paths.some((path) => /\.(?:kml|shp)$/i.test(path));
  if (file.form === 'gis') return true;
  if (file.form === 'xml') return /<(?:\w+:)?(?:kml|gpx|Placemark)\b/.test(file.sample);
  return (file.form === 'json' || file.sample.startsWith('\x1e')) && isGeoJson(file.sample.slice(0, 2 ** 16));
}

async function contentOf(file: Opened, context: ReadContext): Promise<JsonContent> {
  if (isMap(file)) return { kind: 'table', ...(await (await import('./geo/barrier.js')).readSite(file, context)) };
  if (file.form === 'json') return readJson(file.text, context);
  const { SENSORS } = await import('./table/header.js');
  return { kind: 'table', rows: await tableRows(file, context, SENSORS) };
}

/**
 * Reads a batch or a sweep, knowing its form by its content alone. A malformed instance is an entry with an error; a file that
 * cannot be read at all throws an InputError, here or from `entries`. JSON is streamed. A table is first gathered in
 * compact form, since an instance's rows may be anywhere in it.
 */
export async function readInput(bytes: Bytes, options: ReadOptions = {}): Promise<Content> {
  const { defaults = {}, barrier, notice = () => {} } = options;
  const context = { defaults, barrier, notice: sparingly(notice) };
  const file = await openFile(bytes, context);
  const { again } = options;
  if (again && file.packed) for await (const _ of (await unpack(again(), LIMITS.uploadBytes)).all);
  const content = await contentOf(file, context);
  if (content.kind === 'table') {
    if (content.barrier && barrier) context.notice('Did not use --barrier, since the file has a barrier of its own.');
    return {
      kind: 'batch',
      ...(await (
        await import('./table/read.js')
      ).readTable(content.rows, { ...context, barrier: content.barrier ?? barrier })),
    };
  }
  if (content.kind === 'batch' && again) content.count ??= await countInstances(again(), context);
  return content;
}
