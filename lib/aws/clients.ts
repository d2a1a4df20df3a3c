import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';

export const LOCAL_REGION = 'us-east-1';
export const LOCAL_BUCKET = 'picket';

export interface Connection {
  /** Absent for AWS itself. */
  endpoint?: string;
  region?: string;
  profile?: string;
  /** Ignore every AWS setting of the user's, and sign with dummy credentials. For emulators. */
  isolated?: boolean;
  /** How long a connection may stay silent before the request is sent again. */
  silenceMs?: number;
}

const ATTEMPTS = 6;
const SILENCE_MS = 30_000;
/** With the SDK's 50 sockets, as many unread bodies would block every later call. Callers bound their own fan-out. */
const POOL = { maxSockets: Number.POSITIVE_INFINITY };

/** A value for every setting that the SDK would otherwise look up in the environment or under ~/.aws. */
const ISOLATED = {
  region: LOCAL_REGION,
  credentials: { accessKeyId: 'local', secretAccessKey: 'local' },
  defaultsMode: 'standard',
  retryMode: 'standard',
  useFipsEndpoint: false,
  useDualstackEndpoint: false,
  authSchemePreference: [] as string[],
  userAgentAppId: 'picket',
} as const;

const ISOLATED_S3 = {
  useArnRegion: false,
  disableS3ExpressSessionAuth: true,
  sigv4aSigningRegionSet: [LOCAL_REGION],
};

function common({ endpoint, region, profile, isolated, silenceMs = SILENCE_MS }: Connection) {
  // The SDK is bundled at a version that supports this Node, so its notice about later releases is not for our users.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  return {
    endpoint,
    ...(isolated ? ISOLATED : { region, profile }),
    maxAttempts: ATTEMPTS,
    // By default the SDK waits for ever. A limit on silence, unlike one on the whole request, suits bodies of any size.
    requestHandler: { connectionTimeout: silenceMs, socketTimeout: silenceMs, httpAgent: POOL, httpsAgent: POOL },
  };
}

/** An emulator checks no signatures, so hashing each body for one is wasted. */
function leaveBodiesUnsigned(client: S3Client): void {
  client.middlewareStack.add(
    (next) => (args) => {
      (args.request as { headers: Record<string, string> }).headers['x-amz-content-sha256'] = 'UNSIGNED-PAYLOAD';
      return next(args);
    },
    { step: 'build' },
  );
}

export function s3Client(connection: Connection): S3Client {
  const lookAlike = {
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  } as const;
  const client = new S3Client({
    ...common(connection),
    // With it, the SDK opens a new connection for every large write.
    expectContinueHeader: false,
    ...(connection.endpoint === undefined ? { followRegionRedirects: true } : lookAlike),
    ...(connection.isolated ? ISOLATED_S3 : {}),
  });
  if (connection.isolated) leaveBodiesUnsigned(client);
  return client;
}

export function sqsClient(connection: Connection): SQSClient {
  return new SQSClient({ ...common(connection), useQueueUrlAsEndpoint: false });
}

/** How often the adapters try what the SDK does not retry by itself. */
export const MAX_TRIES = 8;

export function httpStatus(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | null)?.$metadata?.httpStatusCode;
}

/** The key, version or upload is gone. A missing bucket is a fault, and so is a 403. */
export function isMissing(error: unknown): boolean {
  return httpStatus(error) === 404 && (error as Error).name !== 'NoSuchBucket';
}

/** Waits for a random time whose ceiling doubles with each failed try, so that rivals drift apart. */
export async function backOff(tries: number, signal?: AbortSignal): Promise<void> {
  await sleep(Math.random() * 10 * 2 ** tries, undefined, { signal });
}
