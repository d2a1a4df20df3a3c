import { Duration, Stack } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { SqsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { EventType } from 'aws-cdk-lib/aws-s3';
import { LambdaDestination } from 'aws-cdk-lib/aws-s3-notifications';
import type { Construct, IConstruct } from 'constructs';
import type { QueueName } from '../lib/pipeline/ports.js';
import type { Storage } from './storage.js';
import { FUNCTIONS, type FunctionName } from './topology.js';
import { waive } from './waivers.js';

/** CDK adds one function to the stack, which sets every bucket's triggers during deployment. */
export function notificationHelpers(stack: Stack): IConstruct[] {
  return stack.node.children.filter(({ node }) => node.id.startsWith('BucketNotificationsHandler'));
}

function waiveNotificationHelper(stack: Stack): void {
  const policy = 'arn:<AWS::Partition>:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole';
  for (const helper of notificationHelpers(stack)) {
    waive(
      helper,
      `IAM4[Policy::${policy}]`,
      'CDK makes this role for its own helper, and the policy only lets it log.',
    );
  }
}

/** Wires a function to its trigger, with its dead-letter queue behind. */
export function connectTrigger(
  scope: Construct,
  name: FunctionName,
  lambda: Lambda,
  { bucket, jobs, deadLetters }: Storage,
  concurrency: Record<QueueName, number>,
): void {
  const { id, trigger } = FUNCTIONS[name];
  if (trigger.kind === 'queue') {
    // The poller is capped, not the function: any reserved concurrency fails to deploy where the quota is 10.
    const options = {
      batchSize: trigger.batchSize,
      maxConcurrency: concurrency[trigger.queue],
      reportBatchItemFailures: true,
    };
    lambda.addEventSource(new SqsEventSource(jobs[trigger.queue], options));
    return;
  }
  const delivery = { retryAttempts: trigger.tries - 1, onFailure: new SqsDestination(deadLetters[name]) };
  if (trigger.kind === 'upload') {
    lambda.configureAsyncInvoke(delivery);
    for (const prefix of trigger.prefixes) {
      bucket.addEventNotification(EventType.OBJECT_CREATED, new LambdaDestination(lambda), { prefix });
    }
    waiveNotificationHelper(Stack.of(scope));
    return;
  }
  // A tick that is still waiting when the next one falls due is of no use.
  const maxEventAge = Duration.minutes(trigger.minutes);
  lambda.configureAsyncInvoke({ ...delivery, maxEventAge });
  new Rule(scope, `${id}Schedule`, {
    schedule: Schedule.rate(Duration.minutes(trigger.minutes)),
    targets: [new LambdaFunction(lambda, { deadLetterQueue: deadLetters[name], maxEventAge })],
  });
}
