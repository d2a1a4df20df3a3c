export { TARIFF as PRICES } from '../billing.js';
