import assert from 'node:assert/strict';
import { seededRandom } from '../../lib/model/random.js';
import { loadBundled } from '../sim/bundle.js';
import { count, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { hardFleet } from './solver/fleets.js';
import { race } from './solver/measure.js';

const { solve } = await loadBundled('lib/index.ts');
const times = (one, other) => `${(one / other).toFixed(1)}×`;

/** Sensors of one radius, strewn up to 500 from a straight line that has 100 for each. */
function equalRadii(range) {
  const n = sized(100_000, 1000);
  const random = seededRandom(101);
  const sensors = Array.from({ length: n }, () => {
    const [along, off] = [100 * n * random(), 1000 * (random() - 0.5)];
    return { x: 0.6 * along - 0.8 * off, y: 0.8 * along + 0.6 * off, battery: 500 + 1000 * random(), radius: 65 };
  });
  const site = {
    barrier: [
      [0, 0],
      [60 * n, 80 * n],
    ],
    moveCost: 1000 / range,
    senseCost: 0.001,
    alpha: 2,
    sensors,
  };
  const text = JSON.stringify(site);
  assert.equal(solve(site).status, 'optimal');
  const [solving, parsing] = race(
    sized(7, 1),
    () => solve(site),
    () => JSON.parse(text),
  );
  return [count(range), `${solving.toFixed(0)} ms`, `${parsing.toFixed(0)} ms`, times(solving, parsing)];
}

/** The same ring and fleet, drawn ever more finely, each solved to within 1%. */
function byVertices(radii) {
  const options = { family: 'models', shape: 'ring', radii, sensors: sized(300, 30), range: 3000, seed: 101 };
  const sizes = sized([100, 1000, 10_000, 99_999], [100, 1000]);
  const sites = sizes.map((vertices) => ({ ...hardFleet({ ...options, vertices }), tolerance: 0.01, timeLimit: 60 }));
  const laps = race(sized(3, 1), ...sites.map((site) => () => assert.notEqual(solve(site).status, 'feasible')));
  return laps.map((ms, k) => [radii, count(sizes[k]), `${ms.toFixed(0)} ms`, k === 0 ? '' : times(ms, laps[k - 1])]);
}

export async function run() {
  printTable(
    ['Range', 'solve()', 'JSON.parse', 'Ratio'],
    sized([3000, 10_000, 30_000, 100_000, 1_000_000], [10_000]).map(equalRadii),
  );
  printTable(['Radii', 'Vertices', 'Time', 'Beside a tenth as many'], ['fixed', 'variable'].flatMap(byVertices));
}
