#!/usr/bin/env node
import { register as advice } from './commands/advice.js';
import { register as bucket } from './commands/bucket.js';
import { register as generate } from './commands/generate.js';
import { register as local } from './commands/local.js';
import { register as report } from './commands/report.js';
import { register as run } from './commands/run.js';
import { register as solve } from './commands/solve.js';
import { register as sweep } from './commands/sweep.js';
import { register as verify } from './commands/verify.js';
import { start } from './program.js';

start([run, solve, advice, verify, report, sweep, generate, local, bucket]);
