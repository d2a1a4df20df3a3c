import { type Entry, sensorId } from '../../model/problem.js';
import { type Answer, FORMAT_VERSION } from '../../model/result.js';
import { printable } from '../../model/text.js';

/** Sensors per chunk: enough to make each write worthwhile, and far from the longest string. */
const CHUNK = 2000;

/** Opens a CSV file. Without it Excel reads UTF-8 in the local code page. */
export const CSV_BOM = '\ufeff';
export const SUMMARY_HEADER = `${CSV_BOM}id,status,lifetime,upperBound,gap,method,sensors,active,moved,message\r\n`;
export const DEPLOYMENTS_HEADER = `${CSV_BOM}instance,id,x,y,radius\r\n`;

const SIMPLE = /^\w[\w.-]*$/;
const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|^[\t\r\n]/;
const SIGNED_NUMBER = /^[+-]\d+(?:\.\d+)?$/;

/** One CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(value: string | number | null | undefined): string {
  if (typeof value !== 'string') return value === null || value === undefined ? '' : String(value);
  if (SIMPLE.test(value)) return value;
  const text = value.replace(/[^\t\r\n]+/g, printable);
  // Where Excel splits rows at semicolons or tabs, it takes no notice of quotes that open in mid-cell.
  const inert = text.replace(/(?<=[;\t\r\n])(?=[ "]*[=+\-@])/g, "'");
  const cell = FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${inert}` : inert;
  return /[",;\t\r\n]|^ | $/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

export function csvRow(values: readonly (string | number | null | undefined)[]): string {
  return `${values.map(csvCell).join(',')}\r\n`;
}

/** One line of results.jsonl, in chunks. It parses to `toResult(entry.problem, answer)`. */
export function* resultLine({ problem }: Entry, answer: Answer): Generator<string> {
  const { deployment, ...outcome } = answer;
  const head = printable(JSON.stringify({ formatVersion: FORMAT_VERSION, ...outcome }));
  if (problem === null || deployment === undefined) {
    yield `${head}\n`;
    return;
  }
  const { x } = problem;
  const { y, radius } = deployment;
  let opening = `${head.slice(0, -1)},"sensors":[`;
  for (let start = 0; start < x.length; start += CHUNK) {
    const end = Math.min(start + CHUNK, x.length);
    const sensors = [];
    for (let i = start; i < end; i++) sensors.push({ id: sensorId(problem, i), x: x[i], y: y[i], radius: radius[i] });
    const text = JSON.stringify(sensors).slice(1, -1);
    yield `${opening}${problem.sensorIds === null ? text : printable(text)}${end === x.length ? ']}\n' : ''}`;
    opening = ',';
  }
}

/** An instance's row of summary.csv. */
export function* summaryRow({ problem }: Entry, answer: Answer): Generator<string> {
  const { lifetime, upperBound, deployment } = answer;
  let active: number | null = null;
  let moved: number | null = null;
  if (problem !== null && deployment !== undefined) {
    active = 0;
    moved = 0;
    for (let i = 0; i < problem.x.length; i++) {
      if (deployment.radius[i] > 0) active++;
      if (deployment.y[i] !== problem.x[i]) moved++;
    }
  }
  const gap = lifetime && upperBound !== null ? (upperBound - lifetime) / lifetime : null;
  const { id, status, method, error, reason } = answer;
  yield csvRow([id, status, lifetime, upperBound, gap, method, problem?.x.length, active, moved, error ?? reason]);
}

/** An instance's rows of deployments.csv, in chunks; none without a deployment. */
export function* deploymentRows({ problem }: Entry, answer: Answer): Generator<string> {
  if (problem === null || answer.deployment === undefined) return;
  const { x, sensorIds } = problem;
  const { y, radius } = answer.deployment;
  const instance = csvCell(answer.id);
  for (let start = 0; start < x.length; start += CHUNK) {
    const end = Math.min(start + CHUNK, x.length);
    const triples = [];
    for (let i = start; i < end; i++) triples.push([x[i], y[i], radius[i]]);
    // JSON.stringify writes the same digits as a template does, in half the time.
    const numbers = JSON.stringify(triples).slice(2, -2).split('],[');
    let text = '';
    for (let i = start; i < end; i++) {
      const id = sensorIds === null ? i + 1 : csvCell(sensorIds[i]);
      text += `${instance},${id},${numbers[i - start]}\r\n`;
    }
    yield text;
  }
}
