import type { InstanceRange } from './storage/keys.js';
import { checkVersion, STORED_VERSION } from './storage/objects.js';

/** Where a shard's instances are stored. The halves of a shard, and its retry, keep reading the same pack. */
export interface PackName extends InstanceRange {
  run: string;
}

/** One round of one shard. */
export interface Round extends InstanceRange {
  run: string;
  round: number;
  /** Probe jobs per round. */
  probes: number;
  pack: PackName;
  /** How many instances the whole run has. */
  total: number;
}

export type ProbeMessage = { type: 'probe'; at: Round; probe: number };
export type AggregateMessage = { type: 'aggregate'; at: Round } | { type: 'assemble'; run: string };
export type Message = ProbeMessage | AggregateMessage;

export function encodeMessage(message: Message): string {
  return JSON.stringify({ formatVersion: STORED_VERSION, ...message });
}

export function decodeMessage(body: string): Message {
  const message = JSON.parse(body) as Message;
  checkVersion(message, 'A queue message');
  return message;
}

export function probeMessages(at: Round): string[] {
  return Array.from({ length: at.probes }, (_, probe) => encodeMessage({ type: 'probe', at, probe }));
}

export function halves(at: Round): Round[] {
  const middle = (at.first + at.end) >>> 1;
  return [
    { ...at, end: middle, round: 0 },
    { ...at, first: middle, round: 0 },
  ];
}
