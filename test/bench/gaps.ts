import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { certificateFault } from '../../lib/model/proof/certificate.js';
import { seededRandom } from '../../lib/model/random.js';
import { toEntry } from '../../lib/model/validate.js';
import { perimeter, perimeterDepots } from '../../lib/sweeps/fleets.js';
import { loadBundled } from '../sim/bundle.js';
import { count, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { FAMILY_NAMES, hardFleet, PLANTED } from './solver/fleets.js';
import { median, percent, timed } from './solver/measure.js';

const { solveProblem } = await loadBundled('lib/solver/solve.ts');

/** The solver was tuned on other seeds, all below this. */
const FIRST_SEED = 701;
const RANGES = [300, 1000, 3000, 10_000, 100_000, 10_000_000];

/** Solves in the default 10 s, and puts the bound to the checker. */
function measure(given) {
  const problem = { ...given, certify: true, timeLimit: sized(10, 0.2) };
  const { value: answer, ms } = timed(() => solveProblem(problem));
  const { status, lifetime, upperBound, certificate } = answer;
  assert.ok(['optimal', 'feasible', 'infeasible', 'unknown'].includes(status), `${problem.id} is ${status}`);
  const check = timed(() => certificateFault(problem, certificate));
  assert.equal(check.value, null, problem.id);
  if (problem.id.includes('planted ')) assert.ok(upperBound >= PLANTED, `${problem.id} has a false bound`);
  const gapTo = (bound) => (status === 'infeasible' ? null : bound / lifetime - 1);
  const run = { ...answer, gap: gapTo(upperBound), certified: gapTo(certificate.lifetime), ms, checkMs: check.ms };
  console.error(
    `${problem.id}: ${status}, ${percent(run.gap ?? 0)}, ${(ms / 1000).toFixed(1)} s, checked in ${(check.ms / 1000).toFixed(2)} s`,
  );
  return { ...run, sensors: problem.x.length, deployment: undefined, certificate: undefined };
}

/** Every value of each axis comes up equally often, in a seeded shuffle: a Latin hypercube of the whole cross. */
function sample(size, seed, axes) {
  const random = seededRandom(seed);
  const columns = Object.entries(axes).map(([name, values]) => {
    const keyed = Array.from({ length: size }, (_, k) => [random(), values[k % values.length]]);
    return keyed.sort(([one], [other]) => one - other).map(([, value]) => [name, value]);
  });
  return columns[0].map((_, k) => ({
    ...Object.fromEntries(columns.map((column) => column[k])),
    seed: FIRST_SEED + k,
  }));
}

function row(name, runs) {
  const covered = runs.filter(({ gap }) => gap !== null);
  const worst = covered.reduce((most, run) => (run.gap > most.gap ? run : most), { gap: 0, id: '' });
  const large = covered.filter(({ sensors }) => sensors >= 200);
  return [
    name,
    `${runs.length}${covered.length < runs.length ? ` (${runs.length - covered.length} infeasible)` : ''}`,
    covered.filter(({ status }) => status === 'optimal').length,
    percent(median(covered.map(({ gap }) => gap)) ?? 0),
    large.length === 0 ? '' : percent(median(large.map(({ certified }) => certified))),
    percent(worst.gap),
    worst.id,
  ];
}

const made = (options) => toEntry(hardFleet(options)).problem;
const read = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => toEntry(JSON.parse(line)).problem);

/** How near the any-order search comes to its own bound, on one core. */
export async function run() {
  const common = { family: FAMILY_NAMES, radii: ['variable', 'variable', 'fixed'], alpha: [1, 2, 3], range: RANGES };
  const shape = ['ring', 'meander'];
  const sizes = (...full) => sized(full, [40]);
  const strewn = ({ family, ...options }) => ({
    ...family({ ...options, order: 'free' }),
    id: `${family.name} ${JSON.stringify(options)}`,
  });
  const groups = {
    'Lines, 50 to 5,000 sensors': sample(sized(56, 3), 1, { ...common, sensors: sizes(50, 200, 1000, 5000) }).map(made),
    'Lines, 100,000 sensors': sample(sized(14, 1), 2, { ...common, sensors: sizes(100_000) }).map(made),
    'Sites, 50 to 2,000 sensors': sample(sized(28, 2), 3, {
      ...common,
      shape,
      sensors: sizes(50, 200, 1000, 2000),
    }).map(made),
    'The `perimeter` families, 60 to 2,000 sensors': sample(sized(12, 1), 4, {
      family: [perimeter, perimeterDepots],
      radii: ['variable', 'fixed'],
      alpha: [1, 2, 3],
      moveCost: [0.5, 2, 4],
      sensors: sizes(60, 300, 2000),
    }).map(strewn),
    'Sites with posts, or `coverage` 2 or 3': [
      { posts: true },
      { coverage: 2 },
      { coverage: 3 },
      { posts: true, coverage: 2 },
    ]
      .flatMap((more, k) =>
        sample(sized(2, 1), 5 + k, {
          family: ['scatter', 'models'],
          radii: ['variable'],
          shape,
          range: [3000],
          sensors: sizes(60, 300),
        }).map((options) => ({ ...options, ...more })),
      )
      .map(made),
    'The sites in `large.jsonl`': read('test/fixtures/sites/large.jsonl').slice(0, sized(8, 1)),
    '`uneven.json`': read('test/fixtures/fleets/uneven.json').slice(0, sized(1, 0)),
  };
  const results = Object.entries(groups).map(([name, problems]) => [name, problems.map(measure)]);
  printTable(
    ['Fleets', 'Number', 'Proven', 'Median gap', 'Median certified gap', 'Worst gap', 'The worst'],
    results.map(([name, runs]) => row(name, runs)),
  );
  const all = results.flatMap(([, runs]) => runs);
  const named = results.slice(-2).flatMap(([, runs]) => runs);
  printTable(
    ['Fleet', 'Sensors', 'Lifetime', 'Upper bound'],
    named.map(({ id, sensors, lifetime, upperBound }) => [
      id,
      count(sensors),
      lifetime.toFixed(2),
      upperBound.toFixed(2),
    ]),
  );
  const most = (of) => Math.max(...all.map(of)).toFixed(2);
  console.log(`The longest solve took ${most(({ ms }) => ms / 1000)} s, with its certificate and its verification.`);
  console.log(`A check took at most ${most(({ ms, checkMs }) => checkMs / ms)} times as long as its solve.`);
}
