import { Command } from 'commander';
import { addResultFlags, listenAddress, portNumber, type ResultFlags } from '../cli/bucket/flags.js';
import { explainListening, runLocally, TELL_USER } from '../cli/local/run.js';
import { EXIT, interrupted } from '../cli/terminal/exit.js';
import { addInstanceFlags, instanceDefaults } from '../cli/terminal/flags.js';
import { note, print } from '../cli/terminal/output.js';
import { SamFiles, startSam } from '../infra/sam/cli.js';
import { startSampleCloud } from '../infra/sam/samples.js';
import { FUNCTION_NAMES, FUNCTIONS } from '../infra/topology.js';
import { InputError } from '../lib/model/input-error.js';

interface Flags extends ResultFlags {
  dir: string;
  port: number;
  listen?: string;
  serve?: boolean;
}

function warnOfLoopback({ listen }: Flags): void {
  if (listen !== undefined || process.platform !== 'linux') return;
  note(
    'On Linux, containers reach loopback only under Docker Desktop. Otherwise give --listen the address of docker0.',
  );
}

async function synth(flags: Flags): Promise<void> {
  const { dir, port, listen, serve } = flags;
  const files = new SamFiles(dir);
  files.writeTemplate();
  // The events depend on nothing but the samples' content, so they also fit a cloud that is started later.
  const cloud = await startSampleCloud({ ...TELL_USER, ...(serve && { port, listen }) }).catch(explainListening);
  try {
    files.writeVariables(cloud.variables, listen, serve ? undefined : port);
    for (const name of FUNCTION_NAMES) files.writeEvent(name, cloud.events[name]);
    const stopped = serve && interrupted();
    // Otherwise SAM asks the real STS who you are, and gives your credentials to the container.
    const endpoint = serve ? cloud.endpoint : `http://127.0.0.1:${port}`;
    const keepLocal = `  export AWS_ENDPOINT_URL=${endpoint} AWS_ACCESS_KEY_ID=local AWS_SECRET_ACCESS_KEY=local`;
    const invocations = FUNCTION_NAMES.map(
      (name) =>
        `  sam local invoke ${FUNCTIONS[name].id} -t ${files.template} -n ${files.variables} -e ${files.event(name)}`,
    );
    const lead = serve
      ? `The local cloud is at ${cloud.endpoint} until Ctrl-C. Try:`
      : 'Add --serve to keep the local cloud up for:';
    warnOfLoopback(flags);
    await print(`${[lead, keepLocal, ...invocations].join('\n')}\n`);
    if (stopped) await Promise.race([stopped, cloud.running]);
  } finally {
    await cloud.stop();
  }
}

async function run(file: string, samFlags: string[], flags: Flags): Promise<void> {
  const { dir, listen, out, json } = flags;
  const defaults = instanceDefaults(flags);
  // Exiting, unlike dying of the signal, lets SAM be told to clean up.
  void interrupted().then(() => process.exit(130));
  warnOfLoopback(flags);
  const invoker = (variables: Record<string, string>) => {
    const files = new SamFiles(dir);
    files.writeTemplate();
    files.writeVariables(variables, listen);
    return startSam(files, variables.PICKET_ENDPOINT, samFlags);
  };
  // SAM keeps one warm container for each function. A set-up that fails once fails every time, so that ends the run.
  await runLocally({ file, defaults, out, json, failFast: true }, { listen, invoker, concurrency: 1 });
}

const program = new Command('sam').exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.unusable));
const command = (name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .option('--dir <dir>', "where to write SAM's files", 'sam.out')
    .option('--listen <address>', 'the address by which containers reach this machine (Linux)', listenAddress);

command('synth', 'Write a template, variable overrides and sample events for SAM.')
  .option('--port <port>', "the local cloud's port", portNumber, 4566)
  .option('--serve', 'then keep the local cloud up, with a run waiting for each event')
  .action(synth);
addInstanceFlags(addResultFlags(command('run', 'Run a batch with the functions under "sam local start-lambda".')))
  .argument('<file>', 'a batch or a sweep')
  .argument('[sam-flags...]', 'after a further --, flags for SAM')
  .action(run);

await program.parseAsync().catch((error) => {
  if (!(error instanceof InputError)) throw error;
  note(error.message);
  process.exitCode = EXIT.unusable;
});
