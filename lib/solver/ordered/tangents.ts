// The best lifetime of a long given order with variable radii and a long range, estimated by Newton's method. A lifetime
// is reached if at every cut the pass from the left meets the pass from the right.
import { type Fleet, raised, toFleet } from '../geometry/fleet.js';
import { BLOCK, Blocks } from './blocks.js';
import { front, type Limits, type Ordering } from './ordering.js';

const MOST_SWEEPS = 10;
const MOST_MEETINGS = 4;
/** The error that the tangents foretell is some hundred times too high, and whole passes check it anyway. */
const BOLDNESS = 30;
/** A shift of the front that has grown by this factor makes a pass useless to the stretches after it. */
const UNSTABLE = 1000;
/** A sketch is solved to within this share of its unevenness. */
const SKETCHY = 1e-3;
/** A pair of its sensors stands in for at most this share of those that one can travel past. */
const GROUP_SHARE = 1 / 40;
/** A pass that starts so many memories before a cut has forgotten there where it started. */
const LEAD = 32;

/** A lifetime, and the cut at which the passes have least to spare. */
interface Weakest {
  t: number;
  cut: number;
}

/**
 * Passes run each way in turn and leave their tangents in log t at the cuts. Where one falls short of the other, it
 * lowers its lifetime to where the two tangents meet, and goes on.
 */
function sweep(blocks: Blocks, start: number, tolerance: number): Weakest {
  const { count, size, unevenness } = blocks;
  const { length, x } = blocks.ordering.fleet;
  const stride = Math.ceil(Math.min(count / 128, blocks.range / 8 / size));
  const stops = Math.ceil(count / stride);
  const [ends, falls, logs] = [0, 0, 0].map(() => new Float64Array(stops + 1));
  // The log of the lifetime as a share of `start`.
  let log = 0;
  let weakest = 0;
  for (let turn = 0, lastMove = Infinity; turn < MOST_SWEEPS; turn++) {
    const way = turn % 2 === 0 ? 1 : -1;
    const before = log;
    // At the lifetime itself, nothing is to spare far along from the weakest cut.
    const eased = log - SKETCHY * unevenness;
    let least = 0;
    let tightest = Infinity;
    front.startAt(way > 0 ? 0 : -length);
    for (let k = 1, stop = way > 0 ? 1 : stops - 1; k <= stops; k++, stop += way) {
      const cut = stop * stride;
      blocks.join(start * Math.exp(log), cut - way * stride, cut);
      const { z, fall } = front;
      // A pass that nears the limits of the order is about to stall, and its tangent would then mean nothing.
      const [home, limit] = [blocks.homeAt(cut), way > 0 ? blocks.lowAt(cut) : blocks.highAt(cut)];
      const wall = (z - way * (home + 0.6 * (limit - home))) / fall;
      const spare = z + (k === stops ? (way > 0 ? -length : 0) : ends[stop] + falls[stop] * (logs[stop] - log));
      const slope = fall + (k === stops ? 0 : falls[stop]);
      const meeting = k === stops || turn > 0 ? spare / slope : Infinity;
      least = Math.min(least, log + (turn > 0 ? meeting : Math.min(wall, meeting)));
      if (spare + slope * (log - eased) < tightest) [tightest, weakest] = [spare + slope * (log - eased), cut];
      [ends[stop], falls[stop], logs[stop]] = [z, fall, log];
      const step = Math.min(wall, meeting);
      if (!(step > -1)) return { t: Number.NaN, cut };
      if (step < 0) {
        log += step;
        const far = way > 0 ? blocks.highAt(cut) : -blocks.lowAt(cut);
        if (fall > (UNSTABLE * blocks.range * length) / x.length) front.startAt(far);
        else front.startAt(z - fall * step, fall);
      }
    }
    log = least;
    const move = Math.abs(log - before);
    // The error is about the square of the steps since the older of the two passes, unless a new stretch came to light.
    if ((move + lastMove) ** 2 < BOLDNESS * tolerance * unevenness && move < Math.max(10 * lastMove, tolerance)) break;
    lastMove = move;
  }
  return { t: start * Math.exp(log), cut: Math.min(count, weakest) };
}

export const byTangents = (blocks: Blocks, start: number, tolerance: number): number =>
  sweep(blocks, start, tolerance).t;

/**
 * The same blocks with far fewer sensors. Each `group` becomes two that see half a group's times as far, and whose sizes
 * have the group's mean and variance, since a weak sensor loses more by a move than a strong one gains.
 */
function sketchOf({ ordering }: Blocks, group: number): Blocks {
  const { fleet } = ordering;
  const [x, battery, low, high] = [0, 0, 0, 0].map(() => new Float64Array(2 * Math.ceil(fleet.x.length / group)));
  const pairs = { x, battery, low, high };
  for (let k = 0; k < x.length; k += 2) addPair(pairs, k, ordering, group);
  const sketch = toFleet({ ...fleet, x, battery, senseCost: fleet.senseCost / (group / 2) ** fleet.alpha });
  const limits = { low, high };
  return new Blocks({ fleet: sketch, indices: null, limits, clash: null, traced: null }, (2 * BLOCK) / group);
}

/** Fills in the sensors k and k + 1 of a sketch. The larger one comes first in every other pair. */
function addPair(pairs: Limits & Pick<Fleet, 'x' | 'battery'>, k: number, ordering: Ordering, group: number): void {
  const { x, batteryRoot, alpha, length } = ordering.fleet;
  const { low, high } = ordering.limits as Limits;
  const first = (k >> 1) * group;
  const end = Math.min(x.length, first + group);
  let places = 0;
  let sum = 0;
  let squares = 0;
  for (let i = first; i < end; i++) {
    places += x[i];
    sum += batteryRoot[i];
    squares += batteryRoot[i] * batteryRoot[i];
  }
  const mean = sum / group;
  const spread = Math.min(0.9 * mean, Math.sqrt(Math.max(0, squares / group - mean * mean)));
  for (let j = k, side = -1; side <= 1; j++, side += 2) {
    pairs.x[j] = places / (end - first) + (side * group * length) / (4 * x.length);
    pairs.battery[j] = raised(mean + (k & 2 ? side : -side) * spread, alpha);
    pairs.low[j] = low[first];
    pairs.high[j] = high[end - 1];
  }
}

/**
 * Sweeps of a sketch find the weakest cut, and nearly its lifetime. The two passes then meet at that cut alone, so that
 * a step of Newton's method costs at most one pass over the fleet.
 */
export function bySketch(blocks: Blocks, start: number, tolerance: number): number {
  const { count, unevenness, range, memory } = blocks;
  const group = Math.min(BLOCK, 2 ** Math.max(4, Math.floor(Math.log2(GROUP_SHARE * range))));
  let { t, cut } = sweep(sketchOf(blocks, group), start, (SKETCHY * unevenness) / 100);
  const lead = Math.ceil(LEAD * memory);
  const [from, to] = [Math.max(0, cut - lead), Math.min(count, cut + lead)];
  for (let meetings = 0, last = Infinity; meetings < MOST_MEETINGS && t > 0; meetings++) {
    front.startAt(from > 0 ? blocks.homeAt(from) : 0);
    blocks.join(t, from, cut);
    const { z, fall } = front;
    front.startAt(to < count ? -blocks.homeAt(to) : -blocks.ordering.fleet.length);
    blocks.join(t, to, cut);
    const step = (z + front.z) / (fall + front.fall);
    if (!(Math.abs(step) < unevenness / 4)) break;
    t = Math.min(start, t * Math.exp(step));
    // The error is about the square of the step, and more where a stretch nearby is almost as weak.
    if (step ** 2 * Math.max(1 / unevenness, Math.abs(step) / last ** 2) < 0.1 * tolerance) return t;
    last = step;
  }
  return Number.NaN;
}
