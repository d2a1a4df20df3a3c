// plan.geojson and plan.kml. An instance's text needs nothing from any other's, so shards write theirs apart.
import { type Entry, type Globe, type Problem, sensorId } from '../../model/problem.js';
import type { Answer, Deployment } from '../../model/result.js';
import {
  destinationOf,
  energyLeft,
  layoutOf,
  type Point,
  routeOf,
  runsOutAt,
  type Stretch,
  startOf,
  toGlobe,
  travelOf,
  watchedBy,
} from '../../model/site.js';
import { printable } from '../../model/text.js';
import { formatAmount, formatTime } from '../../model/units.js';
import { same } from './lines.js';

/** A file is its header, the instances' texts less the first one's `joint`, and its footer. */
export interface PlanFile {
  name: 'plan.geojson' | 'plan.kml';
  type: string;
  header: string;
  /** What each instance's text begins with. */
  joint: string;
  footer: string;
  /** An instance's text, in chunks; none unless it is a site on the globe. */
  lines(entry: Entry, answer: Answer): Generator<string>;
}

const FOLDERS = {
  barrier: 'Barrier',
  unwatched: 'Cannot be watched',
  stretch: 'Stretches',
  route: 'Routes',
  sensor: 'Sensors',
};

/** One feature, in longitude and latitude. A sensor is one path of one point. */
interface Shape {
  kind: keyof typeof FOLDERS;
  name: string;
  properties: Record<string, string | number | null | undefined>;
  paths: Point[][];
  /** For people. Only KML asks. */
  words: () => string;
  /** Tells neighbouring stretches apart. */
  shade?: number;
}

/** Maps draw a side straight in degrees, which over this many metres strays by under 1 cm, up to latitude 60°. */
const LONGEST_STEP = 500;
const MOST_STEPS = 200;
const CHUNK_LENGTH = 64 * 1024;

/** Nine decimals are a tenth of a millimetre. */
const rounded = (point: Point): Point => point.map((degrees) => Math.round(degrees * 1e9) / 1e9) as Point;

/** A path of the plane on the globe, cut where it crosses 180° as RFC 7946 asks. */
function onGlobe(globe: Globe, path: readonly Point[]): Point[][] {
  const parts: Point[][] = [[rounded(toGlobe(globe, ...path[0]))]];
  const extend = (to: Point): void => {
    const part = parts[parts.length - 1];
    const from = part[part.length - 1];
    if (Math.abs(to[0] - from[0]) > 180) {
      const edge = Math.sign(from[0]) * 180;
      const lat = from[1] + (to[1] - from[1]) * ((edge - from[0]) / (to[0] + 2 * edge - from[0]) || 0);
      extend(rounded([edge, lat]));
      parts.push([rounded([-edge, lat])]);
      extend(to);
    } else if (!same(from, to)) part.push(to);
  };
  for (let v = 1; v < path.length; v++) {
    const [[x, y], dx, dy] = [path[v - 1], path[v][0] - path[v - 1][0], path[v][1] - path[v - 1][1]];
    const steps = Math.min(MOST_STEPS, Math.ceil(Math.hypot(dx, dy) / LONGEST_STEP));
    for (let k = 1; k <= steps; k++) extend(rounded(toGlobe(globe, x + (dx * k) / steps, y + (dy * k) / steps)));
  }
  return parts.filter((part) => part.length > 1);
}

/** Stretches as paths. Two that meet, as they do round a ring's join, make one. */
function pathsOf(problem: Problem, globe: Globe, stretches: readonly Stretch[]): Point[][] {
  const paths: Point[][] = [];
  for (const stretch of stretches) {
    const [path, last] = [layoutOf(problem).pathOf(stretch), paths.at(-1)];
    if (last && same(last[last.length - 1], path[0])) paths[paths.length - 1] = last.concat(path.slice(1));
    else paths.push(path);
  }
  return paths.flatMap((path) => onGlobe(globe, path));
}

const metres = (length: number): string => formatAmount(length, 'm');

function* barrierShapes(problem: Problem, globe: Globe, answer: Answer): Generator<Shape> {
  const { status, lifetime, upperBound, reason, error, unwatched = [] } = answer;
  const { coverage = 1, units } = problem;
  const { lengths } = layoutOf(problem);
  const outcome = lifetime
    ? `Covered for ${formatTime(lifetime, units?.time, 'down')} (${status}).`
    : `No plan (${status}).`;
  for (const [line, length] of lengths.entries()) {
    yield {
      kind: 'barrier',
      name: lengths.length > 1 ? `Barrier, line ${line}` : 'Barrier',
      properties: {
        line,
        length,
        coverage,
        status,
        lifetime,
        upperBound,
        timeUnit: units?.time,
        energyUnit: units?.energy,
      },
      paths: pathsOf(problem, globe, [{ line, from: 0, to: length }]),
      words: () => `${metres(length)}. ${outcome} ${reason ?? error ?? ''}`.trim(),
    };
  }
  for (const stretch of unwatched) {
    const length = stretch.to - stretch.from;
    yield {
      kind: 'unwatched',
      name: 'Cannot be watched',
      properties: { line: stretch.line, length },
      paths: pathsOf(problem, globe, [stretch]),
      words: () => `${metres(length)} of the barrier cannot be watched.`,
    };
  }
}

function* sensorShapes(problem: Problem, globe: Globe, deployment: Deployment, lifetime: number): Generator<Shape> {
  const { y: at, radius, line = [] } = deployment;
  const working = [...radius.keys()].filter((i) => radius[i] > 0).sort((a, b) => line[a] - line[b] || at[a] - at[b]);
  for (const [shade, i] of working.entries()) {
    const [id, stretches] = [sensorId(problem, i), watchedBy(problem, deployment, i)];
    const length = stretches.reduce((sum, { from, to }) => sum + to - from, 0);
    const words = (): string => `${id} watches ${metres(length)} of the barrier.`;
    yield {
      kind: 'stretch',
      name: id,
      properties: { id, length },
      paths: pathsOf(problem, globe, stretches),
      words,
      shade,
    };
  }
  for (const i of working) {
    const [id, travel] = [sensorId(problem, i), travelOf(problem, deployment, i)];
    const paths = onGlobe(globe, [startOf(problem, i), destinationOf(problem, deployment, i)]);
    yield {
      kind: 'route',
      name: id,
      properties: { id, travel },
      paths,
      words: () => `${id} travels ${metres(travel)}.`,
    };
  }
  for (const i of working) {
    const [id, travel, runsOut] = [
      sensorId(problem, i),
      travelOf(problem, deployment, i),
      runsOutAt(problem, deployment, i),
    ];
    const place = line[i] < 0 ? {} : { line: line[i], at: at[i] };
    yield {
      kind: 'sensor',
      name: id,
      properties: {
        id,
        ...place,
        radius: radius[i],
        travel,
        energyLeft: energyLeft(problem, deployment, i, lifetime),
        runsOut,
      },
      paths: [[rounded(routeOf(problem, deployment, i).to)]],
      words: () =>
        `${id} ${travel > 0 ? `travels ${metres(travel)}` : 'stays where it is'}, watches with a radius of ` +
        `${metres(radius[i])}, and runs out after ${formatTime(runsOut, problem.units?.time, 'down')}.`,
    };
  }
}

/** An instance's features, those of a kind together, and each kind drawn over the one before. */
function* shapesOf({ problem }: Entry, answer: Answer): Generator<Shape> {
  const { deployment, lifetime } = answer;
  if (problem?.globe === undefined) return;
  const sensors = deployment ? sensorShapes(problem, problem.globe, deployment, lifetime ?? 0) : [];
  for (const shapes of [barrierShapes(problem, problem.globe, answer), sensors]) {
    for (const shape of shapes) if (shape.paths.length > 0) yield shape;
  }
}

function* chunked(texts: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk !== '') yield chunk;
}

function* features(entry: Entry, answer: Answer): Generator<string> {
  for (const { kind, properties, paths } of shapesOf(entry, answer)) {
    const geometry =
      kind === 'sensor'
        ? { type: 'Point', coordinates: paths[0][0] }
        : paths.length === 1
          ? { type: 'LineString', coordinates: paths[0] }
          : { type: 'MultiLineString', coordinates: paths };
    const feature = { type: 'Feature', properties: { instance: answer.id, kind, ...properties }, geometry };
    yield `,\n${printable(JSON.stringify(feature))}`;
  }
}

/** Text for XML or HTML. "$" is there because a balloon would fill in "$[name]". */
function escaped(text: string): string {
  return printable(text)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[&<>"$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** KML's colours are alpha, blue, green, red. */
const SHADES = ['ffe9b456', 'ff009fe6', 'ff739e00', 'ff42e4f0', 'ffa779cc'];

/** A viewer's own balloon would show the name and the data as HTML, so ours shows only the description. */
function style(id: string, colour: string, width: number): string {
  const balloon = '<BalloonStyle><text>$[description]</text></BalloonStyle>';
  return `<Style id="${id}"><LineStyle><color>${colour}</color><width>${width}</width></LineStyle>${balloon}</Style>\n`;
}

const STYLES = [
  style('barrier', 'ffffffff', 2),
  style('unwatched', 'ff0000ff', 6),
  style('route', 'b0ffffff', 1.5),
  style('sensor', 'ffffffff', 1),
  ...SHADES.map((colour, k) => style(`stretch${k}`, colour, 5)),
];

function placemark({ kind, name, properties, paths, words, shade }: Shape, instance: string): string {
  const data = Object.entries({ instance, kind, ...properties })
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([key, value]) => `<Data name="${key}"><value>${escaped(String(value))}</value></Data>`);
  // A small number would otherwise be written with an exponent.
  const decimal = (degrees: number): string => (Math.abs(degrees) < 1e-6 ? degrees.toFixed(9) : String(degrees));
  const parts = paths.map((path) => {
    const coordinates = `<coordinates>${path.map((point) => point.map(decimal).join()).join(' ')}</coordinates>`;
    return kind === 'sensor'
      ? `<Point>${coordinates}</Point>`
      : `<LineString><tessellate>1</tessellate>${coordinates}</LineString>`;
  });
  // A description is HTML inside XML, and so is escaped twice.
  return (
    `<Placemark><name>${escaped(name)}</name><description>${escaped(escaped(words()))}</description>` +
    `<styleUrl>#${kind}${shade === undefined ? '' : shade % SHADES.length}</styleUrl><ExtendedData>${data.join('')}</ExtendedData>` +
    `${parts.length > 1 ? `<MultiGeometry>${parts.join('')}</MultiGeometry>` : parts[0]}</Placemark>\n`
  );
}

/** A folder for the instance, with one inside it for each kind of feature. */
function* folder(entry: Entry, answer: Answer): Generator<string> {
  let open: Shape['kind'] | undefined;
  for (const shape of shapesOf(entry, answer)) {
    if (shape.kind !== open) {
      yield open === undefined ? `<Folder><name>${escaped(answer.id)}</name>\n` : '</Folder>\n';
      yield `<Folder><name>${FOLDERS[shape.kind]}</name>\n`;
      open = shape.kind;
    }
    yield placemark(shape, answer.id);
  }
  if (open !== undefined) yield '</Folder></Folder>\n';
}

export const PLAN_FILES: readonly PlanFile[] = [
  {
    name: 'plan.geojson',
    type: 'application/geo+json',
    header: '{"type":"FeatureCollection","features":[',
    joint: ',',
    footer: '\n]}\n',
    lines: (entry, answer) => chunked(features(entry, answer)),
  },
  {
    name: 'plan.kml',
    type: 'application/vnd.google-earth.kml+xml',
    header: `<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Plan</name>\n${STYLES.join('')}`,
    joint: '',
    footer: '</Document></kml>\n',
    lines: (entry, answer) => chunked(folder(entry, answer)),
  },
];
