export { fetch as register } from './bucket.js';
