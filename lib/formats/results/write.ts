import type { Deployment, Entry, Problem } from '../../model/problem.js';
import { type Answer, placeSensors, resultHead } from '../../model/result.js';
import { energyLeft, routeOf, runsOutAt, travelOf } from '../../model/site.js';
import { printable } from '../../model/text.js';

/** Sensors per chunk: enough to make each write worthwhile, and far from the longest string. */
const CHUNK = 2000;

/** Opens a CSV file. Without it Excel reads UTF-8 in the local code page. */
export const CSV_BOM = '\ufeff';
export const DEPLOYMENTS_HEADER =
  `${CSV_BOM}instance,id,x,y,radius,travel,energyLeft,runsOut,` +
  'line,at,fromX,fromY,toX,toY,fromLat,fromLon,toLat,toLon\r\n';

type Cell = string | number | null | undefined;

const SIMPLE = /^\w[\w.-]*$/;
const FORMULA = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|^[\t\r\n]/;
const SIGNED_NUMBER = /^[+-]\d+(?:\.\d+)?$/;

/** One CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(value: Cell): string {
  if (typeof value !== 'string') return value === null || value === undefined ? '' : String(value);
  if (SIMPLE.test(value)) return value;
  const text = value.replace(/[^\t\r\n]+/g, printable);
  // Where Excel splits rows at semicolons or tabs, it takes no notice of quotes that open in mid-cell.
  const inert = text.replace(/(?<=[;\t\r\n])(?=[ "]*[=+\-@])/g, "'");
  const cell = FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${inert}` : inert;
  return /[",;\t\r\n]|^ | $/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

export function csvRow(values: readonly Cell[]): string {
  return `${values.map(csvCell).join(',')}\r\n`;
}

/** One line of results.jsonl, in chunks. It parses to `toResult(entry.problem, answer)`. */
export function* resultLine({ problem }: Entry, answer: Answer): Generator<string> {
  const head = printable(JSON.stringify(resultHead(problem, answer)));
  if (problem === null || answer.deployment === undefined) {
    yield `${head}\n`;
    return;
  }
  const count = problem.x.length;
  let opening = `${head.slice(0, -1)},"sensors":[`;
  for (let start = 0; start < count; start += CHUNK) {
    const text = JSON.stringify(placeSensors(problem, answer.deployment, start, start + CHUNK)).slice(1, -1);
    yield `${opening}${problem.sensorIds === null ? text : printable(text)}${start + CHUNK >= count ? ']}\n' : ''}`;
    opening = ',';
  }
}

const SUMMARY_COLUMNS =
  'id,status,lifetime,upperBound,gap,method,sensors,active,moved,message,travel,lengthUnit,energyUnit,timeUnit';

/** `extra` names the columns that a sweep adds. */
export function summaryHeader(extra: readonly string[] = []): string {
  return CSV_BOM + csvRow([...SUMMARY_COLUMNS.split(','), ...extra]);
}

export const SUMMARY_HEADER = summaryHeader();

/** An instance's row of summary.csv. */
export function* summaryRow({ problem }: Entry, answer: Answer, extra: readonly Cell[] = []): Generator<string> {
  const { id, status, lifetime, upperBound, method, error, reason, deployment } = answer;
  let active: number | undefined;
  let moved: number | undefined;
  let { travel } = answer;
  if (problem !== null && deployment !== undefined) {
    active = 0;
    moved = 0;
    travel = 0;
    for (let i = 0; i < problem.x.length; i++) {
      const distance = travelOf(problem, deployment, i);
      if (deployment.radius[i] > 0) active++;
      if (distance > 0) moved++;
      travel += distance;
    }
  }
  const gap = lifetime && upperBound !== null ? (upperBound - lifetime) / lifetime : null;
  const units = problem?.units;
  const cells = [id, status, lifetime, upperBound, gap, method, problem?.x.length, active, moved, error ?? reason];
  yield csvRow([...cells, travel, units?.length, units?.energy, units?.time, ...extra]);
}

/** A site's cells from `line` on. Its `x` and `y` stay empty, since on the plain line `y` is the destination. */
function siteCells(problem: Problem, deployment: Deployment, i: number): string {
  const { from, to } = routeOf(problem, deployment, i);
  const line = deployment.line?.[i] ?? -1;
  const place = line < 0 ? ',' : `${line},${deployment.y[i]}`;
  return problem.globe === undefined
    ? `${place},${from[0]},${from[1]},${to[0]},${to[1]},,,,`
    : `${place},,,,,${from[1]},${from[0]},${to[1]},${to[0]}`;
}

/** An instance's rows of deployments.csv, in chunks; none without a deployment. */
export function* deploymentRows({ problem }: Entry, { id, lifetime, deployment }: Answer): Generator<string> {
  if (problem === null || deployment === undefined) return;
  const { x, sensorIds } = problem;
  const { y, radius, line } = deployment;
  const instance = csvCell(id);
  for (let start = 0; start < x.length; start += CHUNK) {
    const end = Math.min(start + CHUNK, x.length);
    const rows = [];
    for (let i = start; i < end; i++) {
      const travel = travelOf(problem, deployment, i);
      const left = energyLeft(problem, deployment, i, lifetime ?? 0);
      const runsOut = runsOutAt(problem, deployment, i);
      rows.push([line ? Number.NaN : x[i], line ? Number.NaN : y[i], radius[i], travel, left, runsOut]);
    }
    // JSON.stringify writes the same digits as a template does, in half the time, and null for what is not finite.
    const numbers = JSON.stringify(rows).replaceAll('null', '').slice(2, -2).split('],[');
    let text = '';
    for (let i = start; i < end; i++) {
      const sensor = sensorIds === null ? i + 1 : csvCell(sensorIds[i]);
      text += `${instance},${sensor},${numbers[i - start]},${line ? siteCells(problem, deployment, i) : ',,,,,,,,,'}\r\n`;
    }
    yield text;
  }
}
