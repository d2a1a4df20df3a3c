import type { Entry, Units } from '../model/problem.js';
import { type Answer, type Method, STATUSES, type Status } from '../model/result.js';
import { isCertified } from '../solver/audit.js';
import { addToTally, relativeGap, type Tally } from '../sweeps/tally.js';
import { clip } from './page/text.js';
import { type Detail, describeInstance, MAX_UNIT } from './summary/detail.js';

/** The page pictures this many instances, the first of the run. */
export const MAX_DETAILS = 12;
export const MAX_ROWS = 1000;
/** The sensors that an instance's tables list, when it has the page to itself and when it has not. */
export const SHEET_ROWS = { alone: 5000, amongOthers: 500 };
export const MAX_ID = 100;
const MAX_NOTE = 300;
export const BINS_PER_DECADE = 200;

/** One instance in the table. */
export interface Row {
  index: number;
  id: string;
  status: Status;
  sensors: number | null;
  lifetime: number | null;
  upperBound: number | null;
  timeUnit?: string;
  method?: Method;
  /** Present if a certificate shows the upper bound. */
  isCertified?: true;
  /** The reason or the error. */
  note?: string;
}

/**
 * What the report needs of some of a run's results. It is plain JSON, so each shard can store its own, and merging
 * gives the same digest in any order. Its size is bounded but for a sweep's tally. Digests outlive releases in a
 * bucket, so a field keeps its name, and a new one is optional.
 */
export interface Digest {
  formatVersion: 1;
  counts: Record<Status, number>;
  sensors: number;
  /** For each status, the candidates for the table. */
  rows: Record<Status, Row[]>;
  /** The least and greatest positive lifetime. */
  range: [number, number] | null;
  /** Up to two of the lifetimes' units, with '' for none: enough to tell whether they share one. */
  timeUnits?: string[];
  /** How many positive lifetimes fall into each bin of a logarithmic scale. */
  bins: Record<number, number>;
  details: { row: Row; detail: Detail }[];
  /** Empty for a batch. */
  tally: Tally;
  kind: 'batch' | 'sweep';
}

const perStatus = <T>(make: () => T) =>
  Object.fromEntries(STATUSES.map((status) => [status, make()])) as Record<Status, T>;

export function newDigest(kind: Digest['kind']): Digest {
  const [counts, rows] = [perStatus(() => 0), perStatus((): Row[] => [])];
  return { formatVersion: 1, kind, counts, sensors: 0, rows, range: null, bins: {}, details: [], tally: [] };
}

export function rowGap({ status, lifetime, upperBound }: Row): number | null {
  return lifetime === null || upperBound === null ? null : relativeGap(status, lifetime, upperBound);
}

/** The rows of one status that the table would show: `feasible` ones by widest gap, all others in input order. */
export function bestRows(rows: Row[]): Row[] {
  const urgency = (row: Row) => (row.status === 'feasible' ? (rowGap(row) ?? 0) : 0);
  return rows.toSorted((a, b) => urgency(b) - urgency(a) || a.index - b.index).slice(0, MAX_ROWS);
}

function widen(digest: Digest, least: number, greatest: number): void {
  digest.range ??= [least, greatest];
  digest.range[0] = Math.min(digest.range[0], least);
  digest.range[1] = Math.max(digest.range[1], greatest);
}

function addTimeUnits(digest: Digest, units: string[]): void {
  const known = digest.timeUnits ?? [];
  if (units.some((unit) => !known.includes(unit)))
    digest.timeUnits = [...new Set([...known, ...units])].sort().slice(0, 2);
}

/** The unit of time, if all of the run's lifetimes have the same. */
export function commonUnits({ timeUnits = [] }: Digest): Units {
  return timeUnits.length === 1 && timeUnits[0] !== '' ? { time: timeUnits[0] } : {};
}

/** The first instances are pictured. Only the very first may turn out to have the page to itself. */
export function sheetRowsAt(index: number): number {
  if (index >= MAX_DETAILS) return 0;
  return index === 0 ? SHEET_ROWS.alone : SHEET_ROWS.amongOthers;
}

/** Adds the run's instance at `index`, from 0. It is pictured with so many `sheetRows`, unless they are 0. */
export function addToDigest(
  digest: Digest,
  index: number,
  { problem }: Entry,
  answer: Answer,
  sheetRows = sheetRowsAt(index),
): void {
  const { status, lifetime, upperBound, method } = answer;
  const row: Row = {
    index,
    id: clip(answer.id, MAX_ID),
    status,
    sensors: problem?.x.length ?? null,
    lifetime,
    upperBound,
  };
  const note = answer.error ?? answer.reason;
  if (problem?.units?.time !== undefined) row.timeUnit = clip(problem.units.time, MAX_UNIT);
  if (method !== undefined) row.method = method;
  if (isCertified(upperBound ?? 0, answer.certificate?.lifetime ?? null)) row.isCertified = true;
  if (note !== undefined) row.note = clip(note, MAX_NOTE);
  digest.counts[status]++;
  digest.sensors += row.sensors ?? 0;
  if (digest.rows[status].push(row) >= 2 * MAX_ROWS) digest.rows[status] = bestRows(digest.rows[status]);
  if (digest.kind === 'sweep') addToTally(digest.tally, index, answer);
  if (problem === null || lifetime === null) return;
  if (sheetRows > 0) digest.details.push({ row, detail: describeInstance(problem, answer, sheetRows) });
  if (lifetime === 0) return;
  const bin = Math.floor(Math.log10(lifetime) * BINS_PER_DECADE);
  digest.bins[bin] = (digest.bins[bin] ?? 0) + 1;
  widen(digest, lifetime, lifetime);
  addTimeUnits(digest, [row.timeUnit ?? '']);
}

export function mergeDigest(into: Digest, other: Digest): void {
  for (const status of STATUSES) {
    into.counts[status] += other.counts[status];
    into.rows[status] = bestRows(into.rows[status].concat(other.rows[status]));
  }
  into.sensors += other.sensors;
  if (other.range !== null) widen(into, ...other.range);
  addTimeUnits(into, other.timeUnits ?? (other.range === null ? [] : ['']));
  for (const [bin, count] of Object.entries(other.bins)) into.bins[+bin] = (into.bins[+bin] ?? 0) + count;
  into.details.push(...other.details);
  for (const value of other.tally) into.tally.push(value);
}
