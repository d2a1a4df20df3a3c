import assert from 'node:assert/strict';
import loadHighs from 'highs';
import { solve } from '../../lib/index.js';
import { toInstance } from '../../lib/model/instance.js';
import { Task } from '../../lib/solver/task.js';
import { sum } from '../../lib/sweeps/reductions.js';
import { count, printTable } from './pipeline/fleets.js';
import { sized } from './size.js';
import { assertClose, fleet, median, seeds, timed } from './solver/measure.js';
import { program } from './solver/milp.js';
import { solveAsPrinted } from './solver/quadratic.js';

/** HiGHS works to about 1e-6 in each constraint, so it is asked for no more than that. */
const HIGHS_OPTIONS = { mip_rel_gap: 1e-6, time_limit: 60, output_flag: false };

/** Mean time over five seeds. picket's is the median of repeats, after a second's warming up. */
function row(name, rivalName, make, rival, tolerance) {
  const problems = seeds(sized(5, 1)).map(make);
  const instances = problems.map(toInstance);
  for (const start = performance.now(); performance.now() - start < sized(1000, 0); )
    instances.map((each) => solve(each));
  const runs = problems.map((problem, k) => {
    const ours = seeds(sized(21, 1)).map(() => timed(() => solve(instances[k])));
    const theirs = timed(() => rival(problem));
    assert.equal(ours[0].value.status, 'optimal');
    const { lifetime, finished = true } = theirs.value;
    if (finished) assertClose(ours[0].value.lifetime, lifetime, tolerance);
    else assert.ok(!(lifetime > ours[0].value.upperBound * (1 + tolerance)), 'the bound was beaten');
    return [median(ours.map(({ ms }) => ms)), theirs.ms, finished];
  });
  const [ours, theirs] = [0, 1].map((side) => sum(runs.map((pair) => pair[side])) / runs.length);
  const least = Math.min(...runs.map(([own, other]) => other / own));
  const cut = runs.filter(([, , finished]) => !finished).length;
  const times = (ratio) => `${count(Number(ratio.toPrecision(2)))}×`;
  return [
    name,
    `${ours.toFixed(2)} ms`,
    rivalName,
    `${(theirs / 1000).toFixed(2)} s${cut > 0 ? ` (${cut} stopped at ${HIGHS_OPTIONS.time_limit} s)` : ''}`,
    times(theirs / ours),
    times(least),
  ];
}

/** `solve()`, with its validation and verification, beside other ways to the same answers. */
export async function run() {
  const highs = await loadHighs();
  const byMilp = (problem) => {
    const ceiling = new Task(problem).free;
    const solution = highs.solve(program(problem, ceiling), HIGHS_OPTIONS);
    assert.match(solution.Status, /^(Optimal|Time limit reached)$/);
    const found = Number.isFinite(solution.ObjectiveValue) ? solution.ObjectiveValue : 0;
    return { lifetime: found * ceiling, finished: solution.Status === 'Optimal' };
  };
  const byPaper = (problem) => ({ lifetime: solveAsPrinted(problem) });
  const of = (n, radii, order) => (seed) => fleet(n, radii, order, { seed });
  const [many, some, few] = sized([10_000, 100, 16], [100, 10, 5]);
  printTable(
    ['Instance', 'picket', 'Beside', 'Its time', 'Faster by', 'On the closest seed'],
    [
      row(`Ordered, fixed, ${count(many)} sensors`, "the paper's", of(many, 'fixed', 'given'), byPaper, 1e-8),
      row(`Ordered, variable, ${count(many)} sensors`, "the paper's", of(many, 'variable', 'given'), byPaper, 1e-8),
      row(`Ordered, fixed, ${some} sensors`, 'HiGHS', of(some, 'fixed', 'given'), byMilp, 1e-4),
      row(`Free, fixed, ${few} sensors`, 'HiGHS', of(few, 'fixed', 'free'), byMilp, 1e-4),
    ],
  );
}
