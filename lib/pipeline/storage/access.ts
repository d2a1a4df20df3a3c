import type { QueueName } from '../ports.js';
import type { FunctionName } from '../settings.js';
import { PREFIXES } from './keys.js';

/** The key prefixes and queues that a role uses. Reading includes HEAD, and reading a named version. */
export interface Access {
  read: string[];
  write: string[];
  list: string[];
  delete: string[];
  send: QueueName[];
  /** Asks how many messages wait in both queues, and receives and deletes dead letters. */
  recovers: boolean;
}

const { inbox, sweeps, fleets, results, scheduled, work, open, requests, cancels, runs, recovery } = PREFIXES;

export const ACCESS: Record<FunctionName | 'user', Access> = {
  ingest: {
    read: [inbox, sweeps, fleets, results, scheduled, work],
    write: [results, scheduled, open, runs],
    list: [runs],
    delete: [open],
    send: ['probe', 'aggregate'],
    recovers: false,
  },
  probe: { read: [runs, cancels], write: [runs], list: [runs], delete: [], send: ['aggregate'], recovers: false },
  aggregate: {
    read: [inbox, results, scheduled, open, runs, cancels],
    write: [results, scheduled, runs],
    list: [runs],
    delete: [open],
    send: ['probe', 'aggregate'],
    recovers: false,
  },
  sweep: {
    read: [inbox, sweeps, results, scheduled, work],
    write: [results, scheduled, open, requests, runs, recovery],
    list: [inbox, sweeps, open, requests, runs, recovery],
    delete: [open, requests],
    send: ['probe', 'aggregate'],
    recovers: true,
  },
  user: {
    read: [inbox, sweeps, fleets, results, scheduled, open, requests, cancels],
    write: [inbox, sweeps, fleets, requests, cancels],
    list: [inbox, sweeps, fleets, results, scheduled, open, requests],
    delete: [sweeps],
    send: [],
    recovers: false,
  },
};
