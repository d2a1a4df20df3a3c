// GeoJSON, and WKT by way of it.
import { wktToGeoJSON } from 'betterknown';
import { InputError } from '../../model/input-error.js';
import type { Point } from '../../model/site.js';
import { grouped, isRecord, shown } from '../../model/text.js';
import { SHAPE_LIMITS } from '../context.js';
import { parseExcerpt } from '../json/parse.js';
import type { Cell } from '../table/rows.js';
import { CONVERT, type Drawing, type Feature, MOST_POSITIONS, placeOf } from './drawing.js';

const SIMPLE_TYPE = /^(?:multi)?(?:point|linestring|polygon)$/;
const WGS84 = /CRS:?84h?$|^WGS ?84$|\b(?:4326|4979)$/i;
/** NAD83, ETRS89, GDA, NZGD2000, SIRGAS, JGD, CGCS2000 and RGF93, which lie within a few metres of WGS84. */
const NEAR_WGS84 = /CRS:?83$|\b(?:4269|4617|6318|4258|4283|7844|4167|4674|4612|6668|4490|4171)$/i;
const OTHER_DEGREES = /CRS:?27$|\b4\d{3}$/i;
const WEB_MERCATOR = /\b(?:3857|900913|102100)$/;

function setSystem(drawing: Drawing, crs: string): void {
  const space = WGS84.test(crs) || NEAR_WGS84.test(crs) || OTHER_DEGREES.test(crs) ? 'globe' : 'plane';
  if (drawing.crs !== undefined && drawing.crs !== crs && (space === 'plane' || drawing.space === 'plane')) {
    throw new InputError(`The file mixes the systems ${shown(drawing.crs)} and ${shown(crs)}. Convert it to one.`);
  }
  if (NEAR_WGS84.test(crs))
    drawing.notices.add(`Took ${shown(crs)} as WGS84, from which it differs by a few metres at most.`);
  else if (space === 'globe' && !WGS84.test(crs)) {
    throw new InputError(`The file is in the system ${shown(crs)}. ${CONVERT}`);
  }
  if (WEB_MERCATOR.test(crs)) {
    drawing.notices.add(
      'The barrier is in Web Mercator, whose lengths are too long away from the equator. Prefer lat and lon.',
    );
  }
  drawing.space = space;
  drawing.crs = crs;
}

/** The `crs` member of GeoJSON before RFC 7946. */
function systemName(crs: unknown): string {
  const { name, code, href } =
    isRecord(crs) && isRecord(crs.properties) ? crs.properties : ({} as Record<string, unknown>);
  const found = typeof crs === 'string' ? crs : (name ?? href ?? (code === undefined ? undefined : `EPSG:${code}`));
  if (typeof found === 'string') return found.trim().replace(/^urn:ogc:def:crs:(\w+):[\d.]*:/i, '$1:');
  throw new InputError('The "crs" of the file names no system. Remove it if the file is in longitude and latitude.');
}

function listOf(value: unknown, what: string, feature: Feature): unknown[] {
  if (Array.isArray(value)) return value;
  throw new InputError(
    `${placeOf(feature)}: ${what} is ${value === undefined ? 'missing' : shown(value)}. Give a list.`,
  );
}

function positionOf(value: unknown, what: string, feature: Feature): Point {
  const given = Array.isArray(value) ? value.slice(0, 2) : [value];
  const numbers = given.map((part) =>
    typeof part === 'string' && /^[\d\s.e+-]*\d\s*$/i.test(part) ? Number(part) : part,
  );
  if (numbers.length === 2 && numbers.every(Number.isFinite)) return numbers as Point;
  const found = Array.isArray(value) ? `[${given.map(shown).join(', ')}]` : shown(value);
  throw new InputError(
    `${placeOf(feature)}: ${what} is ${found}. Give two numbers, as [longitude, latitude] or [x, y].`,
  );
}

function* verticesOf(value: unknown, feature: Feature): Generator<Point> {
  for (const [i, item] of listOf(value, 'a line', feature).entries())
    yield positionOf(item, `vertex ${i + 1}`, feature);
}

function addGeometry(drawing: Drawing, type: string, coordinates: unknown, feature: Feature): void {
  const list = listOf(coordinates, '"coordinates"', feature);
  if (list.length === 0) return;
  if (type.startsWith('multi')) for (const part of list) addGeometry(drawing, type.slice(5), part, feature);
  else if (type === 'point') drawing.addPoint(positionOf(list, 'the point', feature), feature);
  else if (type === 'linestring') drawing.addLine(verticesOf(list, feature), feature);
  else {
    drawing.addLine(verticesOf(list[0], feature), feature, true);
    drawing.holes += list.length - 1;
  }
}

function cellsOf(properties: unknown): Map<string, Cell> {
  const cells = new Map<string, Cell>();
  for (const [key, value] of Object.entries(isRecord(properties) ? properties : {})) {
    if (typeof value === 'number' || typeof value === 'string') cells.set(key, value);
    else cells.set(key, value === null ? '' : typeof value === 'boolean' ? String(value) : shown(value));
  }
  return cells;
}

function featureOf(value: Record<string, unknown>, place: string): Feature {
  const properties = cellsOf(value.properties);
  const name = properties.get('name') ?? properties.get('Name') ?? properties.get('NAME') ?? value.id;
  return { place, name: typeof name === 'string' || typeof name === 'number' ? String(name) : undefined, properties };
}

/** Takes any GeoJSON object, a list of them, or the bare lists that an instance's `barrier` is. */
function add(drawing: Drawing, value: unknown, feature: Feature, depth: number): void {
  if (value === null) return;
  if (depth > SHAPE_LIMITS.jsonDepth) {
    throw new InputError(`The file is nested more deeply than the limit of ${SHAPE_LIMITS.jsonDepth}. Is it GeoJSON?`);
  }
  if (Array.isArray(value)) {
    if (Array.isArray(value[0]) && typeof value[0][0] !== 'object') {
      if (drawing.space === 'presumably globe') drawing.space = 'unsaid';
      drawing.addLine(verticesOf(value, feature), feature);
    } else for (const [i, item] of value.entries()) add(drawing, item, { place: `feature ${i + 1}` }, depth + 1);
    return;
  }
  const object = isRecord(value) ? value : {};
  const type = typeof object.type === 'string' ? object.type.toLowerCase() : '';
  if (type === 'topology' || 'spatialReference' in object) {
    const form = type === 'topology' ? 'TopoJSON' : 'Esri JSON';
    throw new InputError(`This is ${form}, not GeoJSON. ${CONVERT}`);
  }
  if (object.crs !== undefined && object.crs !== null) setSystem(drawing, systemName(object.crs));
  if (SIMPLE_TYPE.test(type)) addGeometry(drawing, type, object.coordinates, feature);
  else if (type === 'geometrycollection') {
    for (const part of listOf(object.geometries, '"geometries"', feature)) add(drawing, part, feature, depth + 1);
  } else if (type === 'featurecollection' || 'features' in object) {
    for (const [key, cell] of [...cellsOf(object), ...cellsOf(object.properties)]) drawing.properties.set(key, cell);
    add(drawing, listOf(object.features, '"features"', feature), feature, depth + 1);
  } else if (type === 'feature' || 'geometry' in object) {
    drawing.nextFeature();
    const own = featureOf(object, feature.place);
    if (object.geometry) add(drawing, object.geometry, own, depth + 1);
    else drawing.unplaced.push(own);
  } else if ('barrier' in object) add(drawing, object.barrier, feature, depth + 1);
  else {
    const found = 'type' in object ? `has the type ${shown(object.type)}` : 'has no "type"';
    throw new InputError(
      `${placeOf(feature)} ${found}. Give GeoJSON: a LineString, a Polygon, or features that hold them.`,
    );
  }
}

/** Parsing takes some hundred bytes for each part, so the parts are counted first. `marks` finds where they begin. */
function checkParts(text: string, marks: RegExp, most: number, parts: string): void {
  for (let count = 1; marks.test(text); count++) {
    if (count <= most) continue;
    throw new InputError(
      `The file has more ${parts} than the limit of ${grouped(most)}. Export the site alone, or simplify it.`,
    );
  }
}

/** One value, or one on each line as in a GeoJSON sequence. Text pasted from a chat keeps its code fence. */
function parsed(given: string): unknown {
  const text = given.replaceAll('\x1e', '').replace(/^```.*/gm, '');
  if (!/^\s*\{.*\} *\n\s*\{/.test(text)) return parseExcerpt({ text, line: 1 });
  const values: unknown[] = [];
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    const record = text.slice(start, end);
    if (record.trim() !== '') values.push(parseExcerpt({ text: record, line }));
    start = end;
  }
  return values;
}

export function drawGeoJson(drawing: Drawing, text: string): void {
  checkParts(text, /[[{]/g, MOST_POSITIONS, 'lists and objects');
  checkParts(text, /,/g, 2 * MOST_POSITIONS, 'values');
  drawing.space = 'presumably globe';
  add(drawing, parsed(text), { place: 'the geometry' }, 0);
}

const NUMBER = '[+-]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:e[+-]?\\d+)?';
/** A position, of which the first two numbers count. */
const WKT_POSITION = new RegExp(`(?<=[(,])(${NUMBER} ${NUMBER})(?: (?:${NUMBER}|nan)){0,2}(?=[,)])`, 'gi');
const WKT_WORDS = /(?:multi)?(?:point|linestring|polygon)|geometrycollection|empty/gi;

/** The library stops where a geometry ends and reads "1,5" as 1, so it gets only text that is plainly positions. */
export function drawWkt(drawing: Drawing, typed: string, feature: Feature): void {
  checkParts(typed, /[^\s,()]+|[,(]/g, MOST_POSITIONS, 'parts in one WKT geometry');
  const [, srid, body] = /^(?:srid=(\d+);)?(.*)$/i.exec(typed.trim().replace(/\s+/g, ' ')) as RegExpExecArray;
  if (srid !== undefined && srid !== '0') setSystem(drawing, `EPSG:${srid}`);
  const text = body
    .replace(/ ?([(),]) ?/g, '$1')
    .replace(/(?<=point|string|polygon|collection) ?(?:zm|z|m)(?=\(| empty)/gi, '')
    .replace(WKT_POSITION, '$1');
  const fault = (why: string): InputError =>
    new InputError(
      `${placeOf(feature)}: the WKT ${shown(body)} ${why}. Give one whole LINESTRING or POLYGON, or a MULTI form of them.`,
    );
  const frame = text.replace(WKT_POSITION, '').replace(WKT_WORDS, '');
  const stray = /[^(), ][^(),]*/.exec(frame);
  if (stray) throw fault(`cannot be read at ${shown(stray[0])}`);
  let depth = 0;
  for (let i = 0; i < frame.length; i++) {
    depth += frame[i] === '(' ? 1 : frame[i] === ')' ? -1 : 0;
    if (depth > SHAPE_LIMITS.jsonDepth) throw fault('is nested too deeply');
    if (depth === 0 && i < frame.length - 1) throw fault('goes on after its end');
  }
  if (depth > 0) throw fault('is cut short (in CSV it needs quotes)');
  let geometry: unknown;
  try {
    geometry = wktToGeoJSON(text);
  } catch {
    throw fault('cannot be read');
  }
  add(drawing, geometry, feature, 0);
}
