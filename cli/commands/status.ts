export { status as register } from './bucket.js';
