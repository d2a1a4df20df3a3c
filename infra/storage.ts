import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { BlockPublicAccess, Bucket, BucketEncryption, ObjectOwnership } from 'aws-cdk-lib/aws-s3';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import type { QueueName } from '../lib/pipeline/ports.js';
import { MESSAGE_DAYS, WORK_DAYS } from '../lib/pipeline/settings.js';
import { PREFIXES } from '../lib/pipeline/storage/keys.js';
import { FUNCTIONS, type FunctionName, perFunction, visibilitySeconds } from './topology.js';
import { waive } from './waivers.js';

export interface Storage {
  bucket: Bucket;
  jobs: Record<QueueName, Queue>;
  deadLetters: Record<FunctionName, Queue>;
}

export function createBucket(scope: Construct): Bucket {
  const bucket = new Bucket(scope, 'Bucket', {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    objectOwnership: ObjectOwnership.BUCKET_OWNER_ENFORCED,
    encryption: BucketEncryption.S3_MANAGED,
    enforceSSL: true,
    versioned: true,
    // A first deployment that rolls back should not leave an empty bucket behind.
    removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    lifecycleRules: [
      // An expiry in days also clears the delete markers that are left over.
      {
        id: 'work',
        prefix: PREFIXES.work,
        expiration: Duration.days(WORK_DAYS),
        noncurrentVersionExpiration: Duration.days(1),
      },
      { id: 'unfinished-uploads', abortIncompleteMultipartUploadAfter: Duration.days(2) },
    ],
  });
  // The policy is what makes the bucket TLS-only, so it stays when the bucket does.
  bucket.policy?.applyRemovalPolicy(RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE);
  waive(bucket, 'S1', "Access logs would mostly record the pipeline's own work objects, and need a second bucket.");
  return bucket;
}

export function createQueues(scope: Construct): Omit<Storage, 'bucket'> {
  const common = {
    encryption: QueueEncryption.SQS_MANAGED,
    enforceSSL: true,
    retentionPeriod: Duration.days(MESSAGE_DAYS),
  };
  const deadLetters = perFunction((_, { id, trigger }) => {
    const queue = new Queue(scope, `${id}DeadLetters`, common);
    if (trigger.kind !== 'queue') waive(queue, 'SQS3', 'This is a failure destination: a dead-letter queue itself.');
    return queue;
  });
  const jobQueue = (name: QueueName): Queue =>
    new Queue(scope, `${FUNCTIONS[name].id}Queue`, {
      ...common,
      visibilityTimeout: Duration.seconds(visibilitySeconds(name)),
      deadLetterQueue: { queue: deadLetters[name], maxReceiveCount: FUNCTIONS[name].trigger.tries },
    });
  return { jobs: { probe: jobQueue('probe'), aggregate: jobQueue('aggregate') }, deadLetters };
}
