import { App, type AppProps, Aws, CfnOutput, type CfnResource, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, type Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { AwsSolutionsChecks } from 'cdk-nag';
import type { Construct } from 'constructs';
import { PicketPipeline, type PicketPipelineProps } from './pipeline.js';
import { FUNCTION_NAMES, FUNCTIONS } from './topology.js';
import { notificationHelpers } from './triggers.js';

interface PicketStackProps extends PicketPipelineProps {
  /** Where alarms are sent. */
  readonly alarmEmail?: string;
}

/** The pipeline by itself, as `npm run deploy` deploys it. */
export class PicketStack extends Stack {
  constructor(scope: Construct, id: string, props: PicketStackProps = {}) {
    super(scope, id, { description: 'picket: longest-lived barrier coverage with mobile sensors' });
    const pipeline = new PicketPipeline(this, 'Pipeline', props);
    if (props.alarmEmail !== undefined) this.sendAlarms(pipeline, props.alarmEmail);

    this.ownHelperLogs(props.logRetention ?? RetentionDays.ONE_MONTH);

    // SAM finds a function inside a construct only by its hashed logical id, unless it is given a name.
    for (const name of FUNCTION_NAMES) {
      (pipeline.functions[name].node.defaultChild as CfnResource).addMetadata('SamResourceId', FUNCTIONS[name].id);
    }

    // CDK makes each function depend on its role, which cfn-lint notes as redundant.
    this.addMetadata('cfn-lint', { config: { ignore_checks: ['W3005'] } });

    const dashboard = `https://console.aws.amazon.com/cloudwatch/home?region=${Aws.REGION}#dashboards/dashboard/`;
    new CfnOutput(this, 'Bucket', { value: pipeline.bucket.bucketName, description: 'For --bucket' });
    new CfnOutput(this, 'Region', { value: Aws.REGION, description: 'For --region' });
    new CfnOutput(this, 'UserPolicy', {
      value: pipeline.userPolicy.managedPolicyArn,
      description: 'Attach it to users',
    });
    new CfnOutput(this, 'Dashboard', { value: `${dashboard}${pipeline.dashboard.dashboardName}` });
  }

  /**
   * Lambda would make a log group for CDK's helper that never expires and outlives the stack. The helper is shared by
   * all of a stack's buckets, so only this stack, and not the construct, may change it.
   */
  private ownHelperLogs(retention: RetentionDays): void {
    const logGroup = new LogGroup(this, 'HelperLogs', { retention, removalPolicy: RemovalPolicy.DESTROY });
    for (const { node } of notificationHelpers(this)) {
      const role = node.findChild('Role') as Role;
      // With its managed policy, a line logged as the stack is destroyed would make the group anew.
      (role.node.defaultChild as CfnResource).addPropertyDeletionOverride('ManagedPolicyArns');
      logGroup.grantWrite(role);
      (node.defaultChild as CfnResource).addPropertyOverride('LoggingConfig.LogGroup', logGroup.logGroupName);
    }
  }

  private sendAlarms({ alarms }: PicketPipeline, email: string): void {
    const topic = new Topic(this, 'Alarms', { enforceSSL: true });
    topic.addSubscription(new EmailSubscription(email));
    // The TLS rule replaces the topic's default policy, which is what let CloudWatch publish.
    topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Aws.ACCOUNT_ID } },
      }),
    );
    for (const alarm of alarms) alarm.addAlarmAction(new SnsAction(topic));
  }
}

/** The CDK app, with its settings taken from context. Synthesis fails on any finding of cdk-nag that is not waived. */
export function createApp(props?: AppProps): { app: App; stack: PicketStack } {
  const app = new App(props);
  const setting = (name: string) => app.node.tryGetContext(name);
  // What is no number is passed on as it is, for the construct to refuse by name.
  const numeric = (name: string) => Number(setting(name)) || setting(name);
  const stack = new PicketStack(app, setting('stackName') ?? 'Picket', {
    architecture: setting('architecture'),
    maxConcurrency: numeric('maxConcurrency'),
    maxRunHours: numeric('maxRunHours'),
    logRetention: numeric('logRetention'),
    alarmEmail: setting('alarmEmail'),
  });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return { app, stack };
}
