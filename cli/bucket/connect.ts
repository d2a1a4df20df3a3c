import { existsSync, readFileSync } from 'node:fs';
import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { type Connection, httpStatus, LOCAL_BUCKET, LOCAL_REGION, s3Client } from '../../lib/aws/clients.js';
import { S3Store } from '../../lib/aws/s3-store.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Store } from '../../lib/pipeline/ports.js';
import { PREFIXES } from '../../lib/pipeline/storage/keys.js';
import { type BucketFlags, OUTPUTS_FILE } from './flags.js';

type Env = Record<string, string | undefined>;

function deployed(path: string): { Bucket: string; Region?: string } {
  const mend = 'Give --bucket for a deployed stack, or --endpoint for "picket local".';
  if (!existsSync(path)) throw new InputError(`No bucket is named. ${mend}`);
  try {
    const stacks = Object.values<{ Bucket: string }>(JSON.parse(readFileSync(path, 'utf8')));
    if (stacks.length === 1 && typeof stacks[0].Bucket === 'string') return stacks[0];
  } catch {
    // Told below.
  }
  throw new InputError(`${path} does not name exactly one bucket. ${mend}`);
}

/** Which bucket the flags mean, and how to reach it. */
export function locate(flags: BucketFlags, env: Env, outputsFile = OUTPUTS_FILE): Connection & { bucket: string } {
  const { region, profile } = flags;
  const bucket = flags.bucket || env.PICKET_BUCKET;
  const endpoint = flags.endpoint || env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  if (endpoint) {
    if (!/^https?:\/\//i.test(endpoint) || !URL.canParse(endpoint)) {
      throw new InputError(`The endpoint is "${endpoint}". Give a URL such as http://127.0.0.1:4566.`);
    }
    // The local cloud needs no credentials, and looking for some could reach out to AWS.
    const isLoopback = /^(127(\.\d+){3}|localhost|\[::1\])$/.test(new URL(endpoint).hostname);
    const hasKeys = Boolean(env.AWS_ACCESS_KEY_ID && env.AWS_SECRET_ACCESS_KEY && !env.AWS_PROFILE);
    const isolated = isLoopback && profile === undefined && !hasKeys;
    const fallback = isLoopback && profile === undefined ? env.AWS_REGION || LOCAL_REGION : undefined;
    return { bucket: bucket || LOCAL_BUCKET, endpoint, region: region ?? fallback, profile, isolated };
  }
  if (bucket) return { bucket, region, profile };
  const stack = deployed(outputsFile);
  return { bucket: stack.Bucket, region: region ?? stack.Region, profile };
}

/** Words the SDK's errors for the user, and leaves any other as it is. */
function explained(error: unknown, { bucket, endpoint }: Connection & { bucket: string }): unknown {
  if (!(error instanceof Error) || error instanceof InputError) return error;
  const { name, message, code } = error as NodeJS.ErrnoException;
  const status = httpStatus(error);
  const fault = (text: string): InputError => new InputError(text, { cause: error });
  if (name === 'NoSuchBucket') return fault(`There is no bucket "${bucket}". Check --bucket.`);
  if (/^(Credentials|Token)ProviderError$/.test(name))
    return fault(`No AWS credentials: ${message}. Sign in, or give --profile.`);
  if (message === 'Region is missing') return fault('No AWS region is set. Give --region.');
  if (status === 403) {
    return fault(
      `The bucket "${bucket}" refused access (${name}). Check your credentials, and that you have the stack's UserPolicy.`,
    );
  }
  if (status !== undefined) return fault(`The bucket "${bucket}" answered ${status} (${name}): ${message}`);
  if (!('$metadata' in error) && name !== 'TimeoutError') return error;
  const mend = endpoint ? 'Check --endpoint, and that "picket local" is running.' : 'Check your network and --region.';
  return fault(`Cannot reach ${endpoint ?? 'S3'} (${code ?? message}). ${mend}`);
}

export async function withBucket(flags: BucketFlags, work: (store: Store) => Promise<void>): Promise<void> {
  const place = locate(flags, process.env);
  const client = s3Client(place);
  try {
    // A HEAD cannot tell a missing bucket from a missing key, so a wrong name is caught here.
    await client.send(new ListObjectsV2Command({ Bucket: place.bucket, Prefix: PREFIXES.inbox, MaxKeys: 1 }));
    await work(new S3Store(client, place.bucket));
  } catch (error) {
    throw explained(error, place);
  } finally {
    client.destroy();
  }
}
