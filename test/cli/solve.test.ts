import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Ajv } from 'ajv';
import { afterAll, describe, expect, test } from 'vitest';
import { writeWhole } from '../../cli/batch/files.js';
import { startPicket } from '../infra/command.js';
import { COMMAND } from './measure.js';

const folder = mkdtempSync(join(tmpdir(), 'picket-solve-'));
afterAll(() => rmSync(folder, { recursive: true }));

const picket = (args, input = '') => startPicket(args, folder, {}, input).ended;
const parsed = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const asLines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
const schema = (name) => new Ajv().compile(JSON.parse(readFileSync(`schemas/${name}.schema.json`, 'utf8')));
const PERIMETER = resolve('examples/perimeter.csv');
const CASES = resolve('test/fixtures/cases/instances.jsonl');
const ONE = { moveCost: 0, alpha: 1, sensors: [{ x: 0, battery: 1 }] };

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return name;
}

test('solves every listed case, in order, and verify agrees', async () => {
  const { status, stdout } = await picket(['solve', CASES, '--json']);
  const results = parsed(stdout);
  const answers = parsed(readFileSync('test/fixtures/cases/answers.jsonl', 'utf8'));
  expect(status).toBe(0);
  expect(results.map(({ id }) => id)).toEqual(answers.map(({ id }) => id));
  for (const [i, { id, lifetime }] of answers.entries()) {
    expect(Math.abs(results[i].lifetime - lifetime), id).toBeLessThanOrEqual(1e-7 * lifetime);
  }
  expect(await picket(['verify', CASES, '-'], stdout)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\n148 results: 148 verified\n$/),
  });
  expect(results.every(schema('result'))).toBe(true);
  expect(parsed(readFileSync(CASES, 'utf8')).every(schema('instance'))).toBe(true);
});

test('the published schemas refuse what the code refuses', () => {
  expect([{ sweep: { family: 'scatter', alpha: [1, 2] } }, { sweep: { alpha: 0 } }].map(schema('sweep'))).toEqual([
    true,
    false,
  ]);
  expect([ONE, { ...ONE, alpha: 0 }, { ...ONE, sensors: [] }].map(schema('instance'))).toEqual([true, false, false]);
});

test.each(['perimeter.csv', 'north-fence.json', 'harbour.jsonl', 'firebreaks.xlsx'])(
  'solves the example %s',
  async (name) => {
    const { status, stdout } = await picket(['solve', resolve('examples', name)]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/\d instances?: \d optimal(, 1 infeasible)?\n$/);
  },
);

test('knows a file by its content, takes flags for what it leaves out, and keeps notes off standard output', async () => {
  const name = file('FLEET.JSON', gzipSync('x;battery;notes\r\n0;3;a\r\n'));
  const { stdout, stderr } = await picket([
    'solve',
    name,
    '--json',
    '--move-cost',
    'inf',
    '--alpha',
    '1',
    '--length',
    '2',
  ]);
  expect(parsed(stdout)).toMatchObject([{ status: 'optimal', lifetime: expect.closeTo(1.5) }]);
  expect(stderr.split('\n')).toEqual([
    'Ignored the column "notes".',
    expect.stringMatching(/^Read 1 sensor: x, battery\. From flags: .*length 2.* By default: senseCost 1\b/),
    '',
  ]);
});

test('solves a sweep', async () => {
  const sweep = { family: 'scatter', sensors: 3, moveCost: [0, 1], alpha: 2, order: 'given', seeds: 2 };
  expect((await picket(['solve', '-'], JSON.stringify({ sweep }))).stdout).toContain('4 instances: 4 optimal');
});

test('a malformed instance gives status 1, and the rest are solved', async () => {
  const { status, stdout } = await picket(['solve', '-', '--json'], asLines([ONE, { ...ONE, alpha: 0 }, ONE]));
  expect([status, ...parsed(stdout).map((result) => result.status)]).toEqual([1, 'optimal', 'invalid', 'optimal']);
  expect(parsed(stdout).every(schema('result'))).toBe(true);
});

test.each([
  [['solve', 'absent.csv'], 'Cannot read absent.csv: there is no such file'],
  [['solve', '.'], 'it is a folder'],
  [['solve', '-'], 'The file is empty'],
  [['solve', '-', '--alpha', 'two'], '--alpha is "two". Give a number, 1 or more.'],
  [['solve', '-', '--lenght', '2'], 'Did you mean --length?'],
  [['solve'], "missing required argument 'file'"],
  [['slove'], 'Did you mean solve?'],
  [[], 'Usage: picket'],
  [['verify', PERIMETER, PERIMETER], 'Results are JSON Lines'],
])('%j gives status 2, a message and no stack trace', async (args, message) => {
  const { status, stdout, stderr } = await picket(args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('control characters in ids reach neither the table nor the JSON', async () => {
  const id = '\u001b[2J\u009b\u0007\u202e';
  const input = asLines([{ ...ONE, id, [id]: 1, sensors: [{ id, x: 0, battery: 1 }] }]);
  for (const { stdout, stderr } of await Promise.all([
    picket(['solve', '-'], input),
    picket(['solve', '-', '--json'], input),
  ])) {
    expect(stdout).toContain('\\u001b[2J');
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  }
});

test('--version is the package version, and every command has an example', async () => {
  expect((await picket(['--version'])).stdout).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
  const commands = [...(await picket(['--help'])).stdout.matchAll(/^ {2}(?!help)(\w+)\b(?: \[options\]| {2})/gm)].map(
    ([, name]) => name,
  );
  expect(commands).toEqual(expect.arrayContaining(['run', 'solve', 'cancel', 'schedule']));
  for (const name of commands) {
    expect((await picket([name, '--help'])).stdout).toMatch(new RegExp(`Examples?:\\n[^]*picket ${name}`));
  }
});

test('a terminal gets colour unless NO_COLOR is set', async () => {
  const NODE_OPTIONS = '--import=data:text/javascript,process.stdout.isTTY=true';
  const table = async (env) => (await startPicket(['solve', PERIMETER], folder, { NODE_OPTIONS, ...env }).ended).stdout;
  expect(await table({})).toContain('\u001b[32moptimal');
  expect(await table({ NO_COLOR: '1' })).not.toContain('\u001b');
});

test('ends quietly when its reader has gone', async () => {
  const { child, ended } = startPicket(
    ['solve', file('many.jsonl', asLines(Array(20_000).fill(ONE))), '--json'],
    folder,
  );
  child.stdout.once('data', () => child.stdout.destroy());
  const { status, stderr } = await ended;
  expect(status).toBe(141);
  expect(stderr).toMatch(/^(?:(?:instance|reading) .*\n)*$/);
});

test('answers while its input is still open, and dies of Ctrl-C', async () => {
  const child = spawn(process.execPath, [COMMAND, 'solve', '-', '--json']);
  child.stdin.write(asLines([ONE, ONE]));
  expect(String((await once(child.stdout, 'data'))[0])).toContain('"optimal"');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
});

describe('verify', () => {
  const batch = file(
    'pair.jsonl',
    asLines([
      { ...ONE, id: 'a' },
      { ...ONE, id: 'b' },
    ]),
  );
  const solved = picket(['solve', batch, '--json']).then(({ stdout }) => parsed(stdout));

  test('takes results from a folder, in any order, as PowerShell saves them', async () => {
    const saved = Buffer.from(`\ufeff${asLines((await solved).toReversed()).replaceAll('\n', '\r\n')}`, 'utf16le');
    const { status, stdout } = await picket(['verify', batch, dirname(file('results.jsonl', saved)), '--json']);
    expect([status, ...parsed(stdout)]).toEqual([
      0,
      ...['a', 'b'].map((id) => ({ id, ok: true, bound: 'proven', faults: [], certifiedBound: null })),
    ]);
  });

  test('says what each bound rests on', async () => {
    const harbour = resolve('examples/harbour.jsonl');
    const [plain, certified] = await Promise.all(
      [[], ['--certify']].map(async (flags) => {
        const { stdout } = await picket(['solve', harbour, '--json', ...flags]);
        return (await picket(['verify', harbour, '-'], stdout)).stdout;
      }),
    );
    expect(plain).toMatch(/^moored +[\d.]+ +- +by the solver's search$/m);
    expect(plain).toContain("4 bounds: 1 certified, 3 by the solver's search");
    expect(certified).toMatch(/^moored +[\d.]+ +[\d.]+ +certified$/m);
  });

  test.each([
    [
      'a false certificate',
      (b) => [{ ...b, certificate: { lifetime: 1, edges: [0, 1], prices: [1] } }],
      'certificate fails',
    ],
    [
      'a certificate of 20 MB',
      (b) => [{ ...b, certificate: { lifetime: 3, edges: [], prices: new Array(1_000_001).fill(1 / 3) } }],
      'limit of 1,000,000',
    ],
    ['too long a lifetime', (b) => [{ ...b, lifetime: 3, upperBound: 3 }], '1 verified, 1 refuted'],
    ['too low a bound', (b) => [{ ...b, lifetime: 1, upperBound: 1 }], 'upperBound 1 is false'],
    ['a missing result', () => [], 'no result for this instance'],
    ['a second result', (b) => [b, b], 'line 3 belongs to no instance'],
    ['a false claim of invalidity', (b) => [{ ...b, status: 'invalid' }], '1 verified, 1 refuted'],
    ['a failed run', (b) => [{ ...b, status: 'failed' }], '1 verified, 1 unanswered'],
  ])('gives status 1 for %s', async (_, tamper, message) => {
    const [a, b] = await solved;
    const { status, stdout } = await picket(['verify', batch, '-'], asLines([a, ...tamper(b)]));
    expect(status).toBe(1);
    expect(stdout).toContain(message);
  });
});

test('a file is written whole or not at all', async () => {
  const path = join(folder, 'whole', 'out.txt');
  await writeWhole(path, 'old');
  function* failing() {
    yield 'new';
    throw new Error('broken');
  }
  await expect(writeWhole(path, failing())).rejects.toThrow('broken');
  expect(readdirSync(join(folder, 'whole'))).toEqual(['out.txt']);
  expect(readFileSync(path, 'utf8')).toBe('old');
});
