import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import type { BuildOptions } from 'esbuild';
import { SOLVE_BYTECODE, SOLVE_SCRIPT } from '../cli/precompiled.js';

export const SOLVE_TARGET: BuildOptions = {
  entryPoints: ['cli/solve-alone.ts'],
  outfile: `dist/bin/${SOLVE_SCRIPT}`,
  format: 'cjs',
  minify: true,
  // A script has no `import()`.
  supported: { 'dynamic-import': false },
  banner: { js: '(function(require){"use strict";' },
  footer: { js: '})' },
};

/** Compiles that target once it is bundled. Compiling is half of what `solve` adds to Node's own start. */
export function precompileSolve(root: string): void {
  const folder = join(root, 'dist/bin');
  // Otherwise a function is compiled only when first called.
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(join(folder, SOLVE_SCRIPT), 'utf8'), { filename: SOLVE_SCRIPT });
  setFlagsFromString('--lazy');
  writeFileSync(join(folder, SOLVE_BYTECODE), script.createCachedData());
}
