/** Work is counted in steps of about 10 ns. Choices depend on counts, and on the time only once it may run out. */
export const STEPS_PER_SECOND = 1e8;
const STEPS_PER_LOOK = 200_000;
/** Work ahead may go at only this share of the pace so far. */
const SLOWING = 0.7;

/** A deadline, looked at only now and then. */
export class Clock {
  steps = 0;
  expired = false;
  /** As of the last look. */
  secondsLeft: number;
  private pace = STEPS_PER_SECOND;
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

  /** How many more steps there seems to be time for. */
  get stepsLeft(): number {
    return SLOWING * this.pace * this.secondsLeft;
  }

  count(steps: number): void {
    this.steps += steps;
    if (this.steps < this.nextLook) return;
    this.nextLook = this.steps + STEPS_PER_LOOK;
    this.look();
  }

  /** Whether time is up. Long work that is not counted looks for itself. */
  look(): boolean {
    if (this.expired) return true;
    const { seconds } = this;
    this.secondsLeft = this.limitSeconds - seconds;
    if (this.steps >= STEPS_PER_LOOK) this.pace = Math.min(STEPS_PER_SECOND, this.steps / seconds);
    this.expired = this.secondsLeft <= 0 || this.stop();
    return this.expired;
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

  /** What is left for work that is lost if the deadline cuts it short. */
  get safe(): number {
    return Math.min(this.left, this.clock.stepsLeft);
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
