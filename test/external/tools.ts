import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, vi } from 'vitest';
import { serve } from '../aws/proxy.js';
import { start } from '../infra/command.js';
import { scratchFolder } from '../infra/support.js';

const { PICKET_TOOLS } = process.env;
if (!PICKET_TOOLS) throw new Error('Run these checks with .ci/steps/60-aws-tools, which installs their tools.');

export const tool = (path) => join(PICKET_TOOLS, path);
export const cwd = await scratchFolder();

/** Takes the place of AWS, of Docker and, as a proxy, of the internet, which no check should need. */
const strayCalls = [];
const sink = await serve((request, response) => response.writeHead(403).end(`${strayCalls.push(request.url)}`));
sink.server.on('connect', (request, socket) => socket.destroy(void strayCalls.push(request.url)));
afterAll(async () => {
  await sink.stop();
  expect(strayCalls).toEqual([]);
});

// SAM looks online for a newer version unless it has done so lately.
writeFileSync(
  join(cwd, 'metadata.json'),
  JSON.stringify({ telemetryEnabled: false, lastVersionCheck: Date.now() / 1000 }),
);
export const QUIET = {
  __SAM_CLI_APP_DIR: cwd,
  SAM_CLI_TELEMETRY: '0',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  CDK_DISABLE_VERSION_CHECK: 'true',
  npm_config_update_notifier: 'false',
  AWS_ENDPOINT_URL: sink.endpoint,
  HTTP_PROXY: sink.endpoint,
  HTTPS_PROXY: sink.endpoint,
  NO_PROXY: '127.0.0.1,localhost',
  DOCKER_HOST: sink.endpoint.replace('http', 'tcp'),
};

/** Runs a program that must succeed, and returns its output. */
export async function succeed(program, args, env = {}) {
  const { status, stdout, stderr } = await start(program, args, cwd, { ...QUIET, ...env }).ended;
  expect(status, `${program} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return { stdout, stderr };
}

export async function startMoto(program = 'moto_server', args = ['-H', '127.0.0.1', '-p', '0']) {
  // Otherwise moto takes the first part of 127.0.0.1 for a bucket's name.
  const env = { ...QUIET, S3_IGNORE_SUBDOMAIN_BUCKETNAME: 'true' };
  const { child, output, ended } = start(tool(`aws/bin/${program}`), args, cwd, env);
  const address = () => {
    if (child.exitCode !== null) throw new Error(`moto stopped:\n${output.stderr}`);
    return /http:\/\/127\.0\.0\.1:\d+/.exec(output.stderr)?.[0];
  };
  const stop = async () => {
    child.kill();
    await ended;
    if (process.env.PICKET_DEBUG) console.error(output.stderr);
  };
  return { endpoint: await vi.waitUntil(address, { timeout: 120_000 }), stop };
}
