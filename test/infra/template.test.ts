import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { App, Stack, Validations } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { AwsSolutionsChecks } from 'cdk-nag';
import { describe, expect, test } from 'vitest';
import { createApp } from '../../infra/app.js';
import { PicketPipeline } from '../../infra/index.js';
import { scratchFolder } from './support.js';

const folder = await scratchFolder();
const synthesize = (name, context = {}) => Template.fromStack(createApp({ outdir: join(folder, name), context }).stack);
const template = synthesize('default');

const all = (type, from = template) => Object.values(from.findResources(type)).map(({ Properties }) => Properties);
/** The logical id of a construct of the pipeline. */
const idOf = (name) => Object.keys(template.toJSON().Resources).find((id) => id.slice(0, -8) === `Pipeline${name}`);
const propertiesOf = (name) => template.toJSON().Resources[idOf(name)].Properties;
const arnOf = (name) => ({ 'Fn::GetAtt': [idOf(name), 'Arn'] });
const refOf = (name) => ({ Ref: idOf(name) });
const caps = (from) => all('AWS::Lambda::EventSourceMapping', from).map((m) => m.ScalingConfig.MaximumConcurrency);

describe('the functions', () => {
  test.each(['Ingest', 'Probe', 'Aggregate', 'Sweep'])('%s is a bundle for Node 24 on arm64', (name) => {
    const { Code, ...properties } = propertiesOf(name);
    expect(properties).toMatchObject({
      Runtime: 'nodejs24.x',
      Architectures: ['arm64'],
      Handler: 'index.handler',
      Role: arnOf(`${name}Role`),
      LoggingConfig: { LogFormat: 'JSON', LogGroup: refOf(`${name}Logs`) },
      Environment: { Variables: { PICKET_ENDPOINT: '', PICKET_BUCKET: refOf('Bucket'), PICKET_MAX_RUN_HOURS: '100' } },
    });
    expect(propertiesOf(`${name}Logs`).RetentionInDays).toBe(30);
    expect(properties.RecursiveLoop).toBe(['Probe', 'Aggregate'].includes(name) ? 'Allow' : undefined);
    expect(existsSync(join(folder, 'default', `asset.${Code.S3Key.replace('.zip', '')}`, 'index.mjs'))).toBe(true);
  });

  test("fit a new account's quotas", () => {
    for (const { ReservedConcurrentExecutions, MemorySize = 128 } of all('AWS::Lambda::Function')) {
      expect(ReservedConcurrentExecutions).toBeUndefined();
      expect(MemorySize).toBeLessThanOrEqual(3008);
    }
    expect(caps(template)).toEqual([5, 3]);
  });
});

describe('the triggers', () => {
  test('uploads and requests invoke ingest, under prefixes that do not overlap', () => {
    const [{ NotificationConfiguration }] = all('Custom::S3BucketNotifications');
    expect(NotificationConfiguration.LambdaFunctionConfigurations).toEqual(
      ['inbox/', 'work/requests/', 'work/cancels/'].map((Value) => ({
        Events: ['s3:ObjectCreated:*'],
        Filter: { Key: { FilterRules: [{ Name: 'prefix', Value }] } },
        LambdaFunctionArn: arnOf('Ingest'),
      })),
    );
  });

  test.each(['Probe', 'Aggregate'])('%s reads its queue, with partial failures and dead letters', (name) => {
    template.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
      FunctionName: refOf(name),
      EventSourceArn: arnOf(`${name}Queue`),
      FunctionResponseTypes: ['ReportBatchItemFailures'],
    });
    const queue = propertiesOf(`${name}Queue`);
    expect(queue.RedrivePolicy).toEqual({ deadLetterTargetArn: arnOf(`${name}DeadLetters`), maxReceiveCount: 3 });
    expect(queue.VisibilityTimeout).toBeGreaterThan(propertiesOf(name).Timeout);
  });

  test.each(['Ingest', 'Sweep'])('%s has a failure destination', (name) => {
    template.hasResourceProperties('AWS::Lambda::EventInvokeConfig', {
      FunctionName: refOf(name),
      DestinationConfig: { OnFailure: { Destination: arnOf(`${name}DeadLetters`) } },
    });
  });

  test('the schedule invokes sweep every five minutes', () => {
    const Targets = [{ Arn: arnOf('Sweep'), DeadLetterConfig: { Arn: arnOf('SweepDeadLetters') } }];
    expect(all('AWS::Events::Rule')).toMatchObject([
      { ScheduleExpression: 'rate(5 minutes)', State: 'ENABLED', Targets },
    ]);
    template.hasResourceProperties('AWS::Lambda::Permission', {
      FunctionName: arnOf('Sweep'),
      Principal: 'events.amazonaws.com',
    });
  });
});

test('the bucket is private, encrypted, TLS-only, versioned, kept, and expires only what is private', () => {
  const { Properties, DeletionPolicy } = template.toJSON().Resources[idOf('Bucket')];
  expect(DeletionPolicy).toBe('RetainExceptOnCreate');
  expect(Object.values(Properties.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
  expect(JSON.stringify(Properties.BucketEncryption)).toContain('AES256');
  expect(Properties.VersioningConfiguration).toEqual({ Status: 'Enabled' });
  expect(Properties.LifecycleConfiguration.Rules).toMatchObject([
    { Prefix: 'work/', ExpirationInDays: 30, NoncurrentVersionExpiration: { NoncurrentDays: 1 } },
    { AbortIncompleteMultipartUpload: { DaysAfterInitiation: 2 } },
  ]);
  const plainHttp = Match.objectLike({ Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } });
  template.hasResourceProperties('AWS::S3::BucketPolicy', { PolicyDocument: { Statement: [plainHttp] } });
});

test("destroying the stack keeps the bucket's TLS-only policy with it, and leaves no log group", () => {
  const { Resources } = template.toJSON();
  expect(Resources[idOf('BucketPolicy')].DeletionPolicy).toBe(Resources[idOf('Bucket')].DeletionPolicy);
  expect(all('AWS::Lambda::Function')).toHaveLength(5);
  for (const { LoggingConfig } of all('AWS::Lambda::Function')) {
    expect(Resources[LoggingConfig?.LogGroup.Ref]).toMatchObject({
      Type: 'AWS::Logs::LogGroup',
      DeletionPolicy: 'Delete',
    });
  }
  expect(JSON.stringify(Resources)).not.toMatch(/logs:CreateLogGroup|AWSLambdaBasicExecutionRole/);
});

test('alarms watch the metrics of this pipeline, and the outputs name it', () => {
  const Value = propertiesOf('Sweep').Environment.Variables.POWERTOOLS_SERVICE_NAME;
  for (const MetricName of ['DeadLetters', 'ThrottledJobs', 'StalledRuns', 'RecoveryErrors']) {
    const metric = { Namespace: 'picket', MetricName, Dimensions: [{ Name: 'service', Value }] };
    template.hasResourceProperties('AWS::CloudWatch::Alarm', metric);
  }
  template.resourceCountIs('AWS::CloudWatch::Dashboard', 1);
  expect(template.toJSON().Outputs).toMatchObject({
    Bucket: { Value: refOf('Bucket') },
    UserPolicy: { Value: refOf('UserPolicy') },
  });
});

describe('the settings', () => {
  test('reach the template', () => {
    const context = { architecture: 'x86_64', maxConcurrency: '90', maxRunHours: '2.5', alarmEmail: 'ops@example.com' };
    const changed = synthesize('changed', context);
    expect(caps(changed)).toEqual([60, 30]);
    const wanted = {
      Architectures: ['x86_64'],
      Environment: { Variables: { PICKET_MAX_RUN_HOURS: '2.5', PICKET_CONCURRENCY: '60' } },
    };
    changed.resourcePropertiesCountIs('AWS::Lambda::Function', wanted, 4);
    changed.hasResourceProperties('AWS::SNS::Subscription', { Endpoint: 'ops@example.com' });
    changed.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: [Match.anyValue()] });
  });

  test.each([
    ['architecture', 'mips'],
    ['maxConcurrency', '3'],
    ['maxRunHours', 'lots'],
    ['logRetention', '8'],
  ])('a wrong %s is refused by name', (name, value) => {
    expect(() => synthesize('wrong', { [name]: value })).toThrow(`${name} is ${value}, but must be`);
  });
});

describe("in someone else's app", () => {
  const synthesizeWith = (name, add) => {
    const app = new App({ outdir: join(folder, name) });
    add(new Stack(app, 'Theirs'));
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    return app.synth().getStackByName('Theirs').template;
  };

  test('two pipelines pass cdk-nag side by side', () => {
    const both = synthesizeWith('two', (stack) => ['North', 'South'].map((id) => new PicketPipeline(stack, id)));
    const services = JSON.stringify(both).match(/"POWERTOOLS_SERVICE_NAME":"[^"]+"/g);
    expect(new Set(services).size).toBe(2);
  });

  test('the waivers do not hide a wider grant', () => {
    const widen = (stack) => {
      const { bucket, functions } = new PicketPipeline(stack, 'Pipeline');
      bucket.grantReadWrite(functions.probe);
    };
    expect(() => synthesizeWith('wide', widen)).toThrow(/IAM5|[Vv]alidation failed/);
  });
});
