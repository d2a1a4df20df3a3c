import type { Settings } from '../settings.js';

/** What a run is billed for. */
export interface Usage {
  invocations: number;
  gbSeconds: number;
  /** PUT and LIST requests. */
  s3Writes: number;
  /** GET and HEAD requests. */
  s3Reads: number;
  sqsRequests: number;
}

/** AWS list prices in US dollars, before the free tier. Storage, logs and idle polling are not a run's own. */
export const PRICES = {
  asOf: '2026-12',
  region: 'us-east-1',
  gbSecond: { arm64: 0.0000133334, x86_64: 0.0000166667 },
  invocation: 0.2 / 1e6,
  s3Write: 0.005 / 1e3,
  s3Read: 0.0004 / 1e3,
  sqsRequest: 0.4 / 1e6,
} as const;

export function dollars(usage: Usage, architecture: Settings['architecture'] = 'arm64'): number {
  return (
    usage.gbSeconds * PRICES.gbSecond[architecture] +
    usage.invocations * PRICES.invocation +
    usage.s3Writes * PRICES.s3Write +
    usage.s3Reads * PRICES.s3Read +
    usage.sqsRequests * PRICES.sqsRequest
  );
}

export function totalUsage(...parts: Partial<Usage>[]): Usage {
  const total: Usage = { invocations: 0, gbSeconds: 0, s3Writes: 0, s3Reads: 0, sqsRequests: 0 };
  for (const part of parts) {
    for (const field of Object.keys(total) as (keyof Usage)[]) total[field] += part[field] ?? 0;
  }
  return total;
}
