import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, isIPv6 } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_REGION } from '../../lib/aws/clients.js';
import { InputError } from '../../lib/model/input-error.js';
import { createApp } from '../app.js';
import { type Invoker, LambdaApi } from '../local/invoker.js';
import { FUNCTIONS, type FunctionName } from '../topology.js';

/** Docker Desktop's name for the host, whose loopback it reaches. */
const DESKTOP_HOST = 'host.docker.internal';

/** The files that SAM needs, in one folder. */
export class SamFiles {
  readonly template: string;
  readonly variables: string;

  constructor(private readonly folder: string) {
    this.template = join(folder, 'Picket.template.json');
    this.variables = join(folder, 'env.json');
    mkdirSync(folder, { recursive: true });
  }

  event(name: FunctionName): string {
    return join(this.folder, 'events', `${name}.json`);
  }

  /** The stack, for this machine's processor so that no container needs emulation. */
  writeTemplate(): void {
    for (const entry of readdirSync(this.folder)) {
      if (/^asset\.[0-9a-f]{64}$/.test(entry)) rmSync(join(this.folder, entry), { recursive: true });
    }
    const context = {
      architecture: process.arch === 'arm64' ? 'arm64' : 'x86_64',
      // SAM finds a function's code only through this metadata.
      'aws:cdk:enable-asset-metadata': true,
    };
    createApp({ outdir: this.folder, context }).app.synth();
  }

  /** For `--env-vars`: a local cloud's variables, with its address as a container must call it. */
  writeVariables(variables: Record<string, string>, host = DESKTOP_HOST, port?: number): void {
    const endpoint = new URL(variables.PICKET_ENDPOINT);
    endpoint.hostname = isIPv6(host) ? `[${host}]` : host;
    if (port !== undefined) endpoint.port = String(port);
    const overrides = { ...variables, PICKET_ENDPOINT: endpoint.origin };
    writeJson(this.variables, Object.fromEntries(Object.values(FUNCTIONS).map(({ id }) => [id, overrides])));
  }

  writeEvent(name: FunctionName, event: unknown): void {
    writeJson(this.event(name), event);
  }
}

function writeJson(path: string, value: unknown): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}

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
