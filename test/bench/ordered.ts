import assert from 'node:assert/strict';
import { solve } from '../../lib/index.js';
import { toInstance } from '../../lib/model/instance.js';
import { between } from '../../lib/solver/accuracy.js';
import { ask, isClosed, narrow } from '../../lib/solver/narrow.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { Task } from '../../lib/solver/task.js';
import { sum } from '../../lib/sweeps/reductions.js';
import { count, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { assertClose, dear, fleet, median, race, seeds } from './solver/measure.js';

const RADII = ['fixed', 'variable'];
const MILLION = sized(1_000_000, 5000);
const beside = (ms, baseline) => [`${ms.toFixed(1)} ms`, `${baseline.toFixed(1)} ms`, `${(ms / baseline).toFixed(2)}×`];

function sumOfArrays({ x, battery, radius }) {
  let total = 0;
  if (radius === null) for (let i = 0; i < x.length; i++) total += x[i] + battery[i];
  else for (let i = 0; i < x.length; i++) total += x[i] + battery[i] + radius[i];
  return total;
}

function oneDecision(radii, alpha) {
  const problem = fleet(MILLION, radii, 'given', { alpha });
  const { lifetime } = solveProblem(problem);
  const task = new Task(problem);
  const decide = () => assert.ok(task.decide(lifetime).covered);
  return [radii, alpha, ...beside(...race(21, decide, () => assert.ok(sumOfArrays(problem) > 0)))];
}

const MOVE_COSTS = sized([2, 10, 30, 100, 300, 1000, 3000, 10_000, 100_000], [2, 100]);

/** The solver was tuned on other seeds. */
const FLEET_SEEDS = sized([701, 702, 703], [701]);

/** The time of a whole `solve` as a share of that of parsing the instance, at each movement cost, on the worst fleet. */
function wholeSolve(radii, alpha) {
  const fleets = FLEET_SEEDS.map((seed) => {
    const text = JSON.stringify(toInstance(fleet(MILLION, radii, 'given', { alpha, seed })));
    const instance = JSON.parse(text);
    const solveAt = (moveCost) => () => assert.match(solve({ ...instance, moveCost }).status, /^(optimal|infeasible)$/);
    return race(7, () => JSON.parse(text), ...MOVE_COSTS.map(solveAt));
  });
  const worst = (k) => Math.max(...fleets.map(([parsing, ...solving]) => solving[k] / parsing));
  const parsing = median(fleets.map(([ms]) => ms));
  return [radii, alpha, `${parsing.toFixed(0)} ms`, ...MOVE_COSTS.map((_, k) => `${worst(k).toFixed(2)}×`)];
}

function countDecisions(problem, search) {
  const task = new Task(problem);
  const bounds = { lower: 0, upper: task.ceiling };
  const decide = task.decide.bind(task);
  let decisions = 0;
  task.decide = (t) => {
    decisions++;
    return decide(t);
  };
  search(task, bounds);
  return { decisions, lifetime: bounds.lower };
}

function bisect(task, bounds) {
  ask(task, bounds, task.floor);
  while (!isClosed(task, bounds)) ask(task, bounds, between(bounds.lower, bounds.upper, 0.5));
}

function decisionCounts(radii, cost) {
  const pairs = sized([100, 10_000, 100_000], [100]).flatMap((n) =>
    [1, 2, 2.7].flatMap((alpha) =>
      seeds(sized(10, 2)).map((seed) => {
        const problem = fleet(n, radii, 'given', { moveCost: cost(n, radii)[0], alpha, seed });
        const steered = countDecisions(problem, (task, bounds) => narrow(task, bounds, task.free));
        const plain = countDecisions(problem, bisect);
        assertClose(steered.lifetime, plain.lifetime, 2e-9);
        return plain.lifetime > 0 ? [steered.decisions, plain.decisions] : null;
      }),
    ),
  );
  return { name: [radii, cost(1, radii)[1]], pairs: pairs.filter(Boolean) };
}

function decisionRow({ name, pairs }) {
  const mean = (side) => (sum(pairs.map((pair) => pair[side])) / pairs.length).toFixed(1);
  return [...name, mean(0), mean(1), `${Math.max(...pairs.map(([ours, plain]) => ours / plain)).toFixed(2)}×`];
}

/** Memory is what is alive while the result and its search are, beyond the instance. */
function growth(n) {
  const instance = toInstance(fleet(n, 'variable', 'given'));
  const [ms] = race(5, () => solve(instance));
  const used = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  for (let sweep = 0; sweep < 3; sweep++) globalThis.gc?.();
  const before = used();
  const result = solve(instance);
  const bytes = used() - before;
  assert.equal(result.sensors.length, n);
  return [count(n), `${((1e6 * ms) / n).toFixed(0)} ns`, `${(bytes / n).toFixed(0)} B`];
}

/** The ordered solver beside the least work that its input takes. */
export async function run() {
  const each = (alphas, row) => RADII.flatMap((radii) => alphas.map((alpha) => row(radii, alpha)));
  printTable(['Radii', 'alpha', 'One decision', 'Summing the arrays', 'Ratio'], each([1, 2], oneDecision));
  printTable(
    ['Radii', 'alpha', 'JSON.parse', ...MOVE_COSTS.map((cost, k) => `${k === 0 ? 'moveCost ' : ''}${count(cost)}`)],
    each([1, 2, 2.7], wholeSolve),
  );
  const cells = each([() => [2, '2'], dear], decisionCounts);
  const all = { name: ['all', ''], pairs: cells.flatMap(({ pairs }) => pairs) };
  printTable(['Radii', 'moveCost', 'Decisions', 'By bisection', 'Worst ratio'], [...cells, all].map(decisionRow));
  printTable(['Sensors', 'Time a sensor', 'Memory a sensor'], [MILLION / 10, 0.3 * MILLION, MILLION].map(growth));
}
