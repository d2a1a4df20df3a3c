// `.ci/steps/55-gis` has other people's tools check the geometry as well.
import { describe, expect, test } from 'vitest';
import { readBarrier } from '../../lib/formats/geo/barrier.js';
import { PLAN_FILES } from '../../lib/formats/geo/plan.js';
import { xmlParser } from '../../lib/formats/xlsx/archive.js';
import { metresBetween } from '../../lib/model/site.js';
import { toEntry } from '../../lib/model/validate.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { pieces } from './support.js';

/** Both files for some instances. */
function plans(...instances) {
  const solved = instances.map((instance) => toEntry(instance)).map((entry) => [entry, solveProblem(entry.problem)]);
  const [geojson, kml] = PLAN_FILES.map(({ header, joint, footer, lines }) => {
    const texts = solved.flatMap(([entry, answer]) => [...lines(entry, answer)]);
    return header + texts.join('').slice(joint.length) + footer;
  });
  const { features } = JSON.parse(geojson);
  return { geojson, kml, features, of: (kind) => features.filter(({ properties }) => properties.kind === kind) };
}

/** The texts of all elements with this tag. */
function textsOf(xml, wanted) {
  const texts = [];
  const parts = [];
  xmlParser({
    open: () => parts.splice(0),
    text: (more) => parts.push(more),
    close: (tag) => tag === wanted && texts.push(parts.join('')),
  }).parse(xml);
  return texts;
}

const pathsOf = ({ geometry: { type, coordinates } }) => (type === 'LineString' ? [coordinates] : coordinates);
const lengthOf = (feature) =>
  pathsOf(feature).reduce((sum, path) => path.slice(1).reduce((s, at, k) => s + metresBetween(path[k], at), sum), 0);

/** A thousandth of a degree along the equator. */
const STEP = 111.3194908;
const east = (lon, id = 'site') => ({
  id,
  barrier: [
    [lon - 0.001, 0],
    [lon + 0.001, 0],
  ],
  moveCost: 0.1,
  sensePower: 1,
  units: { energy: 'Wh', time: 'h' },
  sensors: [
    { id: 'near', lon: lon - 0.0005, lat: 0.0001, battery: 100, radius: 120 },
    { id: 'spare', lon: lon - 0.0005, lat: 0.01, battery: 1, radius: 1 },
  ],
});

describe('the plan files', () => {
  test('hold the barrier, and the place, route and stretch of each working sensor', () => {
    const { features, of, kml } = plans(east(10));
    expect(features.map(({ properties }) => [properties.instance, properties.kind, properties.id])).toEqual([
      ['site', 'barrier', undefined],
      ...['stretch', 'route', 'sensor'].map((kind) => ['site', kind, 'near']),
    ]);
    const [{ properties, geometry }] = of('sensor');
    // It stops as soon as it sees the far end.
    expect(geometry.coordinates).toEqual([expect.closeTo(10.001 - 0.12 / STEP, 8), 0]);
    expect(properties.travel).toBeCloseTo(metresBetween([9.9995, 0.0001], geometry.coordinates), 3);
    expect(properties.runsOut).toBeCloseTo(100 - 0.1 * properties.travel, 6);
    expect(lengthOf(of('route')[0])).toBeCloseTo(properties.travel, 3);
    expect(lengthOf(of('stretch')[0])).toBeCloseTo(2 * STEP, 3);
    expect(textsOf(kml, 'coordinates').at(-1).split(',').map(Number)).toEqual(geometry.coordinates);
    expect(textsOf(kml, 'description')[0]).toBe('222.6 m. Covered for 3 d 23 h (optimal).');
  });

  test('cut lines at 180°, and give the barrier again when they are read', async () => {
    const { of, geojson, kml } = plans(east(180));
    const [barrier] = of('barrier');
    expect(pathsOf(barrier).map((path) => path.map(([lon]) => lon))).toEqual([
      [179.999, 180],
      [-180, -179.999],
    ]);
    for (const file of [geojson, kml]) {
      const { globe } = await readBarrier(pieces(file), 'plan');
      expect(globe.lines.map((line) => line.join(' '))).toEqual(['179.999,0 -180,0 -179.999,0']);
    }
  });

  test('cover every site on the globe, with a plan or without, and nothing else', () => {
    const line = { moveCost: 1, alpha: 2, sensors: [{ x: 0, battery: 1 }] };
    const short = { ...east(20, 'short'), sensors: east(20).sensors.slice(1) };
    const { of, kml } = plans(line, east(10, 'fine'), short);
    expect(of('barrier').map(({ properties }) => `${properties.instance} ${properties.status}`)).toEqual([
      'fine optimal',
      'short infeasible',
    ]);
    expect(of('sensor')).toHaveLength(1);
    expect(textsOf(kml, 'name')).toEqual(expect.arrayContaining(['fine', 'short']));
    expect(plans(line).features).toEqual([]);
  });

  test("keep users' text as text", () => {
    const id = '</name><img src=x> & "é😀" ]]> $[name]';
    const instance = east(10, id);
    instance.sensors[0].id = id;
    const { of, kml } = plans(instance);
    expect(of('sensor')[0].properties).toMatchObject({ instance: id, id });
    expect(textsOf(kml, 'name').filter((name) => name === id)).toHaveLength(4);
    // A viewer shows a description as HTML.
    const balloon = textsOf(kml, 'description').at(-1);
    expect(balloon).not.toMatch(/[<$]/);
    expect(textsOf(`<p>${balloon}</p>`, 'p')[0]).toContain(id);
  });
});
