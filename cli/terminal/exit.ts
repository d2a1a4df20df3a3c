import type { Status } from '../../lib/model/result.js';

/** `faulty`: an instance is invalid, failed or refuted. `unusable`: a wrong call or an unreadable file. */
export const EXIT = { answered: 0, faulty: 1, unusable: 2, pipeClosed: 141 } as const;

export function exitStatus(counts: Partial<Record<Status, number>>): number {
  return counts.invalid || counts.failed ? EXIT.faulty : EXIT.answered;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Resolves at the first Ctrl-C or SIGTERM. A second one ends the process at once, as usual. */
export function interrupted(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const onSignal = (received: NodeJS.Signals): void => {
      for (const signal of SIGNALS) process.off(signal, onSignal);
      resolve(received);
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
  });
}

/** Ends a command that a signal cut short, once its output is out. A shell's loop stops only if it dies of the signal. */
export function dieOf(signal: NodeJS.Signals): void {
  process.stdout.write('', () => process.kill(process.pid, signal));
}
