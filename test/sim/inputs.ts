/** Seeded files for users to upload, and what `picket solve` makes of them. */
import { readInput } from '../../lib/formats/read.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Entry } from '../../lib/model/problem.js';
import { type Answer, unanswered } from '../../lib/model/result.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { parseSweep } from '../../lib/sweeps/sweep.js';
import type { Dice } from './dice.js';

export interface Expected {
  entry: Entry;
  answer: Answer;
}

export const FLEET_KEY = 'fleets/north.jsonl';

export function instance(dice: Dice, id: string, fields: object = {}, count = dice.int(1, 5)): object {
  const fixed = dice.chance(0.5);
  const sensors = Array.from({ length: count }, () => ({
    x: dice.random(),
    battery: 0.5 + dice.random(),
    radius: fixed ? (0.4 + dice.random()) / count : undefined,
  }));
  sensors.sort((a, b) => a.x - b.x);
  return { id, moveCost: dice.pick([0.5, 2]), alpha: dice.pick([1, 2, 2.5]), order: 'given', sensors, ...fields };
}

/** A bent fence with robots near it: open or a ring, on a plane or on the globe. */
export function site(dice: Dice, id: string, fields: object = {}, onGlobe = dice.chance(0.5)): object {
  const point = (x: number, y: number): number[] => (onGlobe ? [11 + x / 1e3, 48 + y / 1e3] : [100 * x, 100 * y]);
  const corners = [point(0, 0), point(1, 0), point(1, 0.5 + dice.random())];
  const sensors = Array.from({ length: dice.int(2, 4) }, () => {
    const [a, b] = point(dice.random(), dice.random());
    return { ...(onGlobe ? { lon: a, lat: b } : { x: a, y: b }), battery: 100 + 50 * dice.random() };
  });
  const barrier = dice.chance(0.2) ? [...corners, corners[0]] : corners;
  return { id, barrier, moveCost: 0.3, senseCost: 1e-3, alpha: 2, sensors, tolerance: 1e-4, timeLimit: 600, ...fields };
}

export function jsonLines(instances: object[]): string {
  return instances.map((value) => `${JSON.stringify(value)}\n`).join('');
}

function searchOptions(dice: Dice): object {
  const options = { probes: dice.pick([undefined, 1, 2, 3]), certify: dice.chance(0.1) || undefined };
  return dice.chance(0.25) ? { ...options, probeSeconds: 0, tolerance: dice.pick([1e-2, 1e-4, 1e-9]) } : options;
}

export function batch(dice: Dice): string {
  const options = searchOptions(dice);
  const kinds = [
    {},
    {},
    {},
    {},
    { order: 'free', timeLimit: 600 },
    { moveCost: 0 },
    { moveCost: 'static' },
    { alpha: -1 },
  ];
  const instances = Array.from({ length: dice.int(1, 8) }, (_, i) =>
    instance(dice, `#${i}`, { ...options, ...dice.pick(kinds) }),
  );
  // The fewest sensors that count as hard, so that witnesses pass between rounds and the search still ends exactly.
  if (dice.chance(0.03)) instances.unshift(instance(dice, 'hard', { ...options, order: 'free', timeLimit: 600 }, 13));
  if (dice.chance(0.15)) instances.push(site(dice, 'site', { ...options, tolerance: 1e-4 }));
  return jsonLines(instances);
}

export function sweep(dice: Dice, every?: string): string {
  const source = dice.chance(0.3) ? { from: FLEET_KEY } : { family: 'scatter', sensors: 4, seeds: dice.int(1, 3) };
  return JSON.stringify({ sweep: { ...source, moveCost: [0.5, 2], alpha: 2, order: 'given' }, every });
}

export function anyFile(dice: Dice): string {
  if (dice.chance(0.08)) return dice.pick(['', '{"sweep": 3}', '\u0000\u0001 not a batch']);
  return dice.chance(0.15) ? sweep(dice) : batch(dice);
}

async function* entriesOf(text: string, fleet: string, defaults = {}): AsyncGenerator<Entry> {
  async function* body(): AsyncGenerator<Uint8Array> {
    yield Buffer.from(text);
  }
  const content = await readInput(body(), { defaults, notice: () => {} });
  if (content.kind === 'batch') return yield* content.entries;
  const spec = parseSweep(content.spec);
  if (spec.from !== null) return yield* spec.expand(entriesOf(fleet, '', spec.defaults));
  for (let i = 0; i < spec.size; i++) yield spec.entry(i);
}

/** The answers in one process, without the pipeline; null for a file that cannot be read. */
export async function solveFile(text: string, fleet = ''): Promise<Expected[] | null> {
  const expected: Expected[] = [];
  try {
    for await (const entry of entriesOf(text, fleet)) {
      const answer = entry.problem ? solveProblem(entry.problem) : unanswered(entry.id, 'invalid', entry.error);
      expected.push({ entry, answer });
    }
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
  return expected.length === 0 ? null : expected;
}
