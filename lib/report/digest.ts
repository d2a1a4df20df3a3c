import type { Entry } from '../model/problem.js';
import { type Answer, type Method, STATUSES, type Status } from '../model/result.js';
import { addToTally, relativeGap, type Tally } from '../sweeps/tally.js';
import { clip } from './page/text.js';
import { type Detail, describeInstance } from './summary/detail.js';

/** The page pictures this many instances, the first of the run. */
export const MAX_DETAILS = 12;
export const MAX_ROWS = 1000;
export const MAX_ID = 100;
export const MAX_NOTE = 300;
export const BINS_PER_DECADE = 200;

/** One instance in the table. */
export interface Row {
  index: number;
  id: string;
  status: Status;
  sensors: number | null;
  lifetime: number | null;
  upperBound: number | null;
  method?: Method;
  /** The reason or the error. */
  note?: string;
}

/**
 * What the report needs of some of a run's results. It is plain JSON, so each shard can store its own, and merging
 * gives the same digest in any order. Its size is bounded but for a sweep's tally.
 */
export interface Digest {
  formatVersion: 1;
  counts: Record<Status, number>;
  sensors: number;
  /** For each status, the candidates for the table. */
  rows: Record<Status, Row[]>;
  /** The least and greatest positive lifetime. */
  range: [number, number] | null;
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

/** Adds the run's instance at `index`, from 0. It is pictured if it is among the first, or if `isPictured` says so. */
export function addToDigest(
  digest: Digest,
  index: number,
  { problem }: Entry,
  answer: Answer,
  isPictured = index < MAX_DETAILS,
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
  if (method !== undefined) row.method = method;
  if (note !== undefined) row.note = clip(note, MAX_NOTE);
  digest.counts[status]++;
  digest.sensors += row.sensors ?? 0;
  if (digest.rows[status].push(row) >= 2 * MAX_ROWS) digest.rows[status] = bestRows(digest.rows[status]);
  if (digest.kind === 'sweep') addToTally(digest.tally, index, answer);
  if (problem === null || lifetime === null) return;
  if (isPictured) digest.details.push({ row, detail: describeInstance(problem, answer) });
  if (lifetime === 0) return;
  const bin = Math.floor(Math.log10(lifetime) * BINS_PER_DECADE);
  digest.bins[bin] = (digest.bins[bin] ?? 0) + 1;
  widen(digest, lifetime, lifetime);
}

export function mergeDigest(into: Digest, other: Digest): void {
  for (const status of STATUSES) {
    into.counts[status] += other.counts[status];
    into.rows[status] = bestRows(into.rows[status].concat(other.rows[status]));
  }
  into.sensors += other.sensors;
  if (other.range !== null) widen(into, ...other.range);
  for (const [bin, count] of Object.entries(other.bins)) into.bins[+bin] = (into.bins[+bin] ?? 0) + count;
  into.details.push(...other.details);
  for (const value of other.tally) into.tally.push(value);
}
