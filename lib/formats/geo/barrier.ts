// Map files: one that gives the barrier for a fleet, and one that is a whole instance.
import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import { fold, SETTING_NAMES } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { counted, shown } from '../../model/text.js';
import type { Bytes } from '../bytes.js';
import type { ReadContext } from '../context.js';
import type { InstanceDefaults } from '../defaults.js';
import { type Opened, openFile, SAVE_AS, tableRows } from '../open.js';
import { readHeading } from '../table/header.js';
import type { Cell, Row, Rows } from '../table/rows.js';
import type { Archive } from '../xlsx/archive.js';
import {
  about,
  barrierOf,
  CONVERT,
  CONVERT_FROM,
  Drawing,
  type Feature,
  namesOf,
  noLength,
  offTheGlobe,
  placeOf,
} from './drawing.js';
import { drawGeoJson, drawWkt } from './geojson.js';
import type { BarrierFile } from './lines.js';
import { drawTable, VERTICES } from './table.js';
import { drawXml } from './xml.js';

/** A map file is parsed whole. This much holds a GPS track of as many vertices as a barrier may have. */
export const MAP_BYTES = 32 * 2 ** 20;
const MOST_PROPERTIES = 200;
const GIVE = 'Give the barrier as GeoJSON, KML, KMZ, GPX or a table.';

/** Counts bytes or text against the limit. One budget serves all the parts of a KMZ. */
function budget(name = ''): <T extends { length: number }>(pieces: AsyncIterable<T>) => AsyncGenerator<T> {
  let size = 0;
  return async function* (pieces) {
    for await (const piece of pieces) {
      size += piece.length;
      if (size > MAP_BYTES) {
        const limit = `the limit of ${MAP_BYTES / 2 ** 20} MiB`;
        throw new InputError(about(name, `The map file holds more than ${limit}. Export the site alone.`));
      }
      yield piece;
    }
  };
}

async function gathered<T>(pieces: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const piece of pieces) all.push(piece);
  return all;
}

/** The fleet's --encoding is meant for the fleet, so here it serves only text that cannot speak for itself. */
function open(content: Buffer, { defaults, notice }: ReadContext): Promise<Opened> {
  const declared = /^<\?xml[^>]* encoding=["']((?:iso-8859|windows|shift|euc|gb|big5|koi8)[\w-]*)/i.exec(
    content.toString('latin1', 0, 200),
  );
  let encoding = isUtf8(content) ? undefined : defaults.encoding;
  try {
    if (declared && !isUtf8(content)) encoding = new TextDecoder(declared[1]).encoding;
  } catch {
    throw new InputError(`The XML is in ${shown(declared?.[1])}, which is not a known encoding. Save it as UTF-8.`);
  }
  const once = async function* (): Bytes {
    yield content;
  };
  return openFile(once(), { defaults: { encoding }, notice });
}

const partsOf = (archive: Archive, ending: RegExp): string[] =>
  archive.paths.filter((path) => ending.test(path) && !/(?:^|\/)(?:__MACOSX\/|\._)/.test(path));

/** Reads every KML part, since doc.kml may do no more than link to the others. */
async function drawKmz(drawing: Drawing, archive: Archive, context: ReadContext): Promise<void> {
  const capped = budget();
  for (const path of partsOf(archive, /\.kml$/i)) {
    const part = await open(Buffer.concat(await gathered(capped(archive.bytes(path)))), context);
    if (part.form !== 'xml' || part.packed)
      throw new InputError(`The part ${shown(path)} is not KML. Export the KMZ again.`);
    const hasPart = (link: string): boolean =>
      /\.kml$/i.test(link) && archive.has(posix.join(posix.dirname(path), link));
    drawXml(drawing, (await gathered(part.text)).join(''), hasPart);
  }
}

const WKT_START = '"?(?:srid=\\d+;)?(?:multi|point|linestring|polygon|geometrycollection)[a-z ]*(?:\\(|empty)';
/** WKT with no other column, under a heading or not. */
const BARE_WKT = new RegExp(`^\\s*("?\\w+"?\\s*\\n)?${WKT_START}[^"\\n]*"? *(?:\\n|$)`, 'i');

function drawBareWkt(drawing: Drawing, text: string): void {
  drawing.space = 'unsaid';
  const body = text.trimStart().slice(BARE_WKT.exec(text)?.[1]?.length);
  // A line that follows a comma or a bracket goes on with the same geometry.
  for (const geometry of body.split(new RegExp(`(?<=[)y"] *)\\n+(?=${WKT_START})`, 'i'))) {
    drawWkt(drawing, geometry.replaceAll('"', ''), { place: `geometry ${drawing.nextFeature()}` });
  }
}

async function draw(file: Opened, context: ReadContext): Promise<Drawing> {
  const drawing = new Drawing();
  const own = {
    defaults: { decimal: context.defaults.decimal, hidden: context.defaults.hidden },
    notice: (text: string) => void drawing.notices.add(text),
  };
  if (file.form === 'gis') throw new InputError(`This is a ${file.name}, which picket does not read. ${CONVERT}`);
  if (file.form === 'zip') {
    const { archive } = file;
    const [other] = partsOf(archive, /\.(?:shp|gpkg|gpx|geojson)$/i);
    if (partsOf(archive, /\.kml$/i).length > 0) await drawKmz(drawing, archive, context);
    else if (other === undefined) await drawTable(drawing, await tableRows(file, own, VERTICES), own);
    else if (!/\.shp$/i.test(other)) throw new InputError(`This is a zip file that holds ${shown(other)}. Unzip it.`);
    else
      throw new InputError(
        `This is a zipped Shapefile, which picket does not read. ${CONVERT.replace('FILE', '/vsizip/FILE')}`,
      );
    return drawing;
  }
  if (file.sample.trim() === '') throw new InputError(`The file is empty. ${GIVE}`);
  if (/^\s*0\nSECTION\n/.test(file.sample)) throw new InputError(`This is a DXF drawing. ${CONVERT_FROM}`);
  const text = budget()(file.text);
  if (file.form === 'text' && !BARE_WKT.test(file.sample) && !file.sample.startsWith('\x1e')) {
    await drawTable(drawing, await tableRows({ ...file, text }, own, VERTICES), own);
    return drawing;
  }
  const whole = (await gathered(text)).join('');
  if (file.form === 'xml') drawXml(drawing, whole);
  else if (file.form === 'json' || whole.startsWith('\x1e')) drawGeoJson(drawing, whole);
  else drawBareWkt(drawing, whole);
  return drawing;
}

function noLines({ points, specks, link }: Drawing): InputError {
  if (link !== undefined) {
    return new InputError(
      `The file only links to ${shown(link)}, and picket follows no link. Give the file that has the fence.`,
    );
  }
  if (specks > 0) return noLength();
  const only = points.length > 0 ? `, only ${counted(points.length, 'point')}` : '';
  return new InputError(
    `The file has no line or polygon${only}. Draw the fence as a path or a polygon, or list its vertices in a table.`,
  );
}

function mentionIgnored(drawing: Drawing, points: readonly Feature[], why: string): void {
  const { notices, unplaced, link } = drawing;
  if (points.length > 0) notices.add(`Ignored ${counted(points.length, 'point')}${namesOf(points)} ${why}.`);
  if (unplaced.length > 0)
    notices.add(`Ignored ${counted(unplaced.length, 'feature')}${namesOf(unplaced)} with no geometry.`);
  if (link !== undefined) notices.add(`Did not follow the link to ${shown(link)}.`);
}

/** Reads a barrier in any form, known by its content. `name` opens the message of an InputError. */
export async function readBarrier(bytes: Bytes, name: string, defaults: InstanceDefaults = {}): Promise<BarrierFile> {
  const content = Buffer.concat(await gathered(budget(name)(bytes)));
  try {
    const remarks: string[] = [];
    const context = { defaults, notice: (text: string) => void remarks.push(about(name, text)) };
    const drawing = await draw(await open(content, context), context);
    if (drawing.pieces.length === 0) throw noLines(drawing);
    mentionIgnored(
      drawing,
      drawing.points.map(({ feature }) => feature),
      "in the barrier's file",
    );
    for (const remark of remarks) drawing.notices.add(remark);
    return barrierOf(drawing, name);
  } catch (error) {
    throw error instanceof InputError ? new InputError(about(name, error.message.replace(SAVE_AS, GIVE))) : error;
  }
}

const AXES = ['lon', 'lat', 'x', 'y'];

/** Settings among the properties of the file and its lines, as the lines above a table's header would give them. */
function settingRows(drawing: Drawing): Row[] {
  const settings = new Map<string, Cell[]>();
  for (const properties of [drawing.properties, ...[...drawing.drawnBy].map((feature) => feature.properties ?? [])]) {
    for (const [key, cell] of properties) {
      const known = readHeading(key);
      // A line's own "length" or "order" is a fact about the line.
      const field = SETTING_NAMES.find((name) => name === known?.field && name !== 'length' && name !== 'order');
      // A map's "a" or "c" is no cost.
      if (field === undefined || fold(key).length < 3 || cell === '') continue;
      const earlier = settings.get(field)?.[1] ?? cell;
      if (!Object.is(earlier, cell))
        throw new InputError(`${field} is both ${shown(earlier)} and ${shown(cell)} in the file. Give one value.`);
      settings.set(field, [key, cell]);
    }
  }
  return [...settings.values()].map((cells) => ({ line: 0, cells }));
}

/** The points that are sensors as a table, so that their properties are read as a table's columns are. */
function sensorRows(drawing: Drawing): Rows {
  const fields = new Map<string, string | undefined>();
  const fieldOf = (key: string): string | undefined => {
    if (!fields.has(key)) fields.set(key, readHeading(key)?.field);
    if (fields.size <= MOST_PROPERTIES) return fields.get(key);
    throw new InputError(
      `The features have more kinds of property than the limit of ${MOST_PROPERTIES}. Leave some out.`,
    );
  };
  // A gate or a label has none of these. A sensor that lacks only its battery is an error in the table.
  const isSensor = ({ properties = new Map() }: Feature): boolean =>
    [...properties].some(
      ([key, cell]) => cell !== '' && /^(?:battery|capacity|radius|maxRadius|sensePower)$/.test(fieldOf(key) ?? ''),
    );
  const lost = drawing.unplaced.find(isSensor);
  if (lost) throw new InputError(`${placeOf(lost)} is a sensor with no geometry. Give it a Point.`);
  const sensors = drawing.points.filter(({ feature }) => isSensor(feature));
  if (sensors.length === 0) {
    throw new InputError(
      'The map file has no points with a "battery" property, so it has no sensors. If it is the fence, give the fleet ' +
        'first and this file with --barrier.',
    );
  }
  const others = drawing.points.map(({ feature }) => feature).filter((feature) => !isSensor(feature));
  mentionIgnored(drawing, others, 'with no battery');
  const keys = new Set<string>();
  for (const { feature } of sensors) {
    // Coordinates among the properties go stale when a point is dragged.
    for (const key of feature.properties?.keys() ?? []) if (!AXES.includes(fieldOf(key) ?? '')) keys.add(key);
  }
  const byName = ![...keys].some((key) => fieldOf(key) === 'id') && sensors.some(({ feature }) => feature.name);
  const axes = offTheGlobe(drawing) === null || drawing.space === 'globe' ? AXES.slice(0, 2) : AXES.slice(2);
  async function* body(): AsyncGenerator<Row[]> {
    for (const [i, { at, feature }] of sensors.entries()) {
      const cells = [...keys].map((key) => feature.properties?.get(key) ?? '');
      yield [{ line: i + 1, cells: [...at, ...(byName ? [feature.name ?? ''] : []), ...cells] }];
    }
  }
  return {
    above: settingRows(drawing),
    header: { line: 0, cells: [...axes, ...(byName ? ['id'] : []), ...keys] },
    body: body(),
    place: (line) => (line === 0 ? "the file's properties" : placeOf(sensors[line - 1].feature)),
    continental: false,
    gridded: true,
  };
}

/** A map file given as the input. Its points are the sensors, and its lines, if it has any, the barrier. */
export async function readSite(file: Opened, context: ReadContext): Promise<{ barrier?: BarrierFile; rows: Rows }> {
  const drawing = await draw(file, context);
  const rows = sensorRows(drawing);
  if (drawing.pieces.length + drawing.specks > 0) return { rows, barrier: barrierOf(drawing) };
  for (const text of drawing.notices) context.notice(text);
  return { rows };
}
