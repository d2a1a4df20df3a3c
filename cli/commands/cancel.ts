export { cancel as register } from './bucket.js';
