import type { Upload } from '../pipeline/ports.js';

interface S3Record {
  eventName?: string;
  s3?: { object?: { key?: string; versionId?: string | null } };
}

/** S3 form-encodes keys in events and listings: a space is `+`, and a plus is `%2B`. */
export function decodeKey(encoded: string): string {
  // Unlike decodeURIComponent, this lets a stray `%` in a hand-made event stand for itself.
  return new URLSearchParams(`key=${encoded.replaceAll('&', '%26')}`).get('key') ?? '';
}

/** The objects that an S3 event announces. S3's test event has none, and a folder marker is not one. */
export function uploadsOf(event: unknown): Upload[] {
  const records = (event as { Records?: S3Record[] } | null)?.Records ?? [];
  return records.flatMap(({ eventName, s3 }) => {
    if (!eventName?.startsWith('ObjectCreated:') || s3?.object?.key === undefined) return [];
    const key = decodeKey(s3.object.key);
    const version = s3.object.versionId;
    if (key.endsWith('/')) return [];
    return [version && version !== 'null' ? { key, version } : { key }];
  });
}

/** Unwraps the record that Lambda sends to a failure destination. A body of any other kind names no uploads. */
export function failedUploads(body: string): { uploads: Upload[]; cause?: string; failedAt?: number } {
  try {
    const { requestPayload, responsePayload, requestContext, timestamp } = JSON.parse(body);
    const cause = responsePayload?.errorMessage ?? requestContext?.condition;
    return { uploads: uploadsOf(requestPayload), cause, failedAt: Date.parse(timestamp) || undefined };
  } catch {
    return { uploads: [] };
  }
}
