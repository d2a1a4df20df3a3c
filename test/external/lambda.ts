// Stands in for the Lambda service behind moto. It unpacks the code that was deployed, and runs it with the deployed
// variables in sandboxes of one invocation at a time: Node 24 under aws-lambda-ric, which takes its events from the
// Runtime API served here. It replies to moto at once, as moto would otherwise block the upload that raised the event.
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { unzipSync } from 'fflate';
import { serve } from '../aws/proxy.js';
import { start } from '../infra/command.js';
import { cwd, succeed, tool } from './tools.js';

const NODE_24 = tool('node24/node_modules/node/bin/node');
const RUNTIME_CLIENT = tool('ric-4.0.2/node_modules/aws-lambda-ric/index.mjs');

/** The runtime client crashes on a reply that has no type. */
const AS_JSON = { 'content-type': 'application/json' };

function unpack({ name, zip }) {
  const root = join(cwd, 'tasks', name);
  if (existsSync(root)) return root;
  for (const [path, bytes] of Object.entries(unzipSync(Buffer.from(zip, 'base64')))) {
    if (path.endsWith('/')) continue;
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), bytes);
  }
  return root;
}

async function startSandbox(deployed, env) {
  const calls = new EventEmitter();
  let polling = once(calls, 'next');
  const api = await serve(async (request, response) => {
    const action = request.url.split('/').at(-1);
    if (action === 'next') return calls.emit('next', response);
    const body = await text(request);
    polling = once(calls, 'next');
    response.writeHead(202, AS_JSON).end('{}');
    calls.emit('end', action === 'error' ? new Error(body) : JSON.parse(body));
  });
  const root = unpack(deployed);
  const { child, output, ended } = start(NODE_24, [RUNTIME_CLIENT], root, {
    ...env,
    ...deployed.variables,
    AWS_LAMBDA_RUNTIME_API: new URL(api.endpoint).host,
    AWS_LAMBDA_FUNCTION_NAME: deployed.name,
    AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: `${deployed.memoryMb}`,
    AWS_LAMBDA_LOG_GROUP_NAME: deployed.name,
    AWS_LAMBDA_LOG_STREAM_NAME: randomUUID(),
    AWS_LAMBDA_LOG_FORMAT: 'JSON',
    LAMBDA_TASK_ROOT: root,
    _HANDLER: deployed.handler,
  });
  const died = ended.then(({ status, stdout, stderr }) => [
    new Error(`The sandbox ended (${status}):\n${stdout}${stderr}`),
  ]);
  return {
    name: deployed.name,
    output,
    busy: true,
    /** Resolves to the handler's reply, or to an error. */
    async invoke(event) {
      const [response] = await Promise.race([polling, died]);
      if (response instanceof Error) return response;
      const replied = once(calls, 'end');
      response.writeHead(200, {
        ...AS_JSON,
        'lambda-runtime-aws-request-id': randomUUID(),
        'lambda-runtime-deadline-ms': Date.now() + 1000 * deployed.timeoutSeconds,
        'lambda-runtime-invoked-function-arn': `arn:aws:lambda:us-east-1:123456789012:function:${deployed.name}`,
      });
      response.end(JSON.stringify(event));
      return (await Promise.race([replied, died]))[0];
    },
    async stop() {
      child.kill();
      await ended;
      await api.stop();
    },
  };
}

/** CDK's helper is Python, and answers CloudFormation by itself. */
async function runHelper(deployed, env) {
  const context = 'types.SimpleNamespace(log_stream_name="helper")';
  const call = `import index, json, sys, types; index.handler(json.loads(sys.argv[1]), ${context})`;
  const variables = { ...env, PYTHONPATH: unpack(deployed) };
  // CloudFormation gives a custom resource its booleans as text, and moto does not.
  const event = JSON.stringify(deployed.event, (_, value) => (typeof value === 'boolean' ? `${value}` : value));
  const { stderr } = await succeed(tool('aws/bin/python'), ['-c', call, event], variables);
  // moto completes the stack even if the helper answers that it failed.
  if (stderr !== '') throw new Error(`CDK's helper failed:\n${stderr}`);
}

/** `environment` gives what Lambda itself would set: the region, the credentials and, here, moto's address. */
export async function startLambda(environment) {
  const sandboxes = [];
  const running = new Set();
  const failures = [];
  const events = new EventEmitter();
  async function invoke(deployed) {
    if (deployed.runtime.startsWith('python')) return runHelper(deployed, environment());
    if (deployed.runtime !== 'nodejs24.x') throw new Error(`There is no runtime ${deployed.runtime} here`);
    let sandbox = sandboxes.find(({ name, busy }) => name === deployed.name && !busy);
    if (sandbox === undefined) {
      sandbox = await startSandbox(deployed, environment());
      sandboxes.push(sandbox);
    }
    sandbox.busy = true;
    const reply = await sandbox.invoke(deployed.event);
    if (reply instanceof Error) throw reply;
    if (reply?.batchItemFailures?.length > 0) throw new Error(`A job failed:\n${sandbox.output.stdout}`);
    sandbox.busy = false;
  }
  const service = await serve(async (request, response) => {
    const invocation = invoke(await json(request))
      .catch((error) => events.emit('failure', failures[failures.push(error) - 1]))
      .finally(() => running.delete(invocation));
    running.add(invocation);
    response.end();
  });
  return {
    endpoint: service.endpoint,
    failures,
    /** Nothing is tried twice here, so whoever waits for a run must stop at the first failure. */
    broken: () => once(events, 'failure').then(([error]) => Promise.reject(error)),
    started: () => sandboxes.map(({ name }) => name),
    /** Every line that the functions have logged. */
    logs: () => sandboxes.flatMap(({ output }) => `${output.stdout}${output.stderr}`.split('\n').filter(Boolean)),
    async idle() {
      while (running.size > 0) await Promise.all(running);
    },
    stop: () => Promise.all([service, ...sandboxes].map(({ stop }) => stop())),
  };
}
