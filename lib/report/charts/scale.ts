import { figure } from '../page/text.js';

/**
 * Maps values to positions from 0 to 1. Charts are drawn in these positions, since lifetimes span far more than the
 * chart library's own axes can label, and since 0 and "static" need a place on a logarithmic axis.
 */
export interface Scale {
  at(value: number): number;
  ticks: { position: number; label: string }[];
  isLog: boolean;
}

/** The least share of a logarithmic axis that is set aside for 0, and for infinity. */
const SLOT = 0.14;

function withTicks(place: (value: number) => number, values: number[], digits: number, isLog: boolean): Scale {
  const at = (value: number) => Math.max(0, Math.min(1, place(value)));
  return { at, isLog, ticks: values.map((value) => ({ position: at(value), label: figure(value, digits) })) };
}

function roundStep(span: number, steps: number): number {
  const power = 10 ** Math.floor(Math.log10(span / steps));
  return power * ([1, 2, 5].find((factor) => factor * power * steps >= span * (1 - 1e-9)) ?? 10);
}

/** From `least` to `most` in at most `steps` round steps. With `pad`, it grows to end on a step. */
export function linearScale(least: number, most: number, steps: number, pad = false): Scale {
  const size = Math.max(Math.abs(least), Math.abs(most));
  const span = most - least > 1e-13 * size ? most - least : size || 1;
  const step = roundStep(span, steps);
  const first = pad ? Math.floor(least / step + 1e-9) : Math.ceil(least / step - 1e-9);
  const last = pad ? Math.ceil((least + span) / step - 1e-9) : Math.floor((least + span) / step + 1e-9);
  const [start, width] = pad ? [first * step, (last - first) * step] : [least, span];
  const values = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
  const digits = Math.min(15, Math.max(3, 1 + Math.ceil(Math.log10(size / step))));
  return withTicks((value) => (value - start) / width, values, digits, false);
}

/** The whole barrier, with a tick at its end even if that is no round number. */
export function barrierScale(length: number, steps: number): Scale {
  const scale = linearScale(0, length, steps);
  const ticks = scale.ticks.filter((tick) => tick.position < 1 - 0.7 / steps);
  return { ...scale, ticks: [...ticks, { position: 1, label: figure(length) }] };
}

/** A logarithmic scale over positive values, with a slot at the start for 0 and at the end for infinity if present. */
export function logScale(values: number[], steps: number): Scale {
  const powers = values.filter((value) => value > 0 && value < Infinity).map(Math.log10);
  const [low, high] = powers.length > 0 ? [Math.min(...powers), Math.max(...powers)] : [0, 0];
  const slots = [0, Infinity].filter((value) => values.includes(value));
  const slot = Math.max(SLOT, 1 / Math.max(4, new Set(values).size));
  const [start, end] = [slots.includes(0) ? slot : 0, slots.includes(Infinity) ? 1 - slot : 1];
  const place = (value: number) => {
    if (value <= 0 || value === Infinity) return value <= 0 ? 0 : 1;
    return start + (end - start) * (high > low ? (Math.log10(value) - low) / (high - low) : 0.5);
  };
  const factors = [
    [1, 2, 5],
    [1, 3],
  ].find((list) => (high - low) * list.length <= steps) ?? [1];
  const jump = Math.max(1, Math.ceil((high - low) / steps));
  const ticks: number[] = [];
  for (let power = Math.floor(low / jump) * jump; power <= high; power += jump) {
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  const inside = ticks.filter((tick) => Math.log10(tick) >= low - 1e-9 && Math.log10(tick) <= high + 1e-9);
  return withTicks(place, [...slots, ...inside], 3, true);
}

/** Whether the positive values differ so much that a linear scale would hide the small ones. */
export function spansDecades(values: number[]): boolean {
  const positive = values.filter((value) => value > 0 && value < Infinity);
  return Math.max(...positive) >= 20 * Math.min(...positive);
}

/** A scale for lifetimes: linear from 0, unless they span decades. */
export function lifetimeScale(values: number[], steps: number): Scale {
  return spansDecades(values) ? logScale(values, steps) : linearScale(0, Math.max(0, ...values), steps, true);
}
