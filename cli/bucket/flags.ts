import { isIP } from 'node:net';
import { type Command, InvalidArgumentError } from 'commander';

/** The file in which `npm run deploy` leaves the stack's outputs. */
export const OUTPUTS_FILE = 'picket-outputs.json';

export interface BucketFlags {
  bucket?: string;
  endpoint?: string;
  region?: string;
  profile?: string;
}

/** What to do with a run that has ended. */
export interface ResultFlags {
  out?: string;
  json?: boolean;
}

export interface RunFlags extends BucketFlags, ResultFlags {
  run?: string;
  wait?: boolean;
}

export interface UploadFlags extends RunFlags {
  name?: string;
}

export function addBucketFlags(command: Command): Command {
  return command
    .optionsGroup('Which bucket:')
    .option('--bucket <name>', `its name (default: $PICKET_BUCKET, else the one in ./${OUTPUTS_FILE})`)
    .option('--endpoint <url>', 'the address that "picket local" printed (default: $AWS_ENDPOINT_URL, else AWS)')
    .option('--region <name>', "its AWS region (default: the SDK's)")
    .option('--profile <name>', "the AWS profile to sign with (default: the SDK's)")
    .optionsGroup('Options:');
}

/** Adds the argument and flag that name one run. */
export function addRunName(command: Command): Command {
  return command
    .argument('<name>', "the upload's name, or sweeps/<name> for a scheduled sweep")
    .option('--run <id>', 'an earlier run of that name (default: the newest)');
}

export function addResultFlags(command: Command): Command {
  return command
    .option('--out <dir>', "where to leave the run's files (default: picket-results/<name>)")
    .option('--json', 'print the result lines instead of a table');
}

/** Adds the flags of a command that starts or stops a run in a bucket. `fields` are those that it prints as JSON. */
export function addWaitFlags(command: Command, fields = '"name", "run"'): Command {
  return command
    .option('--wait', 'wait for the run, then fetch its files and print its results')
    .option('--out <dir>', 'where to leave those files; implies --wait (default: picket-results/<name>)')
    .option('--json', `print {${fields}}, or with --wait the result lines`);
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number above 0.');
}

export function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 0 to 65535.');
}

export function listenAddress(text: string): string {
  const address =
    isIP(text) === 6 && URL.canParse(`http://[${text}]`) ? new URL(`http://[${text}]`).hostname.slice(1, -1) : text;
  if (isIP(address) !== 0 && !['0.0.0.0', '::', '::ffff:0:0'].includes(address)) return address;
  throw new InvalidArgumentError('Give one IP address of this machine. Whoever can reach it can use the bucket.');
}
