import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { MAP_BYTES, readBarrier } from '../../lib/formats/geo/barrier.js';
import { barrierFor, joined } from '../../lib/formats/geo/lines.js';
import { InputError } from '../../lib/model/input-error.js';
import { delimited, pieces, read, workbook } from './support.js';

const GLOBE = { globe: true };
const PLANE = { globe: false };

/** The barrier that a file gives to sensors of this kind. */
async function barrier(content, sensors = GLOBE, defaults = {}) {
  const notices = [];
  const file = await readBarrier(pieces(content, 2 ** 16), 'fence', defaults);
  // The pipeline and the threads pass it on as JSON.
  const { points } = barrierFor(JSON.parse(JSON.stringify(file)), sensors, (text) => notices.push(text));
  return { lines: points, notices };
}

async function refusal(content, sensors = GLOBE) {
  const outcome = await barrier(content, sensors).catch((error) => error);
  expect(outcome).toBeInstanceOf(InputError);
  expect(outcome.message).toMatch(/^fence: /);
  return outcome.message;
}

const RING = [
  [-3.5, 39.25],
  [-3.49, 39.25],
  [-3.49, 39.26],
  [-3.5, 39.255],
  [-3.5, 39.25],
];
const json = JSON.stringify;
const feature = (type, coordinates, properties = {}) => ({
  type: 'Feature',
  properties,
  geometry: { type, coordinates },
});
const collection = (...features) => ({ type: 'FeatureCollection', features });
const crs = (name) => ({ type: 'name', properties: { name } });
const spelt = (line, each, between = ' ') => line.map(each).join(between);
const kml = (body) =>
  `<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;
const path = (coordinates, name = 'Fence') =>
  `<Placemark><name>${name}</name><LineString><coordinates>${coordinates}</coordinates></LineString></Placemark>`;
const outline = (side, coordinates) =>
  `<${side}BoundaryIs><LinearRing><coordinates>${coordinates}</coordinates></LinearRing></${side}BoundaryIs>`;
const link = (href) => `<NetworkLink><Link><href>${href}</href></Link></NetworkLink>`;
const gpxPoints = (tag, line) => spelt(line, ([lon, lat]) => `<${tag} lat="${lat}" lon="${lon}"><ele>3</ele></${tag}>`);
const zip = (parts) => zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])));
const TUPLES = RING.join(' ');
const KML = kml(path(TUPLES));
const WKT = spelt(RING, (at) => at.join(' '), ', ');

describe('one ring is the same barrier as', () => {
  test.each(
    Object.entries({
      'a bare geometry': json({ type: 'LineString', coordinates: RING }),
      'a polygon in a collection': json(collection(feature('Polygon', [RING]))),
      'a polygon that is not closed': json(feature('Polygon', [RING.slice(0, -1)])),
      'a MultiPolygon with altitudes': json(feature('MultiPolygon', [[RING.map((at) => [...at, 640])]])),
      'a GeometryCollection': json({ type: 'GeometryCollection', geometries: [feature('LineString', RING).geometry] }),
      'GeoJSON with a legacy crs': json({ ...feature('LineString', RING), crs: crs('urn:ogc:def:crs:OGC:1.3:CRS84') }),
      'a GeoJSON sequence': [RING.slice(0, 3), RING.slice(2)]
        .map((l) => `\x1e${json(feature('LineString', l))}\n`)
        .join(''),
      'a bare list': json(RING),
      "an instance's barrier": json({ barrier: RING, sensors: [] }),
      'gzipped GeoJSON': gzipSync(json(feature('LineString', RING))),
      'a KML path': KML,
      'a KML polygon': kml(`<Placemark><Polygon>${outline('outer', TUPLES)}</Polygon></Placemark>`),
      'KML with a prefix': KML.replace(/<(\/?)(?=[a-z])/gi, '<$1kml:').replace('xmlns', 'xmlns:kml'),
      'KML with an undeclared prefix': KML.replace('<Document', '<Document xsi:schemaLocation="a b"'),
      'KML with spaces after commas': kml(path(spelt(RING, (at) => `${at.join(', ')}, 0`, '\n\t'))),
      'KML with triples joined by commas': kml(path(spelt(RING, (at) => `${at},0`, ','))),
      'KML with pairs joined by commas': kml(path([...RING, RING[0]].join())),
      'KML with a byte-order mark': `\ufeff${KML}`,
      'KML in UTF-16': Buffer.from(`\ufeff${KML}`, 'utf16le'),
      'a KML track': kml(
        `<Placemark><gx:Track>${spelt(RING, (at) => `<gx:coord>${at.join(' ')} 5</gx:coord>`)}</gx:Track></Placemark>`,
      ),
      'a KMZ': zip({ 'doc.kml': KML, '__MACOSX/._doc.kml': '\0\x05' }),
      'a KMZ whose doc.kml only links': zip({ 'doc.kml': kml(link('layers/a.kml')), 'layers/a.kml': KML }),
      'a GPX route': `<gpx><rte>${gpxPoints('rtept', RING)}</rte></gpx>`,
      'a GPX track in two segments': `<gpx><trk>${[RING.slice(0, 3), RING.slice(2)]
        .map((line) => `<trkseg>${gpxPoints('trkpt', line)}</trkseg>`)
        .join('')}</trk></gpx>`,
      'a table of vertices': delimited([['lon', 'lat'], ...RING]),
      'a table with latitude first': delimited([['Latitude', 'Longitude'], ...RING.map((at) => at.toReversed())], '\t'),
      'a table with a title and decimal commas': `Fence\n\n${delimited([['lon', 'lat'], ...RING], ';').replaceAll('.', ',')}`,
      "GDAL's table of X and Y": delimited([['X', 'Y'], ...RING]),
      'a table with units and a total': delimited([
        ['id', 'lon', 'lat'],
        ['', 'deg', 'deg'],
        ...RING.map((at) => ['p', ...at]),
        ['Total', 1, 2],
      ]),
      'a table that counts degrees west': delimited([
        ['Longitude (W)', 'Latitude (N)'],
        ...RING.map(([lon, lat]) => [-lon, lat]),
      ]),
      'GeoJSON in a code fence': `\`\`\`geojson\n${json(feature('LineString', RING))}\n\`\`\`\n`,
      'a workbook': workbook({ Notes: [['Surveyed in May']], Fence: [['lon', 'lat'], ...RING] }),
      'a WKT column': `WKT,name\n"POLYGON ((${WKT}))",Fence\n`,
      'WKT with altitudes': `id;geometry\n1;MULTILINESTRING Z ((${spelt(RING, (at) => `${at.join(' ')} 9`, ',')}))\n`,
      'WKT alone': `SRID=4326;LineString(${WKT})`,
    }),
  )('%s', async (_, content) => {
    const { lines, notices } = await barrier(content);
    expect(lines).toEqual([RING]);
    // pyproj's Geod gives 3554.7 too.
    expect(notices[0]).toMatch(/^Read the barrier.*: 1 ring, 3,554\.7 m/);
  });
});

test('a table may give degrees, minutes and seconds', async () => {
  const { lines } = await barrier('lat,lon\n51°30′N,−0°30′\n51°30′36″N,0°15′W\n');
  expect(lines.flat(2)).toEqual([-0.5, 51.5, -0.25, 51.51].map((degrees) => expect.closeTo(degrees, 12)));
});

describe('pieces', () => {
  test('join into one line, whatever their order and direction', () => {
    const cuts = fc.uniqueArray(fc.record({ at: fc.integer({ min: 1, max: 19 }), turn: fc.boolean() }), {
      selector: ({ at }) => at,
    });
    const property = fc.property(cuts, fc.boolean(), (starts, closed) => {
      const whole = Array.from({ length: 21 }, (_, k) => (closed && k === 20 ? [0, 0] : [k, k * k]));
      const endOf = (start) => Math.min(20, ...starts.map(({ at }) => at).filter((at) => at > start));
      const parts = starts.map(({ at, turn }) => whole.slice(at, endOf(at) + 1)[turn ? 'toReversed' : 'slice']());
      const lines = joined([...parts, whole.slice(0, endOf(0) + 1)], 1e-6);
      const sides = (line) => line.slice(1).map((at, k) => [`${at}`, `${line[k]}`].sort().join(' '));
      expect(lines.map((line) => sides(line).sort())).toEqual([sides(whole).sort()]);
    });
    fc.assert(property, { seed: 13 });
  });

  test('that do not meet stay apart, and a narrow gap is pointed out', async () => {
    const { lines, notices } = await barrier(json([RING.slice(0, 2), [[-3.49, 39.25001], RING[2]]]));
    expect(lines).toHaveLength(2);
    expect(notices).toEqual([expect.stringContaining('2 open lines'), expect.stringContaining('1.11 m apart')]);
  });

  test('of a table are told apart by a column', async () => {
    const { lines } = await barrier('line,x,y\nA,0,0\n,10,0\nB,0,5\nb,10,5\n', PLANE);
    expect(lines.map((line) => line.join(' '))).toEqual(['0,0 10,0', '0,5 10,5']);
  });

  test('lose the edges along which they were cut at 180°', async () => {
    const half = (edge, lon) => [[edge, lon, lon, edge, edge].map((at, k) => [at, k === 2 || k === 3 ? -16.01 : -16])];
    const { lines, notices } = await barrier(json(feature('MultiPolygon', [half(180, 179.99), half(-180, -179.99)])));
    expect(lines.map((line) => line.length)).toEqual([7]);
    expect(notices).toEqual([expect.stringContaining('1 ring, 6,494.4 m'), expect.stringContaining('cut at 180°')]);
  });

  test('may run on past 180°', async () => {
    const { lines } = await barrier(
      `<gpx><rte>${gpxPoints('rtept', [
        [179.75, 0],
        [180.25, 0],
      ])}</rte></gpx>`,
    );
    expect(lines.flat(2)).toEqual([179.75, 0, -179.75, 0]);
  });
});

test('whatever is not used is mentioned', async () => {
  const hole = outline('inner', '-3.495,39.252 -3.494,39.252 -3.494,39.253');
  const { lines, notices } = await barrier(
    kml(
      `<Placemark><Polygon>${outline('outer', TUPLES)}${hole}</Polygon></Placemark>${path(TUPLES)}${link('other.kml')}` +
        '<Placemark><name>Gate</name><Point><coordinates>-3.5,39.25</coordinates></Point></Placemark>',
    ),
  );
  expect(lines).toEqual([RING]);
  for (const words of ['1 hole', '1 line that the barrier already has', '1 point ("Gate")', 'link to "other.kml"']) {
    expect(notices.join('\n')).toContain(words);
  }
});

describe('in the plane', () => {
  const UTM = [
    [450_000, 4_340_000],
    [450_300, 4_340_400],
  ];
  const projected = json({ ...feature('LineString', UTM), crs: crs('urn:ogc:def:crs:EPSG::32630') });

  test('a projected barrier goes with x and y, and not with lat and lon', async () => {
    expect((await barrier(projected, PLANE)).lines).toEqual([UTM]);
    expect(await refusal(projected)).toMatch(/"EPSG:32630", but the sensors have lat and lon.* ogr2ogr .* fence$/);
    expect(await refusal(json(feature('LineString', UTM)))).toMatch(/450000, 4340000 is not a longitude.*-s_srs/);
  });

  test('degrees are not taken for metres', async () => {
    expect(await refusal(KML, PLANE)).toContain('in longitude and latitude, but the sensors have x and y');
    expect(await refusal(delimited([['x', 'y'], ...RING]), PLANE)).toContain('look like longitude and latitude');
    expect(await refusal('x,y\n0,0\n80,0\n80,60\n')).toContain('look like x and y in a plane');
  });

  test.each(['x (km),y (km)\n0,0\n1.5,2\n', 'x,y\nkm,m\n0,0\n1.5,2000\n', 'x,y\n0 km,0 km\n1500 m,2 km\n'])(
    "the units of %j are converted to the sensors'",
    async (table) => {
      const { lines, notices } = await barrier(table, { globe: false, lengthUnit: 'm' });
      expect(lines.flat(2)).toEqual([0, 0, 1500, 2000]);
      expect(notices).toContain('Converted the barrier from km to m.');
    },
  );
});

describe('a refusal names the cause and the mend', () => {
  const line = (count) => Array.from({ length: count }, (_, k) => [k / 1e6, (k % 2) / 1e6]);
  test.each([
    ['nothing', '', /empty/],
    ['points alone', json(feature('MultiPoint', RING)), /only 5 points\. Draw the fence/],
    ['waypoints alone', `<gpx>${gpxPoints('wpt', RING)}</gpx>`, /only 5 points/],
    ['one vertex', kml(path('1,2 1,2')), /no length/],
    [
      'swapped coordinates',
      kml(path('35.6,139.7 35.7,139.8')),
      /placemark 1 \("Fence"\).*swapped; longitude comes first/,
    ],
    ['decimal commas in KML', kml(path('-3,5,39,25,0 -3,49,39,25,0')), /cannot be read at "-3,5,39,25,0"/],
    ['a word for a number', json(feature('LineString', [RING[0], [1, 'N']])), /vertex 2 is \[1, "N"\]/],
    ['a GPX point with no lat', '<gpx><rte><rtept lon="1"/></rte></gpx>', /route 1: lat of point 1 is missing/],
    ['a blank cell', 'lon,lat\n1,2\n3,\n', /line 3: lat is missing/],
    ['rows out of order', 'vertex,lon,lat\n1,0,0\n3,0,1\n2,1,1\n', /line 4: .*Sort the rows/],
    [
      "a slip in a line's name",
      'line,lon,lat\nNorth,0,0\nNroth,0,1\nNorth,1,1\n',
      /line 3 \("Nroth"\) is the only vertex/,
    ],
    ['a fleet', 'lon,lat,battery\n1,2,3\n', /it is a fleet/],
    ['WKT without quotes', `name,WKT\nA,LINESTRING (${WKT})\n`, /line 2.*quotes/],
    ['KML that is cut short', KML.slice(0, -40), /cut short/],
    ['GeoJSON that is cut short', json(feature('LineString', RING)).slice(0, -3), /line 1: .*JSON/],
    ['a KMZ that is cut short', zip({ 'doc.kml': KML }).subarray(0, 90), /cut short/],
    ['a link alone', kml(link('fence.kml')), /only links to "fence.kml", and picket follows no link/],
    ['another datum', json({ ...feature('LineString', RING), crs: crs('EPSG:4267') }), /"EPSG:4267".*ogr2ogr/],
    ['a Shapefile', Buffer.from('0000270a00000000', 'hex'), /Shapefile.*ogr2ogr -t_srs EPSG:4326 wgs84.geojson fence$/],
    ['a zipped Shapefile', zip({ 'a.shp': '', 'a.dbf': '' }), /zipped Shapefile.* \/vsizip\/fence$/],
    ['a GeoPackage', 'SQLite format 3\0\x10\0', /GeoPackage.*ogr2ogr/],
    ['a PDF', '%PDF-1.7\n', /PDF file\. Give the barrier as GeoJSON/],
    ['a DXF', '  0\r\nSECTION\r\n  2\r\n', /DXF.*-s_srs/],
    ['a web page', '<!DOCTYPE html><html><br></html>', /web page/],
    ['TopoJSON', '{"type":"Topology"}', /TopoJSON.*ogr2ogr/],
    ['GML', '<?xml version="1.0"?><ogr:FeatureCollection/>', /not KML or GPX.*ogr2ogr/],
    ['too many vertices', () => json(line(100_001)), /limit of 100,000\. Simplify/],
    [
      'too many lines',
      () =>
        json(
          line(1001).map(([lon]) => [
            [lon, 0],
            [lon, 1e-3],
          ]),
        ),
      /limit is 1,000/,
    ],
    ['too many bytes', () => Buffer.alloc(MAP_BYTES + 1, ' '), /limit of 32 MiB/],
    ['too many bytes once unpacked', () => gzipSync(KML.padEnd(MAP_BYTES + 1), { level: 1 }), /limit of 32 MiB/],
    ['too many features', () => kml('<Placemark/>'.repeat(200_001)), /features than the limit of 200,000/],
    ['too many lists', () => `[${'[],'.repeat(1e6)}`, /lists and objects than the limit of 1,000,000/],
    ['deep XML', kml('<Folder>'.repeat(100)), /nested more deeply/],
    ['deep JSON', `${'['.repeat(100)}${']'.repeat(100)}`, /nested more deeply/],
  ])('%s', async (_, content, message) => {
    expect(await refusal(typeof content === 'function' ? content() : content)).toMatch(message);
  });
});

test('no entity is expanded, and a name reaches the terminal as text', async () => {
  const declared = (body) =>
    kml(body).replace('?>', `?><!DOCTYPE kml [<!ENTITY own "${TUPLES}"><!ENTITY far SYSTEM "package.json">]>`);
  expect(await refusal(declared(path('&own;')))).toContain('cannot be read at "&own;"');
  const { notices } = await barrier(declared(path(TUPLES, '&far; &#27;[2J')));
  expect(notices[0]).toContain('("&far; \\u001b[2J")');
});

describe('a map file as the input', () => {
  const COSTS = { moveCost: 0.1, alpha: 2 };
  const SITE = {
    barrier: RING,
    sensors: [
      { id: 'a', lon: -3.495, lat: 39.251, battery: 90, radius: 900 },
      { id: 'b', lon: -3.494, lat: 39.252, battery: 80.5, radius: 950 },
    ],
  };
  const points = SITE.sensors.map(({ id, lon, lat, ...rest }) => feature('Point', [lon, lat], { name: id, ...rest }));
  const placemarks = SITE.sensors.map(
    ({ id, lon, lat, battery, radius }) =>
      `<Placemark><name>${id}</name><ExtendedData><Data name="Battery"><value>${battery}</value></Data>` +
      `<SchemaData><SimpleData name="radius">${radius}</SimpleData></SchemaData></ExtendedData>` +
      `<Point><coordinates>${lon},${lat}</coordinates></Point></Placemark>`,
  );
  const fence = feature('Polygon', [RING]);
  const gate = feature('Point', RING[0], { name: 'Gate' });

  test.each([
    ['GeoJSON', json(collection(...points, gate, fence)), COSTS],
    ['GeoJSON with its type last', json({ features: [fence, ...points], type: 'FeatureCollection' }), COSTS],
    [
      'GeoJSON with the costs on its fence',
      json(collection(...points, { ...fence, properties: { 'Drive cost': 0.1, alpha: 2, a: 7, length: 3554 } })),
      {},
    ],
    ['a feature on each line', [fence, ...points].map((each) => json(each)).join('\n'), COSTS],
    ['KML', kml(path(TUPLES) + placemarks.join('')), COSTS],
    ['KMZ', zip({ 'doc.kml': kml(path(TUPLES) + placemarks.join('')) }), COSTS],
  ])('is an instance in %s', async (_, content, defaults) => {
    const { instances } = await read(content, defaults);
    expect(instances).toEqual((await read(json(SITE), COSTS)).instances);
    expect(instances[0].sensors).toHaveLength(2);
  });

  test('is refused if it is only the fence', async () => {
    await expect(read(KML)).rejects.toThrow('give the fleet first and this file with --barrier');
  });

  test('is not an instance that merely holds some GeoJSON', async () => {
    const { instances } = await read(json({ outline: collection(fence), ...SITE }), COSTS);
    expect(instances).toEqual((await read(json(SITE), COSTS)).instances);
  });
});
