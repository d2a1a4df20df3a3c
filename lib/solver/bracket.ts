import type { Certificate } from '../model/result.js';
import type { Progress } from './any-order/improve.js';
import type { Patch, Window } from './any-order/windows.js';
import type { Bounds } from './narrow.js';

/** What the search for a hard instance carries from round to round. */
export interface Effort extends Progress {
  /** Time that counts against the instance's limit. Jobs that run side by side count once. */
  seconds: number;
  /** Counted work since the gap last shrank by a useful amount. */
  idleSteps: number;
  /** The gap, as log(upper / lower), at that moment; null before there is a deployment. */
  mark: number | null;
  /** Set when the time is up, or when more of it is unlikely to help. */
  ended: boolean;
  /** The parts of the sequence, on a long barrier. */
  windows?: Window[];
}

/** The state of a search, as plain JSON. The pipeline stores it, so fields may be added but never changed. */
export interface Bracket extends Bounds {
  /** `[lower, upper]` before the search and after each round. A probe's finding has none. */
  history?: [number, number][];
  effort?: Effort;
  /** The best that prices have proven, if the instance asks for a certificate. */
  certificate?: Certificate;
  /** In a finding: windows of the sequence that the round began with, in a better order. */
  patches?: Patch[];
}

/** One job's part in a round. */
export interface Turn {
  /** Which of the round's `count` jobs this is, from 0. */
  index: number;
  count: number;
  /** How long it may keep narrowing after its first decision. */
  narrowSeconds: number;
  /** When it must report, whatever it has. */
  maxSeconds: number;
  /** The clock, in milliseconds. */
  now?: () => number;
  /** Asked now and then. Once it says so, the job reports what it has. */
  stop?: () => boolean;
  /** Told the job's own bounds as often. */
  onProgress?: (lower: number, upper: number) => void;
}
