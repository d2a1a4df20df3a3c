// KML and GPX. Tags count by their local names, whatever their prefixes, and no link or entity is followed.
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Point } from '../../model/site.js';
import { printable, shown } from '../../model/text.js';
import { SHAPE_LIMITS } from '../context.js';
import { type XmlHandlers, xmlParser } from '../xlsx/archive.js';
import { CONVERT, type Drawing, type Feature, MOST_POSITIONS, placeOf, tooDetailed } from './drawing.js';

type Attribute = (name: string) => string | undefined;

/** `parent` is the element around `tag`, and `text` what `tag` holds after its last child. */
interface Dialect {
  open(tag: string, attribute: Attribute): void;
  close(tag: string, text: string, parent: string, grandparent: string): void;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const numberOf = (text = ''): number => (DECIMAL.test(text.trim()) ? Number(text) : Number.NaN);

/** Tuples that commas alone join have two numbers each or three. The wrong guess leaps about the globe. */
function strideOf(numbers: readonly number[]): number | undefined {
  const longestLeap = (stride: number): number =>
    numbers.reduce(
      (most, n, i) => (i < stride || i % stride > 1 ? most : Math.max(most, Math.abs(n - numbers[i - stride]))),
      0,
    );
  const strides = [3, 2].filter((stride) => numbers.length % stride === 0);
  return strides.length === 2 && longestLeap(2) < longestLeap(3) ? 2 : strides[0];
}

/** What spaces part, unless a comma stands beside them. */
function* tupleTexts(text: string): Generator<string> {
  let [tuple, count, goesOn] = ['', 0, true];
  for (const [word] of text.matchAll(/\S+/g)) {
    if (++count > MOST_POSITIONS) throw tooDetailed();
    if (!goesOn && word[0] !== ',') {
      yield tuple;
      tuple = '';
    }
    tuple += word;
    goesOn = word.endsWith(',');
  }
  if (tuple !== '') yield tuple;
}

/** The positions in a `coordinates` element, which should be "lon,lat[,altitude]" with spaces between. */
function* tuples(text: string, feature: Feature): Generator<Point> {
  const most = 6 * LIMITS.barrierVertices;
  for (const tuple of tupleTexts(text)) {
    const parts = tuple.replace(/,$/, '').split(',', most + 1);
    if (parts.length > most) throw tooDetailed();
    const numbers = parts.map((part) => numberOf(part));
    const wrong = numbers.findIndex((number) => !Number.isFinite(number));
    // Four or more whole numbers are what a program makes of one position when it writes decimal commas.
    const stride = wrong >= 0 || (parts.length > 3 && !tuple.includes('.')) ? undefined : strideOf(numbers);
    if (stride === undefined) {
      throw new InputError(
        `${placeOf(feature)}: the coordinates cannot be read at ${shown(wrong > 2 ? parts[wrong] : tuple)}. ` +
          'Give longitude,latitude with decimal points, and a space between two positions.',
      );
    }
    for (let i = 0; i < numbers.length; i += stride) yield [numbers[i], numbers[i + 1]];
  }
}

function kml(drawing: Drawing, hasPart: (link: string) => boolean): Dialect {
  const outside: Feature = { place: 'the geometry', properties: drawing.properties };
  let feature = outside;
  let key = '';
  let track: Point[] = [];
  let placed = false;
  return {
    open(tag, attribute) {
      if (tag === 'Data' || tag === 'SimpleData') key = attribute('name') ?? '';
      if (tag !== 'Placemark') return;
      feature = { place: `placemark ${drawing.nextFeature()}`, properties: new Map() };
      placed = false;
    },
    close(tag, text, parent, grandparent) {
      if (tag === 'name' && parent === 'Placemark') feature.name = text.trim();
      else if (tag === 'SimpleData' || (tag === 'value' && parent === 'Data'))
        feature.properties?.set(key, text.trim());
      else if (tag === 'coord') track.push(...tuples(text.trim().split(/\s+/, 3).join(), feature));
      else if (tag === 'Track') {
        drawing.addLine(track, feature);
        [track, placed] = [[], true];
      } else if (tag === 'coordinates') {
        placed ||= text.trim() !== '';
        if (parent === 'Point') for (const at of tuples(text, feature)) drawing.addPoint(at, feature);
        else if (grandparent === 'innerBoundaryIs') drawing.holes++;
        else if (parent === 'LineString' || parent === 'LinearRing') {
          drawing.addLine(tuples(text, feature), feature, parent === 'LinearRing');
        }
      } else if (tag === 'href' && grandparent === 'NetworkLink' && !hasPart(text.trim())) drawing.link ??= text.trim();
      else if (tag === 'Placemark') {
        if (!placed) drawing.unplaced.push(feature);
        feature = outside;
      }
    },
  };
}

const GPX_FEATURES = new Map([
  ['wpt', 'waypoint'],
  ['rte', 'route'],
  ['trk', 'track'],
]);

function gpx(drawing: Drawing): Dialect {
  const counts = new Map<string, number>();
  let feature: Feature = { place: 'the file' };
  let line: Point[] = [];
  return {
    open(tag, attribute) {
      const noun = GPX_FEATURES.get(tag);
      if (noun !== undefined) {
        counts.set(tag, (counts.get(tag) ?? 0) + 1);
        feature = { place: `${noun} ${counts.get(tag)}` };
      }
      if (tag !== 'wpt' && tag !== 'rtept' && tag !== 'trkpt') return;
      const [lon, lat] = ['lon', 'lat'].map((name) => {
        const text = attribute(name);
        if (Number.isFinite(numberOf(text))) return numberOf(text);
        const subject = `${placeOf(feature)}: ${name}${tag === 'wpt' ? '' : ` of point ${line.length + 1}`}`;
        throw new InputError(
          `${subject} is ${text === undefined ? 'missing' : shown(text)}. Give decimal degrees, with a point.`,
        );
      });
      if (tag === 'wpt') drawing.addPoint([lon, lat], feature);
      else line.push([lon, lat]);
    },
    close(tag, text, parent) {
      if (tag === 'name' && GPX_FEATURES.has(parent)) feature.name = text.trim();
      if (tag !== 'rte' && tag !== 'trkseg' && tag !== 'trk') return;
      drawing.addLine(line, feature);
      line = [];
    },
  };
}

const KML_ROOT = /^(?:kml|Document|Folder|Placemark)$/;

/** `hasPart` says whether a link leads to another part of the same KMZ, which is read in its own turn. */
export function drawXml(drawing: Drawing, xml: string, hasPart: (link: string) => boolean = () => false): void {
  const path: string[] = [];
  let dialect: Dialect | undefined;
  let text = '';
  const handlers: XmlHandlers = {
    open: (tag, attribute) => {
      dialect ??= tag === 'gpx' ? gpx(drawing) : KML_ROOT.test(tag) ? kml(drawing, hasPart) : undefined;
      if (dialect === undefined && /^html$/i.test(tag)) {
        throw new InputError('This is a web page, not a map file. Export or download the map as KML or GeoJSON.');
      }
      if (dialect === undefined)
        throw new InputError(`This is XML that opens with ${shown(tag)}, not KML or GPX. ${CONVERT}`);
      if (path.push(tag) > SHAPE_LIMITS.jsonDepth) {
        throw new InputError(
          `The XML is nested more deeply than the limit of ${SHAPE_LIMITS.jsonDepth}. Use fewer folders.`,
        );
      }
      text = '';
      dialect.open(tag, attribute);
    },
    text: (more) => {
      text += more;
    },
    close: (tag) => {
      path.pop();
      dialect?.close(tag, text, path.at(-1) ?? '', path.at(-2) ?? '');
      text = '';
    },
  };
  try {
    xmlParser(handlers).parse(xml);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = printable((error as Error).message.slice(0, 80));
    throw new InputError(`The XML is damaged or cut short (${cause}). Export it again.`);
  }
}
