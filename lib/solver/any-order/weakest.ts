import { Cover, depthOf, type Spans, type Stretch } from '../geometry/geometry.js';
import type { Bounds } from '../narrow.js';
import { laidOut, type Subject } from './sequences.js';

/** With no more sensors than this reaching a point, a stall has its cause close by. */
export const SHALLOW = 16;
/** A place is weak if a loss there weighs at least e^−4 of what one at the weakest place does. */
const WEAK = 4;

/** The prefix [0, z] after the k-th sensor of a sequence. */
interface Step {
  k: number;
  z: number;
  /** The log of the factor by which the sensors so far have magnified a small change of the prefix. */
  growth: number;
}

/** How much a small change of z is magnified when sensor i joins: more than 1 if the sensor has to come back for z. */
function magnification(spans: Spans, i: number, z: number): number {
  if (z >= spans.turn[i]) return 0;
  const nudge = 1e-3 * spans.size[i];
  const factor = (spans.extend(i, z + nudge) - spans.extend(i, z)) / nudge;
  return factor < Infinity ? factor : 0;
}

/**
 * The part of a sequence that gives out at a slightly longer lifetime: on the barrier, and from `cause` to `last` in
 * the sequence. Nothing matters that comes before a sensor that went as far as it could.
 *
 * Where many sensors reach each point, the cover can fall behind long before it stalls. The weak part is then where
 * a small loss would be magnified most by the sensors that follow.
 */
export function weakestPart(subject: Subject, bounds: Bounds): Stretch & { cause: number; last: number } {
  const { lower, sequence = [] } = bounds;
  const geometry = laidOut(subject, bounds);
  const { length } = geometry;
  const spans = geometry.spans(Math.max(subject.floor, lower * (1 + 1e-6)));
  const cover = new Cover(spans);
  let steps: Step[] = [{ k: 0, z: 0, growth: 0 }];
  let growth = 0;
  sequence.forEach((i, k) => {
    const { z } = cover;
    if (!cover.add(i)) return;
    const factor = magnification(spans, i, z);
    if (factor < 1e-6 && cover.z < length) steps = [];
    if (geometry.variable) growth += Math.log(factor < 1e-6 ? 1 : Math.max(1e-3, factor));
    steps.push({ k, z: Math.min(cover.z, length), growth });
  });
  const least = steps.reduce((low, step) => Math.min(low, step.growth), Infinity);
  const weak = depthOf(spans) > SHALLOW ? steps.filter((step) => step.growth < least + WEAK) : steps;
  const [first, last] = [weak[0], weak[weak.length - 1]];
  return { from: first.z, to: last.z, cause: first.k, last: last.k };
}
