// Solves a stream of instances on several threads, and hands the answers on in input order.
//
// A hard instance is searched in rounds, as in the pipeline, by a team with one thread for each job. The size of its
// team follows from the input and the number of threads alone, so timing never changes its answer. An easy instance
// has the same answer anywhere, and leaves this thread only if that saves time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { builtPath } from '../../infra/paths.js';
import type { Entry, Problem } from '../../lib/model/problem.js';
import { type Answer, unanswered } from '../../lib/model/result.js';
import { estimateWork } from '../../lib/solver/method.js';
import { solveProblem } from '../../lib/solver/solve.js';
import { interrupted } from '../terminal/exit.js';
import type { Calls, News, Reply } from './thread.js';

/** Below this much estimated work, sending an instance to a thread costs more than solving it. */
const WORTH_SENDING_SECONDS = 5e-4;
/** A thread must start and warm up, so this much of such work is done without one. */
const WORTH_A_THREAD_MS = 250;
/** So many easy instances may wait at a thread, which then has work while this one reads and writes. */
const QUEUE_LENGTH = 8;
/** Bounds what is read ahead of the output, in sensors. An instance itself counts as 100. */
const WINDOW = 2e6;
/** Each thread of a team holds its own copy of the fleet, and together they hold at most this many sensors. */
const TEAM_SENSORS = 16e6;

const sizeOf = ({ problem }: Entry): number => 100 + (problem?.x.length ?? 0);

class Thread {
  /** How many places in its queue are taken. A hard instance takes them all. */
  load = 0;
  onNews = (_: News): void => {};
  private worker: Worker | undefined;
  private readonly waiting: ((reply: Reply) => void)[] = [];

  constructor(private readonly stopFlag: Int32Array) {}

  call<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>): Promise<ReturnType<Calls[Name]>> {
    this.worker ??= this.start();
    this.worker.postMessage([name, ...args]);
    return new Promise((resolve, reject) => {
      this.waiting.push((reply) =>
        'error' in reply ? reject(new Error(reply.error)) : resolve(reply.value as ReturnType<Calls[Name]>),
      );
    });
  }

  close(): void {
    void this.worker?.terminate();
  }

  private start(): Worker {
    return new Worker(builtPath('bin', 'thread.cjs'), { workerData: this.stopFlag, execArgv: [] })
      .on('message', (message: Reply | News) =>
        'lower' in message ? this.onNews(message) : this.waiting.shift()?.(message),
      )
      .on('error', ({ message }: Error) => {
        // It has died, most likely for lack of memory. The next call starts another.
        this.worker = undefined;
        for (const answer of this.waiting.splice(0)) answer({ error: message });
      });
  }
}

/** Job i of every round runs on the team's thread i, and the first thread merges. */
async function search(problem: Problem, team: Thread[], onProgress: (best: News) => void): Promise<Answer> {
  const [first] = team;
  const best = { lower: 0, upper: Infinity };
  const hear = ({ lower, upper }: News): void => {
    best.lower = Math.max(best.lower, lower);
    best.upper = Math.max(best.lower, Math.min(best.upper, upper));
    onProgress({ ...best });
  };
  for (const thread of team) thread.onNews = hear;
  let [state] = await Promise.all([
    first.call('take', problem).then(() => first.call('open')),
    ...team.slice(1).map((thread) => thread.call('take', problem)),
  ]);
  while ('bracket' in state) {
    const { bracket } = state;
    hear(bracket);
    const findings = await Promise.all(team.map((thread, i) => thread.call('probe', bracket, i, team.length)));
    state = await first.call('merge', bracket, findings);
  }
  return state.answer;
}

/** As in the pipeline, a fault in the solver costs only its own instance. */
const failure = (id: string, error: unknown): Answer =>
  unanswered(id, 'failed', `The solver stopped: ${error instanceof Error ? error.message : error}`);

function solveHere(entry: Entry): Answer {
  if (entry.problem === null) return unanswered(entry.id, 'invalid', entry.error);
  try {
    return solveProblem(entry.problem);
  } catch (error) {
    return failure(entry.id, error);
  }
}

export interface Assignment {
  entry: Entry;
  /** How many threads search it together; 0 for an easy instance. */
  team: number;
  /** Its estimated work. */
  seconds: number;
}

/** An instance with the largest team that it can use. */
function alone(entry: Entry): Assignment {
  const { problem } = entry;
  if (problem === null) return { entry, team: 0, seconds: 0 };
  const { hard, jobs, seconds } = estimateWork(problem);
  const team = hard ? Math.min(problem.probes ?? jobs, Math.ceil(TEAM_SENSORS / problem.x.length)) : 0;
  return { entry, team, seconds };
}

/** Divides the threads evenly among a group's hard instances, of which there are no more than threads. */
function divide(group: Assignment[], threads: number): Assignment[] {
  let left = group.filter(({ team }) => team > 0).length;
  return group.map((assignment) => {
    if (assignment.team === 0) return assignment;
    const team = Math.min(assignment.team, Math.ceil(threads / left--));
    threads -= team;
    return { ...assignment, team };
  });
}

/**
 * Gives each hard instance a thread of its own while there are enough of them, and shares the threads among the rest.
 * That takes reading ahead, but whoever writes to a pipe may wait for each answer. So in a pipe the first hard
 * instance has all the threads, as if it were the only one, and each later one has a single thread.
 */
export async function* assign(
  entries: AsyncIterable<Entry>,
  threads: number,
  isPipe: boolean,
): AsyncGenerator<Assignment> {
  const group: Assignment[] = [];
  let hard = 0;
  let size = 0;
  try {
    for await (const entry of entries) {
      const next = alone(entry);
      if (next.team === 0 && hard === 0) {
        yield next;
        continue;
      }
      group.push(next);
      // Only what lies between hard instances counts, so that large ones still get a thread each.
      if (next.team > 0) hard++;
      else size += sizeOf(entry);
      if (!isPipe && hard < threads && size < WINDOW) continue;
      yield* divide(group.splice(0), threads);
      hard = size = 0;
      if (isPipe) threads = 1;
    }
  } catch (error) {
    // What was read before a fault in the file is still answered.
    yield* divide(group, threads);
    throw error;
  }
  yield* divide(group, threads);
}

export interface BatchOptions {
  threads: number;
  isPipe: boolean;
  /** False leaves Ctrl-C to end the process. */
  interruptible?: boolean;
  /** Is given each answer, in input order. The next waits for it. */
  onAnswer(entry: Entry, answer: Answer): Promise<void>;
  /** Is told the best lifetime and bound so far of each hard instance. */
  onProgress(problem: Problem, best: News): void;
}

class BatchSolver {
  signal: NodeJS.Signals | undefined;
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly threads: Thread[];
  /** Resolves once all that has been started is handed on. */
  private written: Promise<void> = Promise.resolve();
  /** The size of what has been started and not yet handed on. */
  private held = 0;
  private sendableMs = 0;
  private lastTurn = 0;
  private wake = (): void => {};
  private interrupt: ((signal: NodeJS.Signals) => void) | undefined;
  private listening = false;

  constructor(private readonly options: BatchOptions) {
    this.threads = Array.from({ length: options.threads }, () => new Thread(this.stopFlag));
  }

  async run(entries: AsyncIterable<Entry>): Promise<void> {
    // Reading may be waiting for a pipe at Ctrl-C, so it is left behind.
    const stopped = new Promise((resolve) => {
      this.interrupt = resolve;
    });
    try {
      await Promise.race([this.startAll(entries), stopped]);
    } finally {
      await this.written;
      for (const thread of this.threads) thread.close();
    }
  }

  private async startAll(entries: AsyncIterable<Entry>): Promise<void> {
    const { threads, isPipe, onAnswer } = this.options;
    for await (const { entry, team, seconds } of assign(entries, threads, isPipe)) {
      // Replies and signals arrive only between turns of the event loop, which a generated batch never yields.
      if ((this.held > 0 || this.listening) && performance.now() > this.lastTurn + 2) {
        await nextTurn();
        this.lastTurn = performance.now();
      }
      const { problem } = entry;
      const sendable = threads > 1 && seconds > WORTH_SENDING_SECONDS;
      if (problem !== null && (team > 0 || (sendable && this.sendableMs > WORTH_A_THREAD_MS))) {
        await this.send(entry, problem, team);
      } else {
        while (this.held > WINDOW && !this.signal) await this.change();
        if (this.signal) return;
        const started = sendable ? performance.now() : 0;
        const answer = solveHere(entry);
        if (sendable) this.sendableMs += performance.now() - started;
        if (this.held > 0) this.handOn(entry, answer);
        else {
          this.written = onAnswer(entry, answer);
          await this.written;
        }
      }
      if (this.signal) return;
    }
  }

  /** Starts an instance on other threads, as soon as enough of them are free. */
  private async send(entry: Entry, problem: Problem, team: number): Promise<void> {
    const load = team > 0 ? QUEUE_LENGTH : 1;
    const wanted = Math.max(1, team);
    const free = (): Thread[] => this.threads.filter((thread) => thread.load + load <= QUEUE_LENGTH);
    const busy = (): boolean => free().length < wanted || this.held > WINDOW * this.threads.length;
    while (busy() && !this.signal) await this.change();
    if (this.signal) return;
    if (team > 0) this.listen();
    const chosen = free()
      .sort((a, b) => a.load - b.load)
      .slice(0, wanted);
    for (const thread of chosen) thread.load += load;
    const onProgress = (best: News): void => this.options.onProgress(problem, best);
    const answer = (team > 0 ? search(problem, chosen, onProgress) : chosen[0].call('solve', problem))
      .catch((error) => failure(entry.id, error))
      .finally(() => {
        for (const thread of chosen) thread.load -= load;
        this.wake();
      });
    this.handOn(entry, answer);
  }

  private handOn(entry: Entry, answer: Answer | Promise<Answer>): void {
    this.held += sizeOf(entry);
    this.written = this.written.then(async () => {
      await this.options.onAnswer(entry, await answer);
      this.held -= sizeOf(entry);
      this.wake();
    });
  }

  /** Resolves when a thread comes free or an answer has been handed on. */
  private change(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  /** Until there is a search to cut short, Ctrl-C simply ends the process. */
  private listen(): void {
    if (this.listening || this.options.interruptible === false) return;
    this.listening = true;
    void interrupted().then((signal) => {
      this.signal = signal;
      Atomics.store(this.stopFlag, 0, 1);
      this.interrupt?.(signal);
    });
  }
}

/**
 * Solves every instance. At Ctrl-C the searches under way end with the best that they have, no other starts, and the
 * signal is returned.
 */
export async function solveBatch(
  entries: AsyncIterable<Entry>,
  options: BatchOptions,
): Promise<NodeJS.Signals | undefined> {
  const solver = new BatchSolver(options);
  await solver.run(entries);
  return solver.signal;
}
