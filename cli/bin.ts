#!/usr/bin/env node
// The installed command, bundled as CommonJS into dist/bin. Scripts call `solve` once per file, so it runs from one
// precompiled script, which starts much sooner than the ES modules that hold the other commands.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { SOLVE_BYTECODE, SOLVE_SCRIPT } from './precompiled.js';

if (process.argv[2] === 'solve') {
  const bytecode = join(__dirname, SOLVE_BYTECODE);
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  const source = readFileSync(join(__dirname, SOLVE_SCRIPT), 'utf8');
  new Script(source, { filename: SOLVE_SCRIPT, cachedData }).runInThisContext()(require);
} else import('./main.js');
