/** The client's commands as a user gives them, while the faults go on, each with a check that it told the truth. */
import assert from 'node:assert/strict';
import { InputError } from '../../lib/model/input-error.js';
import {
  cancelRuns,
  findRun,
  listRuns,
  putInput,
  type RunRef,
  retryRun,
  scheduleSweep,
  submit,
  unschedule,
} from '../../lib/pipeline/client.js';
import { collect } from '../../lib/pipeline/parallel.js';
import type { Store } from '../../lib/pipeline/ports.js';
import { keys, nameOf, PREFIXES } from '../../lib/pipeline/storage/keys.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import { isCancelled } from './checks.js';
import type { SimCloud } from './cloud.js';
import type { Dice } from './dice.js';

export interface Command {
  name: string;
  run(store: Store): Promise<unknown>;
}

export class User {
  readonly counts: Record<string, number> = {};
  unscheduledAt = Infinity;
  /** Every run that one of picket's commands has said it started. */
  private readonly asked: RunRef[] = [];
  private uploads = 0;

  /** `texts` learns the text of each upload, by ETag. */
  constructor(
    private readonly cloud: SimCloud,
    private readonly dice: Dice,
    private readonly texts: Map<string, string>,
  ) {}

  /** Gives the commands one after the other within about `ms`, half of them while the last is still taking effect. */
  inTurn(commands: Command[], ms: number): void {
    const [command, ...rest] = commands;
    if (command === undefined) return;
    const share = ms / commands.length;
    const pause = this.dice.chance(0.5) ? this.dice.spread(1000, 20_000) : this.dice.spread(1, share);
    this.cloud.act(pause, async (store) => {
      this.counts[command.name] = (this.counts[command.name] ?? 0) + 1;
      await command.run(store);
      this.inTurn(rest, ms - share);
    });
  }

  copy(key: string, text: string): Command {
    return {
      name: 'copy',
      run: async (store) => this.texts.set((await putInput(store, key, Buffer.from(text))).etag, text),
    };
  }

  submit(key: string, text: string): Command {
    return this.starting('submit', async (store) => {
      const ref = await submit(store, nameOf(key), Buffer.from(text), {}, `upload-${++this.uploads}`);
      assert.ok(!this.asked.some(({ run }) => run === ref.run), `submit replayed run ${ref.run}`);
      this.texts.set(ref.uploaded?.etag ?? '', text);
      return ref;
    });
  }

  schedule(key: string, text: string, periodSeconds: number): Command {
    return this.starting('schedule', async (store) => {
      const spec = { bytes: Buffer.from(text), periodSeconds };
      const ref = await scheduleSweep(store, nameOf(key), spec, {}, `upload-${++this.uploads}`);
      this.texts.set(this.cloud.store.info(key)?.etag ?? '', text);
      return ref;
    });
  }

  unschedule(key: string): Command {
    const run = async (store: Store): Promise<void> => {
      await unschedule(store, nameOf(key));
      this.unscheduledAt = this.cloud.clock.now;
    };
    return { name: 'unschedule', run };
  }

  /** A run that is open or has nothing to retry is refused. */
  retry(key: string): Command {
    return this.starting('retry', async (store) =>
      retryRun(store, await findRun(store, nameOf(key))).catch((error: unknown) => {
        if (error instanceof InputError) return null;
        throw error;
      }),
    );
  }

  cancel(key: string): Command {
    const run = async (store: Store): Promise<void> => {
      await cancelRuns(store, nameOf(key));
      for (const ref of this.unended(this.asked.filter((asked) => asked.key === key))) {
        assert.ok(isCancelled(this.cloud, ref.run), `run ${ref.run} of ${key} was not cancelled`);
      }
    };
    return { name: 'cancel', run };
  }

  list(): Command {
    const run = async (store: Store): Promise<void> => {
      const before = [...this.asked];
      const listed = (await collect(listRuns(store))).map((known) => known.run);
      for (const ref of this.unended(before)) assert.ok(listed.includes(ref.run), `open run ${ref.run} is not listed`);
    };
    return { name: 'list', run };
  }

  /** Once all is at rest. */
  checkAllRan(): void {
    assert.deepEqual(this.unended(this.asked), [], 'a run that was asked for never ended');
  }

  private statusOf({ key, run }: RunRef): RunStatus | undefined {
    return this.cloud.store.json(keys.status(key, run));
  }

  private unended(refs: RunRef[]): RunRef[] {
    return refs.filter((ref) => (this.statusOf(ref)?.state ?? 'running') === 'running');
  }

  /** A run that was asked for is the latest of its name at once, unless the schedule starts a later one. */
  private starting(name: string, ask: (store: Store) => Promise<RunRef | null>): Command {
    const run = async (store: Store): Promise<void> => {
      const ref = await ask(store);
      if (ref === null) return;
      const found = await findRun(store, nameOf(ref.key));
      const isNews = ref.key.startsWith(PREFIXES.sweeps) && !this.asked.some(({ run }) => run === found.run);
      assert.ok(found.run === ref.run || isNews, `run ${ref.run} was asked for, and is not the latest`);
      this.asked.push(ref);
    };
    return { name, run };
  }
}
