import { csvRow } from '../formats/results/write.js';
import { toInstance } from '../model/instance.js';
import type { Problem } from '../model/problem.js';

/** Sensors per chunk of text, so that no instance is ever spelt out whole. */
const CHUNK = 2000;

function* chunksOf(problem: Problem): Generator<Problem> {
  const { x, battery, radius } = problem;
  for (let start = 0; start < x.length; start += CHUNK) {
    const part = (values: Float64Array): Float64Array => values.subarray(start, start + CHUNK);
    yield { ...problem, x: part(x), battery: part(battery), radius: radius && part(radius) };
  }
}

function* asJson(problem: Problem): Generator<string> {
  let isFirst = true;
  for (const chunk of chunksOf(problem)) {
    const { sensors, ...fields } = toInstance(chunk);
    const opening = isFirst ? `${JSON.stringify(fields).slice(0, -1)},"sensors":[` : ',';
    yield opening + JSON.stringify(sensors).slice(1, -1);
    isFirst = false;
  }
  yield ']}';
}

function* jsonl(problems: Iterable<Problem>): Generator<string> {
  for (const problem of problems) {
    yield* asJson(problem);
    yield '\n';
  }
}

function* json(problems: Iterable<Problem>): Generator<string> {
  let opening = '[\n';
  for (const problem of problems) {
    yield opening;
    yield* asJson(problem);
    opening = ',\n';
  }
  yield '\n]\n';
}

function* csv(problems: Iterable<Problem>): Generator<string> {
  let isFirst = true;
  for (const problem of problems) {
    for (const chunk of chunksOf(problem)) {
      const { id, sensors, ...fields } = toInstance(chunk);
      if (isFirst) yield csvRow(['instance', ...Object.keys(sensors[0]), ...Object.keys(fields)]);
      const settings = Object.values(fields) as (string | number)[];
      yield sensors.map((sensor) => csvRow([id, ...Object.values(sensor), ...settings])).join('');
      isFirst = false;
    }
  }
}

/** Writers for the instances of one cell of a family, which have the same fields, no sensor ids and no listed order. */
export const INSTANCE_WRITERS = { jsonl, json, csv };
