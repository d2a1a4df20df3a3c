import { register as solve } from './commands/solve.js';
import { start } from './program.js';

start([solve]);
