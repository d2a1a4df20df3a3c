import { newProblem, type Problem } from '../model/problem.js';
import { seededRandom } from '../model/random.js';

export interface ReductionOptions {
  numbers: readonly number[];
  /** Finite and above 0. */
  moveCost: number;
  alpha: number;
}

export const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** Whole numbers uniform on 1 to `largest`. An odd total, which half of the seeds give, makes a sure no. */
export function partitionNumbers(count: number, largest: number, seed: number): number[] {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => 1 + Math.floor(random() * largest));
}

/** How many sensors `partition` makes of `count` numbers. */
export function partitionSize(count: number, depot = 0.5): number {
  return count + (depot === 0.5 ? 1 : 3);
}

/**
 * The paper's reduction from Partition, with fixed radii and every sensor starting at `depot`. The lifetime equals
 * `moveCost` if the numbers split into two halves of equal sum, and is 0 otherwise.
 *
 * The diameters fill the barrier exactly. One sensor, listed after the numbers, is too weak to leave the depot, so
 * the others must fill its two sides. Off centre, two long sensors first take up the difference between the sides.
 */
export function partition(options: ReductionOptions & { depot?: number }): Problem {
  const { numbers, moveCost: a, alpha, depot = 0.5 } = options;
  const centred = depot === 0.5;
  const p = Math.min(depot, 1 - depot);
  const d = centred ? 1 : Math.min(p, 1 - 2 * p);
  const B = sum(numbers);
  const radii = [...numbers, 1].map((number) => (number * d) / (2 * (B + 1)));
  if (!centred) radii.push((p - d / 2) / 2, (1 - p - d / 2) / 2);
  const radius = Float64Array.from(radii);
  const fare = centred ? a / 2 : a;
  const battery = radius.map((rho, i) => a * rho ** alpha + (i === numbers.length ? 0 : fare));
  const x = new Float64Array(radius.length).fill(depot);
  return newProblem({ id: 'partition', moveCost: a, alpha, x, battery, radius });
}

/** The sum Q that each triple of seeded numbers must reach: the least that allows `largest` to be below Q/2. */
export const tripleSum = (largest: number): number => 2 * largest + 1;

/** `count` whole numbers strictly between Q/4 and Q/2 that average Q/3. They may or may not split into triples. */
export function threePartitionNumbers(count: number, largest: number, seed: number): number[] {
  const random = seededRandom(seed);
  const Q = tripleSum(largest);
  const smallest = Math.floor(Q / 4) + 1;
  const numbers = Array.from({ length: count }, () => smallest + Math.floor(random() * (largest - smallest + 1)));
  let excess = sum(numbers) - (count / 3) * Q;
  while (excess !== 0) {
    const i = Math.floor(random() * count);
    const share = Math.sign(excess) * Math.ceil(Math.abs(excess) / count);
    const next = Math.max(smallest, Math.min(largest, numbers[i] - share));
    excess += next - numbers[i];
    numbers[i] = next;
  }
  return numbers;
}

/** Why the numbers are no instance of 3-Partition, or null if they are one. */
export function threePartitionFault(numbers: readonly number[]): string | null {
  const m = numbers.length / 3;
  if (!Number.isInteger(m)) return `there are ${numbers.length}. Give a multiple of 3`;
  const Q = sum(numbers) / m;
  if (!Number.isInteger(Q))
    return `they add up to ${sum(numbers)}. Make that a multiple of ${m}, the number of triples`;
  const stray = numbers.find((number) => number <= Q / 4 || number >= Q / 2);
  if (stray === undefined) return null;
  return `${stray} is out of range. As a triple sums to ${Q}, keep each above ${Q / 4} and below ${Q / 2}`;
}

/**
 * Sensors in one block, which is Q·δ long. There are enough that each one's battery, 2aQ·(Q/ℓ)^α, moves it at most
 * δ/4. The paper's count misses its own bound on that distance when α is near 1; see docs/sweeps.md.
 */
function blockSize(m: number, Q: number, alpha: number): number {
  return Math.ceil(Q * (8 * (2 * m - 1) * Q * Q) ** (1 / alpha));
}

/** How many sensors `threePartition` makes of m triples that each sum to Q. */
export function threePartitionSize(m: number, Q: number, alpha: number): number {
  return 3 * m + (m - 1) * blockSize(m, Q, alpha);
}

/** The lifetime T that the reduction reaches if and only if the numbers split into triples of equal sum. */
export function threePartitionTarget({ numbers, moveCost: a, alpha }: ReductionOptions): number {
  const m = numbers.length / 3;
  const Q = sum(numbers) / m;
  return 2 * a * Q * (2 * (2 * m - 1) * Q) ** alpha;
}

/**
 * The paper's reduction from 3-Partition, with variable radii. The barrier is cut into 2m − 1 equal stretches.
 * Every second one holds a block of sensors too weak to leave it. One sensor per number, listed first and starting
 * at 0, must fill the m stretches between the blocks.
 */
export function threePartition({ numbers, moveCost: a, alpha }: ReductionOptions): Problem {
  const m = numbers.length / 3;
  const Q = sum(numbers) / m;
  const size = blockSize(m, Q, alpha);
  const x = new Float64Array(threePartitionSize(m, Q, alpha));
  // Sensing a diameter of k·δ for the time T takes 2aQ·k^α.
  const battery = new Float64Array(x.length).fill(2 * a * Q * (Q / size) ** alpha);
  for (const [i, number] of numbers.entries()) battery[i] = 2 * a * Q * number ** alpha + a;
  for (let j = 1, i = numbers.length; j < m; j++) {
    for (let k = 0; k < size; k++) x[i++] = (2 * j - 1 + (k + 0.5) / size) / (2 * m - 1);
  }
  return newProblem({ id: '3-partition', moveCost: a, alpha, x, battery });
}
