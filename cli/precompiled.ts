/** `picket solve` as one script under dist/bin. Its value is a function that takes `require` and runs the command. */
export const SOLVE_SCRIPT = 'solve.js';

/** V8's bytecode for that script, which is of use only to the build of Node that made it. */
export const SOLVE_BYTECODE = `solve-${process.version}-${process.platform}-${process.arch}.bin`;
