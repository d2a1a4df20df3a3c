import { Stack } from 'aws-cdk-lib';
import { type ManagedPolicy, PolicyStatement, type Role } from 'aws-cdk-lib/aws-iam';
import type { CfnBucket } from 'aws-cdk-lib/aws-s3';
import type { Access } from '../lib/pipeline/storage/access.js';
import type { Storage } from './storage.js';
import { waive } from './waivers.js';

/** Allows what `access` lists and nothing else. CDK's own grants would add deleting, tagging and more to each. */
export function grantAccess(
  holder: Role | ManagedPolicy,
  access: Access,
  { bucket, jobs, deadLetters }: Storage,
): void {
  const allow = (actions: string[], resources: string[], conditions?: Record<string, unknown>): void => {
    if (resources.length === 0) return;
    holder.grantPrincipal.addToPrincipalPolicy(new PolicyStatement({ actions, resources, conditions }));
  };
  const under = (prefixes: string[]): string[] => prefixes.map((prefix) => bucket.arnForObjects(`${prefix}*`));

  allow(['s3:GetObject', 's3:GetObjectVersion'], under(access.read));
  allow(['s3:PutObject', 's3:AbortMultipartUpload'], under(access.write));
  allow(['s3:DeleteObject'], under(access.delete));
  // S3 says 403 in place of 404 unless the reader may list the key. That check may come with no prefix.
  const listable = [...new Set([...access.list, ...access.read])].map((prefix) => `${prefix}*`);
  allow(['s3:ListBucket'], [bucket.bucketArn], { StringLikeIfExists: { 's3:prefix': ['', ...listable] } });

  allow(
    ['sqs:SendMessage'],
    access.send.map((queue) => jobs[queue].queueArn),
  );
  if (access.recovers) {
    const drained = [deadLetters.ingest, deadLetters.probe, deadLetters.aggregate];
    allow(['sqs:GetQueueAttributes'], [jobs.probe.queueArn, jobs.aggregate.queueArn]);
    allow(
      ['sqs:ReceiveMessage', 'sqs:DeleteMessage'],
      drained.map((queue) => queue.queueArn),
    );
  }

  const bucketId = Stack.of(bucket).resolve((bucket.node.defaultChild as CfnBucket).logicalId);
  for (const prefix of new Set([...access.read, ...access.write, ...access.delete])) {
    waive(holder, `IAM5[Resource::<${bucketId}.Arn>/${prefix}*]`, 'Keys are made at run time, under this one prefix.');
  }
}
