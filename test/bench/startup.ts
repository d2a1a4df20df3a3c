import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { COMMAND } from '../cli/measure.js';
import { sized } from './size.js';
import { median } from './solver/measure.js';

const ROUNDS = sized(41, 1);
const example = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));

/** `picket solve` on small files beside a bare start of node: the median of runs that take turns. */
export async function run(): Promise<void> {
  const names = ['north-fence.json', 'harbour.jsonl', 'perimeter.csv', 'firebreaks.xlsx'];
  const sides = [
    { name: '`node -e 0`', args: ['-e', '0'], times: [] },
    ...names.map((name) => ({ name: `\`picket solve ${name}\``, args: [COMMAND, 'solve', example(name)], times: [] })),
  ];
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, args, times } of sides) {
      // Settings such as NODE_EXTRA_CA_CERTS would slow every side down, and flatter the ratio.
      const started = performance.now();
      const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8', env: {} });
      times.push(performance.now() - started);
      if (status !== 0 || (args[0] === COMMAND && !stdout.includes('optimal'))) throw new Error(`${name} failed`);
    }
  }
  const medians = sides.map(({ times }) => median(times));
  console.log('| Command | ms | Beside node |\n|---|--:|--:|');
  for (const [i, { name }] of sides.entries()) {
    console.log(`| ${name} | ${medians[i].toFixed(0)} | ${(medians[i] / medians[0]).toFixed(2)}× |`);
  }
}
