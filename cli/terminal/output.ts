import { once } from 'node:events';
import { printable } from '../../lib/model/text.js';

const CLEAR_LINE = '\r\u001b[K';
/** Whether the last thing on the terminal is a progress line, to be overwritten. */
let progressShown = false;

function clearProgress(): void {
  if (progressShown) process.stderr.write(CLEAR_LINE);
  progressShown = false;
}

/** Writes to standard output, and waits while its reader lags. */
export async function print(chunk: string | Uint8Array): Promise<void> {
  if (progressShown && process.stdout.isTTY) clearProgress();
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

const BUFFER_LENGTH = 64 * 1024;

/** Gathers many short texts into a few writes to standard output. Nothing waits while the command waits for input. */
export class Printer {
  private pending = '';

  /** False when the caller should wait for `drained`. */
  add(text: string): boolean {
    if (this.pending === '') setImmediate(() => this.flush());
    this.pending += text;
    if (this.pending.length >= BUFFER_LENGTH) this.flush();
    return !process.stdout.writableNeedDrain;
  }

  flush(): void {
    if (this.pending === '') return;
    if (process.stdout.isTTY) clearProgress();
    process.stdout.write(this.pending);
    this.pending = '';
  }

  async drained(): Promise<void> {
    await once(process.stdout, 'drain');
  }
}

/** Tells the user something on standard error, with control characters spelt out. */
export function note(text: string): void {
  clearProgress();
  process.stderr.write(`${text.split('\n').map(printable).join('\n')}\n`);
}

const LOG_EVERY_MS = 5000;
const LOG_IDLE_AFTER_MS = 60_000;

/** Progress on standard error: nothing for quick work, one rewritten line on a terminal, else a line now and then. */
export class Progress {
  private readonly live = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private next = performance.now() + (this.live ? 500 : LOG_EVERY_MS);
  private readonly idleFrom = this.live ? 0 : performance.now() + LOG_IDLE_AFTER_MS;

  /**
   * Cheap to call often; a function is called only when its text is shown. `isIdle` marks a line that says only that
   * nothing is done yet, which a log is spared for a minute.
   */
  update(text: string | (() => string), isIdle = false): void {
    const now = performance.now();
    if (now < this.next || (isIdle && now < this.idleFrom)) return;
    const line = printable(typeof text === 'string' ? text : text());
    const { live } = this;
    this.next = now + (live ? 100 : LOG_EVERY_MS);
    process.stderr.write(live ? CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1) : `${line}\n`);
    progressShown = live;
  }

  done(): void {
    clearProgress();
  }
}

const COLOURS = { red: 31, green: 32, yellow: 33 } as const;
export type Colour = keyof typeof COLOURS;

/** Colours text for standard output, if that is a terminal and NO_COLOR is not set. */
export function paint(colour: Colour, text: string): string {
  const wanted = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wanted ? `\u001b[${COLOURS[colour]}m${text}\u001b[39m` : text;
}
