export { fold, LETTER, lookalike, recognise } from './fields.js';
