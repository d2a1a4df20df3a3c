import { setMaxListeners } from 'node:events';
import { Logger } from '@aws-lambda-powertools/logger';
import { injectLambdaContext } from '@aws-lambda-powertools/logger/middleware';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import middy from '@middy/core';
import type { Context as LambdaContext, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { s3Client, sqsClient } from '../lib/aws/clients.js';
import { S3Store } from '../lib/aws/s3-store.js';
import { SqsQueues } from '../lib/aws/sqs-queues.js';
import type { Context, Delivery, Monitor } from '../lib/pipeline/ports.js';
import { METRICS_NAMESPACE, readEnvironment } from './environment.js';

export type Handler<Event, Reply> = (event: Event, context: LambdaContext) => Promise<Reply>;

/** Calls under way are ended this long before Lambda would cut them off, which leaves time to log why. */
const MARGIN_MS = 3000;

const { endpoint, bucket, queues, settings } = readEnvironment(process.env);
const connection = { endpoint, isolated: endpoint !== undefined };
const s3 = s3Client(connection);
const sqs = sqsClient(connection);
const logger = new Logger();
const metrics = new Metrics({ namespace: METRICS_NAMESPACE });

const monitor: Monitor = {
  info: (message, fields = {}) => logger.info(message, fields),
  warn: (message, fields = {}) => logger.warn(message, fields),
  count: (metric, value) => void metrics.addMetric(metric, MetricUnit.Count, value),
};

function contextOf(lambda: LambdaContext & Pick<Context, 'stop'>, signal: AbortSignal): Context {
  // Every request in flight listens to it.
  setMaxListeners(0, signal);
  return {
    store: new S3Store(s3, bucket, signal),
    queues: new SqsQueues(sqs, queues, { signal, waitSeconds: connection.isolated ? 0 : 1 }),
    monitor,
    settings,
    requestId: lambda.awsRequestId,
    now: Date.now,
    deadline: Date.now() + lambda.getRemainingTimeInMillis() - MARGIN_MS,
    stop: lambda.stop,
  };
}

/** Powertools' own middleware would warn about every invocation that counted nothing. */
function publishMetrics(): void {
  if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
}

/** Makes a Lambda handler of a function that unwraps an event and calls a step. */
export function handle<Event, Reply>(work: (context: Context, event: Event) => Promise<Reply>): Handler<Event, Reply> {
  return middy<Event, Reply>({ timeoutEarlyInMillis: MARGIN_MS })
    .use(injectLambdaContext(logger))
    .use({ after: publishMetrics, onError: publishMetrics })
    .onError(({ error }) => logger.error('The invocation failed', { error }))
    .handler((event, lambda, { signal }) => work(contextOf(lambda, signal), event));
}

/** Runs a step on each message in turn, and names those that must be delivered again. */
export function handleMessages(
  step: (context: Context, delivery: Delivery) => Promise<void>,
): Handler<SQSEvent, SQSBatchResponse> {
  return handle(async (context, { Records }: SQSEvent) => {
    const batchItemFailures: SQSBatchResponse['batchItemFailures'] = [];
    for (const { messageId: id, body, attributes } of Records) {
      const again = Number(attributes?.ApproximateReceiveCount) > 1;
      try {
        await step({ ...context, requestId: `${context.requestId}/${id}` }, { id, body, again });
      } catch (error) {
        logger.error('A job failed', { messageId: id, job: body, error });
        batchItemFailures.push({ itemIdentifier: id });
      }
    }
    return { batchItemFailures };
  });
}
