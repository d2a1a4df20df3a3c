// The judge of every certificate. It shares no code with the solver; docs/certificates.md explains it.
import type { Problem } from '../problem.js';
import { grouped, isRecord, shown } from '../text.js';
import { Collector, hypot, type Line, ROUNDING } from './collector.js';
import { Prices, runningSums } from './prices.js';
import { Sensor } from './sensor.js';

const MOST_PRICES = 1_000_000;
/** In each pass, the share of the whole price by which the sensors' bounds together may exceed what they collect. */
const SLACKS = [Infinity, 1e-7, 1e-9, 1e-11];

type Claim = { lifetime: number; edges: number[]; prices: number[] };

function formFault({ length }: Problem, certificate: unknown): string | null {
  if (!isRecord(certificate)) return `it is ${shown(certificate)}, not an object with lifetime, edges and prices`;
  const { lifetime, edges, prices } = certificate;
  const isAmount = (value: unknown): value is number => typeof value === 'number' && value >= 0 && value < Infinity;
  if (!isAmount(lifetime) || lifetime === 0) return `its lifetime is ${shown(lifetime)}, not a time above 0`;
  if (!Array.isArray(edges)) return `its edges are ${shown(edges)}, not a list of numbers`;
  if (!Array.isArray(prices)) return `its prices are ${shown(prices)}, not a list of numbers`;
  if (prices.length > MOST_PRICES) return `it has more prices than the limit of ${grouped(MOST_PRICES)}`;
  if (edges.length !== prices.length + 1) return `it has ${edges.length} edges and needs ${prices.length + 1}`;
  const k = edges.findIndex((edge, j) => !isAmount(edge) || edge > length * (1 + 1e-9) || edge < edges[j - 1]);
  if (k >= 0) return `edges[${k}] is ${shown(edges[k])}, but edges must rise from 0 to at most ${length}`;
  const bad = prices.findIndex((price) => !isAmount(price));
  return bad < 0 ? null : `prices[${bad}] is ${shown(prices[bad])}, not a number from 0 up`;
}

/** The barrier's lines, each with its part of the prices, which are divided by `unit`. */
function pricedLines({ barrier, length }: Problem, { edges, prices }: Claim, unit: number): Line[] {
  const shape = barrier ?? { x: Float64Array.of(0, length), y: new Float64Array(2), starts: [0, 2] };
  const lines: Line[] = [];
  for (let n = 0, offset = 0, carry = 0, k = 0; n + 1 < shape.starts.length; n++) {
    const [x, y] = [shape.x, shape.y].map((values) => values.subarray(shape.starts[n], shape.starts[n + 1]));
    const at = runningSums(x.subarray(1).map((next, j) => hypot(next - x[j], y[j + 1] - y[j])));
    const span = at[at.length - 1];
    const [starts, costs] = [[0], [(prices[k - 1] ?? 0) / unit]];
    for (; edges[k] - offset < span; k++) {
      starts.push(Math.max(0, edges[k] - offset));
      costs.push((prices[k] ?? 0) / unit);
    }
    const ring = x[0] === x.at(-1) && y[0] === y.at(-1);
    lines.push({ x, y, at, prices: new Prices(starts, costs, span, ring), bulges: new Array(x.length).fill(-1) });
    [offset, carry] = [offset + (span + carry), span + carry - (offset + (span + carry) - offset)];
  }
  return lines.filter((line) => line.prices.total > 0);
}

/** Says why a certificate does not show its lifetime to be out of reach. Null accepts it. */
export function certificateFault(problem: Problem, certificate: unknown): string | null {
  const fault = formFault(problem, certificate);
  if (fault !== null) return fault;
  const claim = certificate as Claim;
  const unit = claim.prices.reduce((most, price) => Math.max(most, price), Number.MIN_VALUE);
  const lines = pricedLines(problem, claim, unit);
  const whole = runningSums(lines.map((line) => line.prices.total))[lines.length];
  if (!(whole > 1e-300)) return 'it puts no price on the barrier';
  const n = problem.x.length;
  const needed = (problem.coverage ?? 1) * whole;
  const sensor = new Sensor(problem, claim.lifetime);
  const collector = new Collector(lines, sensor, 2e8 + 10_000 * n);
  // Each sensor's maximum lies between these two.
  const [least, most] = [new Float64Array(n), new Float64Array(n).fill(Infinity)];
  const share = (amounts: Float64Array): number => runningSums(amounts)[n] / needed;
  for (const passSlack of SLACKS) {
    const slack = (passSlack * needed) / n + sensor.pad;
    for (let i = 0, sum = share(least) * needed; i < n && sum < needed * (1 + 1e-9); i++) {
      if (most[i] < least[i] + slack) continue;
      if (collector.steps <= 0) return 'it is too fine to check within the limit on work; use fewer edges';
      sensor.become(i);
      most[i] = Math.min(most[i], collector.most(slack));
      sum += Math.max(0, collector.found - least[i]);
      least[i] = Math.max(least[i], collector.found);
    }
    if (share(most) < 1 - (n + 1) * ROUNDING) return null;
    if (share(least) >= 1) break;
  }
  const verdict = share(least) >= 1 ? 'not less' : 'too nearly all of it to tell';
  return `if they last ${claim.lifetime}, the sensors collect ${share(least)} times the price or more, which is ${verdict}`;
}
