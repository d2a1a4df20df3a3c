export { retry as register } from './bucket.js';
