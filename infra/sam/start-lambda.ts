import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_REGION } from '../../lib/aws/clients.js';
import { InputError } from '../../lib/model/input-error.js';
import { type Invoker, LambdaApi } from '../local/invoker.js';
import type { SamFiles } from './files.js';

const LOOPBACK = '127.0.0.1';

/** SAM hands its credentials to each container, and asks STS whose they are. The local cloud answers that. */
function samEnvironment(cloudEndpoint: string): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !name.startsWith('AWS_'));
  return {
    ...Object.fromEntries(kept),
    AWS_ACCESS_KEY_ID: 'local',
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_ENDPOINT_URL: cloudEndpoint,
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
    AWS_DEFAULT_REGION: LOCAL_REGION,
    AWS_EC2_METADATA_DISABLED: 'true',
    SAM_CLI_TELEMETRY: '0',
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  return once(socket, 'connect')
    .then(() => true)
    .catch(() => false)
    .finally(() => socket.destroy());
}

/** Runs `sam local start-lambda` until the invoker is stopped. SAM's output goes to standard error. */
export async function startSam(files: SamFiles, cloudEndpoint: string, extra: string[] = []): Promise<Invoker> {
  const port = await freePort();
  const flags = ['--template', files.template, '--env-vars', files.variables, '--warm-containers', 'LAZY'];
  const sam = spawn('sam', ['local', 'start-lambda', ...flags, '--host', LOOPBACK, '--port', `${port}`, ...extra], {
    env: samEnvironment(cloudEndpoint),
    stdio: ['ignore', 2, 2],
    // SAM removes its containers at the first interrupt. A second one, straight from the terminal, would stop that.
    detached: true,
  });
  await once(sam, 'spawn').catch((cause) => {
    throw new InputError('Cannot start "sam". Install the SAM CLI, and put it on the PATH.', { cause });
  });
  const interrupt = (): void => void sam.kill('SIGINT');
  process.on('exit', interrupt);
  const exited = once(sam, 'exit').then(() => process.off('exit', interrupt));

  while (!(await isListening(port))) {
    if ((sam.exitCode ?? sam.signalCode) !== null) throw new InputError('SAM stopped before it was ready; see above.');
    await sleep(100);
  }
  const api = new LambdaApi(`http://${LOOPBACK}:${port}`);
  return {
    invoke: (invocation) => api.invoke(invocation),
    async stop() {
      await api.stop();
      interrupt();
      await exited;
    },
  };
}
