// A strong sensor that the program spreads over several places spoils any rounding. A dive pins such sensors down a few
// at a time, and lets the others settle round them.
import type { Clock } from '../../budget.js';
import { largest } from '../../geometry/fleet.js';
import type { Spans, Stretch } from '../../geometry/geometry.js';
import { ascending } from '../../sorting.js';
import { Columns, columnsOf, standIns } from './columns.js';
import { pricesOf } from './dual.js';
import { Integral } from './mesh.js';
import type { Spread } from './rounding.js';
import { meshOf, type Scale, type Stage, settle, type Tuning } from './stages.js';

const DIVE_SHARPNESS = 6;
const DIVE_ITERATIONS = 16;
/** The prices will move far, so each sensor has so many columns, and most are those that collect this share of its best. */
const DIVE_COLUMNS = 120;
const NEAR = 0.8;
/** A sensor is settled if all but this share of it stands within half its size of one place. */
const SETTLED = 0.1;
/** A place may be preferred to one that has this much more of the sensor. */
const WHIM = 0.33;
/** A sensor waits if its doubt is below this share of the highest. */
const MINOR = 0.1;
/** Columns with less than these shares of a sensor are ignored, each by itself and together at either end. */
const FAINT = 1e-3;
const FRINGE = 0.02;

/** The stretch over which a sensor is spread, with where it would be pinned and how much that matters. */
interface Wavering extends Stretch {
  pin: Stretch;
  doubt: number;
}

function waveringOf(
  { mesh, columns, shares, worths }: Spread,
  k: number,
  size: number,
  random: () => number,
): Wavering {
  const places: number[] = [];
  /** `sums[j]` is the sensor's share on the first j places. */
  const sums = [0];
  for (let j = columns.firsts[k]; j < columns.firsts[k + 1]; j++)
    if (shares[j] > FAINT) sums.push(sums[places.push(mesh.place(columns.middles[j])) - 1] + shares[j]);
  const all = sums[places.length];
  let [best, held, middle, low, high] = [0, all, 0, 0, 0];
  for (const place of places) {
    while (places[high] <= place + size / 2) high++;
    while (places[low] < place - size / 2) low++;
    const liking = (sums[high] - sums[low]) * (1 + WHIM * random());
    if (liking > best) [best, held, middle] = [liking, sums[high] - sums[low], place];
  }
  const after = (share: number): number => places[sums.findIndex((sum) => sum > share * all) - 1];
  const astray = 1 - held / all;
  return {
    from: after(FRINGE) - size / 2,
    to: after(1 - FRINGE) + size / 2,
    pin: { from: middle - size / 2, to: middle + size / 2 },
    doubt: astray > SETTLED ? worths[k] * size * Math.sqrt(astray) : 0,
  };
}

/** The columns that are left once each sensor is pinned that matters more than all those it vies with; null if none does. */
function pinned({ size }: Spans, spread: Spread, random: () => number, clock: Clock): Columns | null {
  const { mesh, columns } = spread;
  const { firsts, middles, sensors } = columns;
  const waverings = sensors.map((i, k) => waveringOf(spread, k, size[i], random));
  const doubts = Float64Array.from(waverings, ({ doubt }) => doubt);
  const least = MINOR * largest(doubts);
  const major = Array.from(ascending(doubts).reverse(), (k) => waverings[k]).filter(({ doubt }) => doubt > least);
  const due = new Set(major.filter((one) => major.find(({ from, to }) => from <= one.to && one.from <= to) === one));
  const kept = new Columns();
  waverings.forEach((wavering, k) => {
    const { from, to } = wavering.pin;
    const allows = (place: number): boolean => place >= from && place <= to;
    for (let j = firsts[k]; j < firsts[k + 1]; j++)
      if (!due.has(wavering) || allows(mesh.place(middles[j])))
        kept.add(columns.tracks[j], middles[j], columns.lefts[j], columns.rights[j]);
    kept.endSensor(sensors[k], 1);
  });
  clock.count(3 * columns.count + 50 * sensors.length);
  return due.size > 0 ? kept : null;
}

/** About what a dive takes before it can have gained anything. */
export const diveSteps = (sensors: number): number => 4 * 2 * DIVE_ITERATIONS * DIVE_COLUMNS * sensors;

/** The program at the lifetime that `spans` stands for, with ever more sensors pinned. */
export function* dive(spans: Spans, scale: Scale, start: Tuning, random: () => number, clock: Clock): Generator<Stage> {
  const mesh = meshOf(spans.geometry, start);
  let logs = Float64Array.from(start.logs);
  const selection = { least: NEAR, most: DIVE_COLUMNS * (200 + spans.geometry.count), sample: standIns(spans, 1) };
  let columns = columnsOf(spans, mesh, new Integral(mesh).set(pricesOf(mesh, logs)), selection, clock);
  while (columns !== null) {
    const manner = { sharpness: DIVE_SHARPNESS, forOrders: true, iterations: DIVE_ITERATIONS };
    const stage = settle(spans, scale, { mesh, columns, logs }, manner, clock);
    if (stage === null) return;
    yield stage;
    logs = Float64Array.from(stage.tuning.logs);
    columns = pinned(spans, stage, random, clock);
  }
}
