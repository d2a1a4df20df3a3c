/**
 * `npm run bench -- --tiny` runs each benchmark for a second or two, with all its checks of the answers, so that CI
 * notices when one breaks. Its figures then mean nothing.
 */
export const TINY = process.env.PICKET_BENCH_TINY === '1';

/** A size, a list of sizes, a count of repeats or a time limit: `full` for measuring, `tiny` for CI. */
export const sized = <T>(full: T, tiny: T): T => (TINY ? tiny : full);
