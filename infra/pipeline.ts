import { Duration, RemovalPolicy, Stack, Token } from 'aws-cdk-lib';
import type { Alarm, Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import { ManagedPolicy, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Code, Function as Lambda, LoggingFormat, RecursiveLoop, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Bucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { writeEnvironment } from '../functions/environment.js';
import { InputError } from '../lib/model/input-error.js';
import { DEFAULT_SETTINGS, type Settings } from '../lib/pipeline/settings.js';
import { ACCESS } from '../lib/pipeline/storage/access.js';
import { createAlarms, createDashboard } from './monitoring.js';
import { builtPath } from './paths.js';
import { grantAccess } from './permissions.js';
import { createBucket, createQueues, type Storage } from './storage.js';
import { FUNCTION_NAMES, FUNCTIONS, type FunctionName, perFunction, queueUrls } from './topology.js';
import { connectTrigger } from './triggers.js';
import { waive } from './waivers.js';

export interface PicketPipelineProps {
  /** @default 'arm64' */
  readonly architecture?: 'arm64' | 'x86_64';
  /**
   * The most probe and aggregate invocations at once, from 4 to 1,000. A third of them, and at least 2, aggregate.
   * @default 8, which leaves room for uploads and the schedule within a new account's quota of 10
   */
  readonly maxConcurrency?: number;
  /**
   * A run whose worst case needs more hours of function time than this is rejected.
   * @default 100
   */
  readonly maxRunHours?: number;
  /** @default RetentionDays.ONE_MONTH */
  readonly logRetention?: RetentionDays;
}

function checkProps({
  architecture,
  maxConcurrency: cap,
  maxRunHours,
  logRetention,
}: Required<PicketPipelineProps>): void {
  const days = Object.values(RetentionDays).filter((value) => typeof value === 'number');
  const checks: [string, unknown, boolean, string][] = [
    ['architecture', architecture, ['arm64', 'x86_64'].includes(architecture), 'arm64 or x86_64'],
    ['maxConcurrency', cap, Number.isInteger(cap) && cap >= 4 && cap <= 1000, 'a whole number from 4 to 1000'],
    ['maxRunHours', maxRunHours, Number.isFinite(maxRunHours) && maxRunHours > 0, 'a positive number'],
    ['logRetention', logRetention, days.includes(logRetention), `one of ${days.join(', ')} days`],
  ];
  for (const [name, value, isValid, expected] of checks) {
    if (!isValid)
      throw new InputError(`${name} is ${Token.isUnresolved(value) ? 'a token' : value}, but must be ${expected}.`);
  }
}

/** picket's bucket, queues, functions, schedule, alarms and dashboard. */
export class PicketPipeline extends Construct {
  /** Uploads go under `inbox/`, and results appear under `results/`. It outlives the stack. */
  readonly bucket: Bucket;
  /** For people who only upload, read results, retry and cancel. It is attached to nobody. */
  readonly userPolicy: ManagedPolicy;
  readonly functions: Record<'ingest' | 'probe' | 'aggregate' | 'sweep', Lambda>;
  /** They have no actions until you add some. */
  readonly alarms: Alarm[];
  readonly dashboard: Dashboard;

  constructor(scope: Construct, id: string, props: PicketPipelineProps = {}) {
    super(scope, id);
    const {
      architecture = DEFAULT_SETTINGS.architecture,
      maxConcurrency = 8,
      maxRunHours = DEFAULT_SETTINGS.maxRunHours,
      logRetention = RetentionDays.ONE_MONTH,
    } = props;
    checkProps({ architecture, maxConcurrency, maxRunHours, logRetention });

    this.bucket = createBucket(this);
    const storage = { bucket: this.bucket, ...createQueues(this) };
    // Keeps the metrics of two pipelines in one account apart.
    const service = `${Stack.of(this).stackName}-${this.node.addr.slice(-8)}`;
    const aggregate = Math.max(2, Math.round(maxConcurrency / 3));
    const concurrency = { aggregate, probe: maxConcurrency - aggregate };
    const settings = { ...DEFAULT_SETTINGS, architecture, maxRunHours, concurrency: concurrency.probe };
    this.functions = perFunction((name) => createFunction(this, name, { storage, service, settings, logRetention }));
    for (const name of FUNCTION_NAMES) connectTrigger(this, name, this.functions[name], storage, concurrency);

    this.userPolicy = new ManagedPolicy(this, 'UserPolicy', { description: 'Upload to picket and read its results' });
    grantAccess(this.userPolicy, ACCESS.user, storage);

    const watched = { ...storage, functions: this.functions, service };
    this.alarms = createAlarms(this, watched);
    this.dashboard = createDashboard(this, watched, this.alarms);
  }
}

interface FunctionOptions {
  storage: Storage;
  service: string;
  settings: Settings;
  logRetention: RetentionDays;
}

function createFunction(scope: Construct, name: FunctionName, options: FunctionOptions): Lambda {
  const { id, description, memoryMb, timeoutSeconds, trigger } = FUNCTIONS[name];
  const { storage, settings } = options;
  const logGroup = new LogGroup(scope, `${id}Logs`, {
    retention: options.logRetention,
    removalPolicy: RemovalPolicy.DESTROY,
  });
  const role = new Role(scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  grantAccess(role, ACCESS[name], storage);
  const queues = queueUrls(
    (queue) => storage.jobs[queue].queueUrl,
    (source) => storage.deadLetters[source].queueUrl,
  );
  const lambda = new Lambda(scope, id, {
    description,
    runtime: Runtime.NODEJS_24_X,
    architecture: settings.architecture === 'arm64' ? Architecture.ARM_64 : Architecture.X86_64,
    code: Code.fromAsset(builtPath('functions', name)),
    handler: 'index.handler',
    memorySize: memoryMb,
    timeout: Duration.seconds(timeoutSeconds),
    role,
    logGroup,
    loggingFormat: LoggingFormat.JSON,
    // Rounds pass between the two queues, and Lambda would cut that loop at about 16. The steps cap the rounds.
    recursiveLoop: trigger.kind === 'queue' ? RecursiveLoop.ALLOW : undefined,
    environment: {
      ...writeEnvironment({ bucket: storage.bucket.bucketName, queues, settings }),
      POWERTOOLS_SERVICE_NAME: options.service,
    },
  });
  waive(lambda, 'L1', 'Node.js 24 is the runtime that the bundles are tested on.');
  return lambda;
}
