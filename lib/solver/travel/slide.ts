// Places slide along the barrier: the sensors of each cover move towards their starts or go off.
// Where radii differ, other orders are tried too.
import { isPost } from '../../model/problem.js';
import { seededRandom } from '../../model/random.js';
import { startOf } from '../../model/site.js';
import { GAP } from '../accuracy.js';
import { ascending, floats, Heap, ints } from '../sorting.js';
import { type Plan, WORTHWHILE } from './plan.js';
import { type Item, reorder } from './reorder.js';

/** What may help to cover a line: a sensor at or near `place`, or with the sensor -1 a stretch that stays watched. */
interface Member {
  sensor: number;
  place: number;
  radius: number;
  on: boolean;
}

/** One cover of one line, of which there are as many as the coverage. Places count from `cut`, which is 0 unless on a ring. */
class Lane {
  readonly members: Member[] = [];
  /** Where the cover ends, and its widest gap, which counts as rounding. */
  end = 0;
  gap: number;
  readonly length: number;
  private readonly offset: number;

  constructor(
    private readonly plan: Plan,
    private readonly line: number,
    private readonly cut: number,
  ) {
    this.gap = 2 * GAP * plan.problem.length;
    this.length = plan.layout.lengths[line];
    this.offset = plan.layout.offsets[line];
  }

  /** They must come by their left ends. */
  add(member: Member): void {
    this.members.push(member);
    if (!member.on) return;
    this.gap = Math.max(this.gap, Math.min(this.length, member.place - member.radius) - this.end);
    this.end = Math.max(this.end, member.place + member.radius);
  }

  private onLine(place: number): number {
    const at = place + this.cut;
    return this.cut > 0 && at > this.length ? at - this.length : Math.min(at, this.length);
  }

  private distance(sensor: number, place: number): number {
    return this.plan.distance(sensor, this.line, this.onLine(place));
  }

  private homeOf(sensor: number): number {
    const place = this.plan.homes[sensor] - this.offset - this.cut;
    return Math.max(0, Math.min(this.length, place < 0 && this.cut > 0 ? place + this.length : place));
  }

  /**
   * Lets each sensor stay, move `step` either way or be off, and takes the cover with the least travel, which it returns.
   * That is a shortest path. `front` lists the covers so far that no other beats in both reach and travel, by reach.
   */
  private shift(step: number, paths: Paths): number {
    const { members, plan, length, gap } = this;
    const { front, ends, travels, previous, places, radii } = paths;
    const last = 3 * members.length;
    // A sensor must save something to be switched on.
    const fee = 1e-9 * length;
    let size = 1;
    const firstReaching = (place: number): number => {
      let low = Math.max(0, size - 16);
      let high = size;
      if (ends[front[low]] >= place) low = 0;
      while (low < high) {
        const middle = (low + high) >> 1;
        if (ends[front[middle]] >= place) high = middle;
        else low = middle + 1;
      }
      return low;
    };
    front[0] = last;
    for (let m = 0; m < members.length; m++) {
      const { sensor, place, radius, on } = members[m];
      const home = sensor < 0 ? place : this.homeOf(sensor);
      for (let way = -1, node = 3 * m; way <= 1; way++, node++) {
        travels[node] = Infinity;
        const toHome = (home - place) * way > 0 && Math.abs(home - place) < step;
        const to = toHome ? home : place + way * step;
        if (way !== 0 && (sensor < 0 || to < 0 || to > length)) continue;
        const distance = sensor < 0 ? 0 : this.distance(sensor, to);
        const r = Math.max(way === 0 && on ? radius : 0, sensor < 0 ? radius : plan.radiusAfter(sensor, distance));
        const k = r > 0 ? firstReaching(to - r - gap) : size;
        if (k === size) continue;
        previous[node] = front[k];
        travels[node] = travels[front[k]] + distance + (sensor < 0 ? 0 : fee);
        ends[node] = Math.min(length, to + r);
        places[node] = to;
        radii[node] = r;
      }
      for (let node = 3 * m; node < 3 * m + 3; node++) {
        if (travels[node] === Infinity) continue;
        let after = firstReaching(ends[node]);
        if (after < size && travels[front[after]] <= travels[node]) continue;
        let at = after;
        while (at > 1 && travels[front[at - 1]] >= travels[node]) at--;
        if (after < size && ends[front[after]] === ends[node]) after++;
        // The few that reach further move up by one, or down. `copyWithin` takes longer to call than that does.
        if (after === at) for (let k = size; k > at; k--) front[k] = front[k - 1];
        else for (let k = after; k < size; k++) front[k + at + 1 - after] = front[k];
        front[at] = node;
        size += at + 1 - after;
      }
    }
    const k = firstReaching(length - gap);
    if (k === size) return Number.NaN;
    for (const member of members) member.on = false;
    for (let node = front[k]; node !== last; node = previous[node]) {
      const member = members[Math.floor(node / 3)];
      member.on = true;
      member.place = places[node];
      member.radius = radii[node];
    }
    return travels[front[k]];
  }

  /** Draws each sensor in turn towards its home, as far as its neighbours allow. */
  private tighten(): void {
    const chain = this.members.filter(({ on }) => on);
    let end = 0;
    chain.forEach((member, k) => {
      const { sensor, place, radius } = member;
      if (sensor >= 0) {
        const next = k + 1 < chain.length ? chain[k + 1].place - chain[k + 1].radius : this.length;
        const [low, high] = [Math.min(place, next - radius), Math.max(place, end + radius)];
        const to = Math.max(low, Math.min(high, this.homeOf(sensor)));
        if (this.distance(sensor, to) < this.distance(sensor, place)) member.place = to;
      }
      end = Math.max(end, member.place + radius);
    });
  }

  /** Tries other orders of the sensors that are on, with this many moves for each. */
  private reorder(moves: number): void {
    const { plan, length } = this;
    const chain = this.members.filter(({ on }) => on);
    if (new Set(chain.flatMap(({ sensor, radius }) => (sensor < 0 ? [] : [radius]))).size < 2) return;
    const placeOf = (left: number, radius: number): number => Math.max(0, Math.min(length, left + radius));
    const memberOf = new Map<Item, Member>();
    const free = (width: number, pinned = false): Item => ({ width, sensor: -1, radius: 0, range: 0, pinned });
    const items = [free(chain[0].place - chain[0].radius)];
    chain.forEach((member, k) => {
      const { sensor, place, radius } = member;
      const next = k + 1 < chain.length ? chain[k + 1].place - chain[k + 1].radius : length;
      const overlap = place + radius - next > 1e-6 * radius ? place + radius - next : 0;
      const item = free(next - (place - radius) + overlap, sensor < 0);
      if (sensor >= 0) {
        item.sensor = sensor;
        item.radius = radius;
        item.range = Math.max(plan.rangeWith(sensor, radius), this.distance(sensor, place));
        memberOf.set(item, member);
      }
      items.push(...(overlap > 0 ? [item, free(-overlap)] : [item]));
    });
    const { x, y } = plan.problem;
    const distance = ({ sensor, radius }: Item, left: number): number =>
      sensor < 0
        ? 0
        : y === undefined
          ? Math.abs(placeOf(left, radius) - x[sensor])
          : this.distance(sensor, placeOf(left, radius));
    let left = 0;
    for (const item of reorder(items, distance, moves * chain.length, seededRandom(plan.problem.seed)) ?? []) {
      const member = memberOf.get(item);
      if (member !== undefined) member.place = placeOf(left, member.radius);
      left += item.width;
    }
  }

  /** Slides the sensors by ever smaller steps, reorders them, and writes them into the plan. */
  slide(moves: number): void {
    const { plan, members, length } = this;
    const working = members.filter(({ on, sensor }) => on && sensor >= 0);
    this.gap = Math.max(this.gap, length - this.end);
    if (working.length === 0 || this.gap > 2e-13 * plan.problem.length) return;
    const spacing = length / working.length;
    const mean = working.reduce((sum, { sensor, place }) => sum + this.distance(sensor, place), 0) / working.length;
    const paths = newPaths(3 * members.length + 1);
    let travel = mean * working.length;
    for (
      let step = Math.min(mean, 9 * spacing), count = 0;
      step > Math.min(mean, spacing) / 100 && count < 12;
      count++
    ) {
      const before = travel;
      travel = this.shift(step, paths);
      if (!(travel < before * (1 - WORTHWHILE))) step /= 3;
    }
    this.tighten();
    if (moves > 0 && travel > 0) this.reorder(moves);
    for (const { sensor, place, radius, on } of members) {
      if (sensor < 0) continue;
      plan.line[sensor] = this.line;
      plan.at[sensor] = this.onLine(place);
      plan.radius[sensor] = on ? radius : 0;
    }
  }
}

/** Each way to place a member, as the last step of a cover. */
function newPaths(count: number) {
  const [ends, travels, places, radii] = [floats(count), floats(count), floats(count), floats(count)];
  return { front: ints(count), previous: ints(count), ends, travels, places, radii };
}
type Paths = ReturnType<typeof newPaths>;

/**
 * For fixed radii on the plain line, the places with the least travel if the sensors keep their order, with the idle
 * ones switched on at their starts. Less the widths before it, no place may be right of the one before. So this is an
 * isotonic regression in the 1-norm, which a heap solves.
 */
export function slideInOrder(plan: Plan): void {
  const { problem, movers, at, radius, widest } = plan;
  const { x, length } = problem;
  const count = movers.length;
  const keys = floats(count);
  for (let m = 0; m < count; m++) keys[m] = (radius[movers[m]] > 0 ? at : x)[movers[m]] - widest[movers[m]];
  const order = ascending(keys);
  for (let k = 0; k < count; k++) order[k] = movers[order[k]];
  const [offsets, ranges, lows, shifts] = [floats(count), floats(count), floats(count), floats(count)];
  let width = 0;
  for (let k = 0; k < count; k++) {
    const i = order[k];
    offsets[k] = width + widest[i];
    ranges[k] = plan.reach(i);
    width += 2 * widest[i];
  }
  for (let k = count - 1, low = length - width; k >= 0; k--) {
    low = Math.max(low, Math.max(0, x[order[k]] - ranges[k]) - offsets[k]);
    lows[k] = low;
  }
  const kinks = new Heap(count + 1);
  for (let k = 0, high = 0; k < count; k++) {
    high = Math.min(high, Math.min(length, x[order[k]] + ranges[k]) - offsets[k]);
    keys[k] = Math.min(high, Math.max(lows[k], x[order[k]] - offsets[k]));
    kinks.push(k, keys[k]);
    if (keys[kinks.top] < keys[k]) {
      kinks.pop();
      kinks.push(k, keys[k]);
    }
    shifts[k] = Math.min(high, keys[kinks.top]);
  }
  const gap = 2 * GAP * length;
  for (let k = count - 1, shift = -Infinity; k >= 0; k--) {
    const i = order[k];
    shift = Math.max(shift, shifts[k], lows[k]);
    const place = Math.max(0, x[i] - ranges[k], Math.min(length, x[i] + ranges[k], shift + offsets[k]));
    at[i] = Math.abs(place - x[i]) <= gap ? x[i] : place;
  }
  // A sensor goes off if those on either side of it meet.
  for (let k = 0, end = 0; k < count; k++) {
    const i = order[k];
    const next = k + 1 < count ? at[order[k + 1]] - widest[order[k + 1]] : length;
    radius[i] = next <= end + gap ? 0 : widest[i];
    if (radius[i] > 0) end = Math.max(end, at[i] + widest[i]);
  }
}

/** Slides every lane. A ring is cut at the share `turn` of its length, and a sensor that watches the cut stays. */
export function slide(plan: Plan, turn: number, moves: number): void {
  const { problem, layout, line, at, radius, homes } = plan;
  const cuts: number[] = [];
  for (let k = 0; k < layout.lengths.length; k++) cuts.push(layout.isRing(k) ? turn * layout.lengths[k] : 0);
  const lists = cuts.map((): Member[] => []);
  const pin = (k: number, from: number, to: number): void => {
    const length = layout.lengths[k];
    for (const lap of cuts[k] > 0 ? [0, length] : [0]) {
      const [left, right] = [Math.max(0, from - cuts[k] + lap), Math.min(length, to - cuts[k] + lap)];
      if (left < right) lists[k].push({ sensor: -1, place: (left + right) / 2, radius: (right - left) / 2, on: true });
    }
  };
  for (let i = 0; i < radius.length; i++) {
    if (radius[i] === 0 || !isPost(problem, i)) continue;
    for (const { line: k, from, to } of layout.inSight(...startOf(problem, i), radius[i])) pin(k, from, to);
  }
  for (const sensor of plan.movers) {
    const on = radius[sensor] > 0;
    const k = on ? line[sensor] : layout.lineAt(homes[sensor]);
    const length = layout.lengths[k];
    const along = on ? at[sensor] : Math.max(0, Math.min(length, homes[sensor] - layout.offsets[k]));
    const place = along < cuts[k] ? along - cuts[k] + length : along - cuts[k];
    const r = on ? radius[sensor] : plan.radiusAfter(sensor, plan.distance(sensor, k, along));
    if (on && layout.isRing(k) && (place < r || place + r > length)) {
      for (const { from, to } of layout.around(k, along, r)) pin(k, from, to);
    } else if (r > 0) lists[k].push({ sensor, place, radius: r, on });
  }
  lists.forEach((list, k) => {
    const lanes: Lane[] = [];
    while (lanes.length < (problem.coverage ?? 1)) lanes.push(new Lane(plan, k, cuts[k]));
    const lefts = floats(list.length);
    for (let m = 0; m < list.length; m++) lefts[m] = list[m].place - list[m].radius;
    for (const m of ascending(lefts)) {
      lanes.reduce((shortest, lane) => (lane.end < shortest.end ? lane : shortest)).add(list[m]);
    }
    for (const lane of lanes) lane.slide(moves);
  });
}
