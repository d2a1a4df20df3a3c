export { submit as register } from './bucket.js';
