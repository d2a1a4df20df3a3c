import type { Clock } from '../../budget.js';
import { total } from '../../geometry/fleet.js';
import type { Spans } from '../../geometry/geometry.js';
import type { Columns } from './columns.js';
import { Integral, type Mesh } from './mesh.js';

/** A column this many temperatures below its sensor's best has no weight to speak of. */
const CUTOFF = 9;
/** For the preconditioner: the least wavering that it assumes, and how far a steep slope shortens a step. */
const LEAST_WAVERING = 0.02;
const DAMPING = 0.3;
/** A ripple in the prices that is shorter than a range mostly cancels within it, so it takes a longer step. */
const RIPPLE = 0.15;

/** Prices from their logs, scaled to average 1. */
export function pricesOf({ weights }: Mesh, logs: Float64Array): Float64Array {
  let top = -Infinity;
  for (let k = 0; k < logs.length; k++) top = Math.max(top, logs[k]);
  const w = new Float64Array(logs.length);
  let [length, total] = [0, 0];
  for (let k = 0; k < w.length; k++) {
    w[k] = Math.exp(Math.max(-40, logs[k] - top));
    length += weights[k];
    total += weights[k] * w[k];
  }
  for (let k = 0; k < w.length; k++) w[k] *= length / total;
  return w;
}

/**
 * The share of the whole price that the sensors collect, as a function of the logs of the prices at the knots. This
 * is the dual of the linear program that spreads each sensor over its columns, and its gradient says how much each
 * knot is over-covered.
 *
 * Two changes make it smooth everywhere. A sensor's maximum becomes a p-norm, with p = 2^sharpness, so the temperature
 * 1/p is a share of its own worth, however cheap its part of the barrier. And a logarithmic barrier keeps a price on
 * stretches with cover to spare, so that their sensors too are drawn to good places.
 */
export class SoftDual {
  /** The share of its sensor that each column gets, and each sensor's worth, at the prices last evaluated. */
  readonly shares: Float64Array;
  readonly worths: Float64Array;
  /** The share of the whole price that the sensors collect there with their plain maxima. */
  share = 0;
  private w: Float64Array = new Float64Array(0);
  private readonly slopes: Float64Array;
  private readonly integral: Integral;
  /** For each cell, the sums of share, share·f and share·f² over the ends that lie a part f into it. */
  private readonly ends: Float64Array;
  private readonly posts: number[][];
  private readonly length: number;
  private readonly lanes: number;

  constructor(
    spans: Spans,
    private readonly mesh: Mesh,
    private readonly columns: Columns,
    private readonly sharpness: number,
    /** The weight of the term that keeps every price above 0, in temperatures. */
    private readonly barrier: number,
    private readonly clock: Clock,
  ) {
    this.shares = new Float64Array(columns.count);
    this.worths = new Float64Array(columns.sensors.length);
    this.slopes = new Float64Array(mesh.knots.length);
    this.integral = new Integral(mesh);
    this.ends = new Float64Array(3 * mesh.knots.length);
    this.length = total(mesh.weights);
    this.lanes = spans.geometry.lanes;
    this.posts = spans.posts.map(({ from, to }) => {
      const track = mesh.tracks.findIndex((line) => line.to > (from + to) / 2);
      return [mesh.position(track, from), mesh.position(track, to)];
    });
  }

  evaluate(logs: Float64Array, gradient: Float64Array): number {
    const { mesh, integral, ends, length, lanes } = this;
    const { widths, weights } = mesh;
    const w = pricesOf(mesh, logs);
    this.w = w;
    integral.set(w);
    ends.fill(0);
    let collected = 0;
    for (const [left, right] of this.posts) {
      collected += integral.upTo(right) - integral.upTo(left);
      this.deposit(left, right, 1);
    }
    this.share = collected;
    for (let k = 0; k < this.worths.length; k++) collected += this.choose(k);
    this.share /= lanes * length;
    const share = collected / (lanes * length);
    const barrier = this.barrier / 2 ** this.sharpness;
    gradient.fill(0);
    for (let k = w.length - 2, cover = 0; k >= 0; k--) {
      cover += ends[3 * k + 3];
      gradient[k] += widths[k] * (cover / 2 + ends[3 * k + 1] - ends[3 * k + 2] / 2);
      gradient[k + 1] += (widths[k] * (cover + ends[3 * k + 2])) / 2;
    }
    let meanLog = 0;
    const offset = Math.log(w[0]) - logs[0];
    for (let k = 0; k < w.length; k++) {
      gradient[k] = (w[k] * (gradient[k] / lanes - weights[k] * share) - barrier * weights[k] * (1 - w[k])) / length;
      meanLog += (weights[k] * (logs[k] + offset)) / length;
    }
    this.slopes.set(gradient);
    this.clock.count(1.4 * this.columns.count + 6 * this.worths.length + 15 * w.length);
    return share - barrier * meanLog;
  }

  private deposit(left: number, right: number, share: number): void {
    const { ends } = this;
    const l = left | 0;
    const r = right | 0;
    const leftPart = share * (left - l);
    const rightPart = share * (right - r);
    ends[3 * l] -= share;
    ends[3 * l + 1] -= leftPart;
    ends[3 * l + 2] -= leftPart * (left - l);
    ends[3 * r] += share;
    ends[3 * r + 1] += rightPart;
    ends[3 * r + 2] += rightPart * (right - r);
  }

  /** Spreads the k-th sensor over its columns, notes what that covers, and returns its soft maximum. */
  private choose(k: number): number {
    const { shares, integral, sharpness } = this;
    const { firsts, lefts, rights, tracks } = this.columns;
    const first = firsts[k];
    const end = firsts[k + 1];
    let best = 0;
    for (let j = first; j < end; j++) {
      const value = integral.between(tracks[j], lefts[j], rights[j]);
      shares[j] = value;
      if (value > best) best = value;
    }
    const weight = this.columns.weights[k];
    this.share += weight * best;
    const p = 1 << sharpness;
    const least = best * Math.max(0.5, 1 - CUTOFF / p);
    const scale = 1 / best;
    let sum = 0;
    for (let j = first; j < end; j++) {
      if (!(shares[j] > least)) {
        shares[j] = 0;
        continue;
      }
      const ratio = shares[j] * scale;
      let power = ratio;
      for (let squarings = sharpness; squarings > 0; squarings--) power *= power;
      sum += power;
      shares[j] = power / ratio;
    }
    const norm = sum > 1.0001 ? Math.exp(Math.log(sum) / p) : 1 + (sum - 1) / p;
    const factor = norm / sum;
    for (let j = first; j < end; j++) {
      if (shares[j] === 0) continue;
      shares[j] *= factor;
      this.deposit(lefts[j], rights[j], weight * shares[j]);
      if (rights[j] < lefts[j])
        this.deposit(this.mesh.firsts[tracks[j]], this.mesh.firsts[tracks[j] + 1] - 1, weight * shares[j]);
    }
    this.worths[k] = weight * best * norm;
    return this.worths[k];
  }

  /**
   * A guess at the inverse Hessian where it was last evaluated. A narrow change of price is resisted by the sensors
   * that waver over that knot. A broad one moves cover only by its slope, as a potential drives a current, so it takes
   * one tridiagonal solve, with each cell's conductance given by how widely the sensors there waver.
   */
  preconditioner(size: number): (v: Float64Array) => void {
    const { mesh, w, length } = this;
    const { widths, weights } = mesh;
    const count = w.length;
    const p = 2 ** this.sharpness;
    const { narrow, far, flow } = this.wavering();
    const unit = p / (this.lanes * length);
    const own = new Float64Array(count);
    const links = new Float64Array(count);
    const pivots = new Float64Array(count);
    for (let k = 0; k < count; k++) {
      // A knot between two free cells stands for no length, and has no slope either.
      const mass =
        (this.barrier * (weights[k] || size)) / (p * length) + DAMPING * Math.abs(this.slopes[k]) + unit * far[k];
      own[k] = mass + unit * (narrow[k] + 2 * LEAST_WAVERING * w[k] * weights[k]);
      links[k] =
        widths[k] > 0 ? unit * (Math.max(0, flow[k]) + LEAST_WAVERING * Math.min(w[k], w[k + 1]) * widths[k]) : 0;
      const before = k > 0 ? links[k - 1] : 0;
      pivots[k] = mass + links[k] + (k > 0 ? before * (1 - before / pivots[k - 1]) : 0);
    }
    this.clock.count(this.columns.count + 10 * count);
    const broad = new Float64Array(count + 1);
    const local = new Float64Array(count + 1);
    const stiff = widths.map((width, k) =>
      width > 0 ? ((RIPPLE * size * size) / width) * Math.min(own[k] / weights[k], own[k + 1] / weights[k + 1]) : 0,
    );
    return (v) => {
      for (let k = 0; k < count; k++) broad[k] = (v[k] + (k > 0 ? links[k - 1] * broad[k - 1] : 0)) / pivots[k];
      for (let k = 0; k < count; k++) local[k] = v[k] / own[k];
      for (let k = count - 1; k >= 0; k--) {
        broad[k] += (links[k] * broad[k + 1]) / pivots[k];
        const bend = stiff[k] * (local[k] - local[k + 1]) + (k > 0 ? stiff[k - 1] * (local[k] - local[k - 1]) : 0);
        v[k] = (broad[k] + local[k] + bend / own[k]) / 2;
      }
    };
  }

  /** Sums by knot of how sensors waver: between any two columns, between clusters that lie far apart, and within one. */
  private wavering(): Record<'narrow' | 'far' | 'flow', Float64Array> {
    const { shares, worths } = this;
    const { firsts, middles, tracks } = this.columns;
    const count = this.w.length;
    const [narrow, far, flow] = [0, 1, 2].map(() => new Float64Array(count + 1));
    const apart = Math.max(4, count / 8);
    for (let k = 0; k < worths.length; k++) {
      for (let start = firsts[k], end = start; start < firsts[k + 1]; start = end) {
        let [weight, moment, last] = [0, 0, Number.NaN];
        for (; end < firsts[k + 1]; end++) {
          if (shares[end] === 0) continue;
          if (weight > 0 && (middles[end] - last > apart || tracks[end] !== tracks[start])) break;
          if (weight === 0) start = end;
          last = middles[end];
          weight += shares[end];
          moment += shares[end] * last;
        }
        for (let j = start; j < end && weight > 0; j++) {
          const mass = worths[k] * shares[j];
          const knot = Math.round(middles[j]);
          narrow[knot] += mass * Math.max(0, 1 - shares[j]);
          far[knot] += mass * Math.max(0, 1 - weight);
          flow[knot] += mass * (moment / weight - middles[j]);
        }
      }
    }
    for (let k = 1; k < count; k++) flow[k] += flow[k - 1];
    return { narrow, far, flow };
  }
}
