/** Work is counted in steps of about 10 ns. Choices depend on counts alone, so a search repeats until time cuts it. */
export const STEPS_PER_SECOND = 1e8;
const STEPS_PER_LOOK = 200_000;

/** A deadline, looked at only now and then. */
export class Clock {
  steps = 0;
  expired = false;
  /** As of the last look. */
  secondsLeft: number;
  private nextLook = STEPS_PER_LOOK;
  private readonly start: number;

  constructor(
    private readonly limitSeconds: number,
    private readonly now: () => number = () => performance.now(),
    private readonly stop: () => boolean = () => false,
  ) {
    this.start = now();
    this.secondsLeft = limitSeconds;
  }

  get seconds(): number {
    return (this.now() - this.start) / 1000;
  }

  count(steps: number): void {
    this.steps += steps;
    if (this.steps < this.nextLook) return;
    this.nextLook = this.steps + STEPS_PER_LOOK;
    if (this.expired) return;
    this.secondsLeft = this.limitSeconds - this.seconds;
    this.expired = this.secondsLeft <= 0 || this.stop();
  }
}

/** An allowance of steps from now on, within a clock's deadline. */
export class Budget {
  private readonly end: number;

  constructor(
    readonly clock: Clock,
    steps: number,
  ) {
    this.end = clock.steps + steps;
  }

  get left(): number {
    return this.clock.expired ? 0 : Math.max(0, this.end - this.clock.steps);
  }

  /** Counts work done, and says whether more may follow. */
  spend(steps: number): boolean {
    this.clock.count(steps);
    return this.left > 0;
  }

  /** A share of what is left. */
  part(share: number): Budget {
    return new Budget(this.clock, this.left * share);
  }
}
