import { describe, expect, it } from 'vitest';
import { type Bug, loadSimulation } from '../sim/bundle.js';
import { FAULTS } from '../sim/dice.js';

/** Enough to meet every fault. `.ci/steps/40-simulation` runs many more. */
const SEEDS = 50;
/** How many seeds may pass before a planted bug shows. */
const PATIENCE = 200;
const { simulateOrExplain } = await loadSimulation();

describe('the simulation', () => {
  it(`finds nothing wrong in ${SEEDS} seeds, which meet every fault`, async () => {
    const met = new Set<string>();
    let longest = 0;
    for (let seed = 1; seed <= SEEDS; seed++) {
      const { counts, rounds } = await simulateOrExplain(seed);
      for (const [name, count] of Object.entries(counts)) if (count > 0) met.add(name);
      longest = Math.max(longest, rounds);
    }
    const remedies = ['DeadLetters', 'ShardsHalved', 'StalledRuns', 'InstancesFailed', 'RunsRejected', 'retries'];
    const commands = ['submit', 'copy', 'retry', 'cancel', 'list', 'schedule', 'unschedule', 'stopped'];
    expect([...met]).toEqual(expect.arrayContaining([...FAULTS, ...remedies, 'ThrottledJobs', ...commands]));
    expect(longest).toBeGreaterThan(30);
  }, 180_000);

  it('replays a seed exactly', async () => {
    const traced = async (seed: number) => {
      const lines: string[] = [];
      return { lines, ...(await simulateOrExplain(seed, (line) => lines.push(line))) };
    };
    for (const seed of [3, 4, 5]) expect(await traced(seed)).toEqual(await traced(seed));
  });
});

/** Each with its symptom, and a seed to start the search from, which only saves time. */
const BUGS: [string, Bug, RegExp, number][] = [
  [
    'a commit that is not create-only',
    {
      file: 'lib/pipeline/storage/objects.ts',
      find: 'versionAt(key)), { ifAbsent: true })',
      replace: 'versionAt(key)))',
    },
    /was overwritten/,
    1,
  ],
  [
    'no resend after a crash',
    {
      file: 'lib/pipeline/storage/objects.ts',
      find: 'outcome.writer === writer',
      replace: 'earlier === null && outcome.writer === writer',
    },
    /Stuck/,
    1,
  ],
  [
    'a follow-up from every duplicate',
    { file: 'lib/pipeline/storage/objects.ts', find: 'outcome.writer === writer', replace: 'true' },
    /messages beyond/,
    86,
  ],
  [
    'a status written without If-Match',
    {
      file: 'lib/pipeline/storage/objects.ts',
      find: '{ ifMatch: seen.etag }',
      replace: "key.endsWith('status.json') ? {} : { ifMatch: seen.etag }",
    },
    /lost a write|changed after/,
    38,
  ],
  [
    'a run that is done before its last file',
    { file: 'lib/pipeline/assemble.ts', find: 'mapAll(files,', replace: 'mapAll(files.slice(0, -1),' },
    /says done before/,
    1,
  ],
  [
    'a client that overlooks a retry until it has started',
    {
      file: 'lib/pipeline/lookup.ts',
      find: 'await runById(store, last.input.key,',
      replace: 'await readStatus(store, last.input.key,',
    },
    /is not the latest/,
    162,
  ],
  [
    'a cancel that stops only the newest run',
    { file: 'lib/pipeline/client.ts', find: '.map(refOf);', replace: '.map(refOf).slice(0, 1);' },
    /was not cancelled/,
    47,
  ],
];

describe('a planted bug', () => {
  it.each(BUGS)('is caught: %s', async (_, bug, symptom, first) => {
    const broken = await loadSimulation(bug);
    const search = async () => {
      for (let seed = first; seed < first + PATIENCE; seed++) await broken.simulateOrExplain(seed);
    };
    const failure = await search().then(
      () => 'no seed failed',
      (error: Error) => error.message,
    );
    expect(failure).toMatch(symptom);
    expect(failure).toMatch(/npm run simulate -- --seed \d+/);
  });
});
