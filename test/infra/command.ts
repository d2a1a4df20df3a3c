import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { afterAll } from 'vitest';
import { builtPath } from '../../infra/paths.js';

/** An environment that holds no AWS setting of this machine's, and forbids looking for any. */
export function offline(home) {
  return {
    PATH: process.env.PATH,
    HOME: home,
    LANG: 'C.UTF-8',
    AWS_ACCESS_KEY_ID: 'local',
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_DEFAULT_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** A test that fails or runs out of time must not leave its program running. */
const children = [];
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
});

/** Starts a program in a folder. `ended` resolves to its exit status and output. */
export function start(program, args, cwd, env = {}, input = '') {
  const child = spawn(program, args, { cwd, env: { ...offline(cwd), ...env } });
  children.push(child);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status, signal]) => ({ status: status ?? signal, ...output }));
  return { child, output, ended };
}

export const startPicket = (args, ...rest) =>
  start(process.execPath, [builtPath('bin', 'picket.cjs'), ...args], ...rest);

/** `picket local`, once it is ready. */
export async function startLocal(cwd, ...args) {
  const { child, ended } = startPicket(['local', '--json', ...args], cwd);
  const failed = ended.then(({ stderr }) => Promise.reject(new Error(stderr)));
  const [line] = await Promise.race([once(createInterface({ input: child.stdout }), 'line'), failed]);
  const interrupt = () => {
    child.kill('SIGINT');
    return ended;
  };
  return { ...JSON.parse(line), interrupt };
}
