import { csvRow } from '../formats/results/write.js';
import { type Sensor, toSensors, toSettings } from '../model/instance.js';
import type { Problem } from '../model/problem.js';

/** Sensors per chunk of text, so that no instance is ever spelt out whole. */
const CHUNK = 2000;

function* sensorChunks(problem: Problem): Generator<Sensor[]> {
  for (let start = 0; start < problem.x.length; start += CHUNK) yield toSensors(problem, start, start + CHUNK);
}

function* asJson(problem: Problem): Generator<string> {
  let opening = `${JSON.stringify(toSettings(problem)).slice(0, -1)},"sensors":[`;
  for (const sensors of sensorChunks(problem)) {
    yield opening + JSON.stringify(sensors).slice(1, -1);
    opening = ',';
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
    const { id, ...fields } = toSettings(problem);
    for (const sensors of sensorChunks(problem)) {
      if (isFirst) yield csvRow(['instance', ...Object.keys(sensors[0]), ...Object.keys(fields)]);
      const settings = Object.values(fields) as (string | number)[];
      yield sensors.map((sensor) => csvRow([id, ...Object.values(sensor), ...settings])).join('');
      isFirst = false;
    }
  }
}

/** Writers for the instances of one cell of a family, which have the same fields, no sensor ids and no listed order. */
export const INSTANCE_WRITERS = { jsonl, json, csv };
