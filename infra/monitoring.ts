import { Duration } from 'aws-cdk-lib';
import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IMetric,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { METRICS_NAMESPACE } from '../functions/environment.js';
import type { Metric as MetricName } from '../lib/pipeline/ports.js';
import { TICK_MINUTES } from '../lib/pipeline/settings.js';
import type { Storage } from './storage.js';
import type { FunctionName } from './topology.js';

interface Watched extends Storage {
  functions: Record<FunctionName, Lambda>;
  /** The `service` dimension of the functions' own metrics. */
  service: string;
}

const period = Duration.minutes(TICK_MINUTES);

function counted(service: string, metricName: MetricName): Metric {
  return new Metric({ namespace: METRICS_NAMESPACE, metricName, dimensionsMap: { service }, statistic: 'Sum', period });
}

export function createAlarms(scope: Construct, { service, deadLetters }: Watched): Alarm[] {
  const alarm = (id: string, metric: IMetric, alarmDescription: string): Alarm =>
    new Alarm(scope, `${id}Alarm`, {
      metric,
      alarmDescription,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
  // The scheduled function empties the other dead-letter queues, so their depth says nothing; it counts what it takes.
  return [
    alarm('DeadLetters', counted(service, 'DeadLetters'), 'A job or an upload failed on every try.'),
    alarm('StalledRuns', counted(service, 'StalledRuns'), 'A run stopped moving and had to be restarted.'),
    alarm('RecoveryErrors', counted(service, 'RecoveryErrors'), 'Recovery failed for a run, an upload or a sweep.'),
    alarm(
      'ThrottledJobs',
      counted(service, 'ThrottledJobs'),
      "Jobs were given back without being run. Raise the account's concurrency quota, or lower maxConcurrency.",
    ),
    alarm(
      'FailedTicks',
      deadLetters.sweep.metricApproximateNumberOfMessagesVisible({ period }),
      'The scheduled function failed or could not start. See its log, then purge its dead-letter queue.',
    ),
  ];
}

export function createDashboard(scope: Construct, watched: Watched, alarms: Alarm[]): Dashboard {
  const graph = (title: string, left: IMetric[]): GraphWidget => new GraphWidget({ title, left, width: 8 });
  const counts = (...names: MetricName[]): IMetric[] => names.map((name) => counted(watched.service, name));
  const functions = (metric: string, statistic: string): IMetric[] =>
    Object.entries(watched.functions).map(([label, lambda]) => lambda.metric(metric, { label, statistic, period }));
  const queues = (group: Record<string, Queue>, metric: string): IMetric[] =>
    Object.entries(group).map(([label, queue]) => queue.metric(metric, { label, statistic: 'Maximum', period }));
  return new Dashboard(scope, 'Dashboard', {
    widgets: [
      [new AlarmStatusWidget({ alarms, width: 24 })],
      [
        graph('Runs', counts('RunsStarted', 'RunsDone', 'RunsRejected')),
        graph('Instances', counts('InstancesAnswered', 'InstancesFailed')),
        graph('Recovery', counts('DeadLetters', 'ThrottledJobs', 'ShardsHalved', 'StalledRuns', 'RecoveryErrors')),
      ],
      [
        graph('Jobs waiting', queues(watched.jobs, 'ApproximateNumberOfMessagesVisible')),
        graph('Oldest job (s)', queues(watched.jobs, 'ApproximateAgeOfOldestMessage')),
        graph('Dead letters waiting', queues(watched.deadLetters, 'ApproximateNumberOfMessagesVisible')),
      ],
      [
        graph('Concurrency', functions('ConcurrentExecutions', 'Maximum')),
        graph('Longest invocation (ms)', functions('Duration', 'Maximum')),
        graph('Throttles', functions('Throttles', 'Sum')),
      ],
    ],
  });
}
