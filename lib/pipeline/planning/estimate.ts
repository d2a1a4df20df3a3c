export { estimateRun, type Range } from './planner.js';
