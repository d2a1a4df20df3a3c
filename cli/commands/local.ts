import type { Command } from 'commander';
import { listenAddress, portNumber, positiveNumber } from '../bucket/flags.js';
import { interrupted } from '../terminal/exit.js';
import { addExamples, addThreadsFlag } from '../terminal/flags.js';
import { note, print } from '../terminal/output.js';

interface Flags {
  port?: number;
  listen?: string;
  maxRunHours?: number;
  threads: number;
  verbose?: boolean;
  json?: boolean;
}

/** Short, so that a sweep put under sweeps/ starts while its author is still looking. */
const TICK_SECONDS = 5;

async function serve({ port, listen, maxRunHours, threads, verbose, json }: Flags): Promise<void> {
  const stopped = interrupted();
  const { startLocalCloud } = await import('../../infra/local/cloud.js');
  const { explainListening, TELL_USER } = await import('../local/run.js');
  const settings = maxRunHours === undefined ? {} : { maxRunHours };
  const logs = verbose ? ({ logLevel: 'INFO', onLog: note } as const) : {};
  const options = { ...TELL_USER, ...logs, port, listen, settings, concurrency: threads, tickSeconds: TICK_SECONDS };
  const cloud = await startLocalCloud(options).catch(explainListening);
  const { endpoint, bucket } = cloud;
  try {
    const greeting = [
      `The local cloud is at ${endpoint}, with the bucket "${bucket}". Any credentials will do, or none:`,
      `  picket submit FILE --wait --endpoint ${endpoint}`,
      `  aws s3 cp FILE s3://${bucket}/inbox/ --endpoint-url ${endpoint} --no-sign-request`,
      `  curl -T FILE ${endpoint}/${bucket}/inbox/`,
    ];
    await print(`${json ? JSON.stringify({ endpoint, bucket }) : greeting.join('\n')}\n`);
    if (listen !== undefined) note(`It also listens on ${listen}. Whoever can reach that address can use the bucket.`);
    note('It keeps nothing after it exits, so fetch your results first. Ctrl-C stops it.');
    await Promise.race([stopped, cloud.running]);
  } finally {
    await cloud.stop();
  }
}

export function register(program: Command): void {
  const command = program
    .command('local')
    .summary('keep the local cloud up for any S3 client')
    .description('Keep the local cloud up for any S3 client. It keeps nothing after it exits.')
    .option('--port <port>', 'the port to listen on (default: any free one)', portNumber)
    .option('--listen <address>', 'listen on this address as well as 127.0.0.1, for containers', listenAddress)
    .option('--max-run-hours <hours>', 'reject a run whose worst case is longer (default: 100)', positiveNumber)
    .option('--verbose', "show the functions' logs on standard error")
    .option('--json', 'print {"endpoint", "bucket"} once ready')
    .action(serve);
  addExamples(addThreadsFlag(command), 'picket local --port 4566');
}
