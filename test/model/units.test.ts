import { expect, test } from 'vitest';
import { convert, formatAmount, formatTime, parseTime, unitNamed } from '../../lib/model/units.js';

test.each([
  [1, 'km', 'm', 1000],
  [1, 'mile', 'Feet', 5280],
  [2, 'kWh', 'kJ', 7200],
  [900, 'J', 'wh', 0.25],
  [1500, 'mw', 'Watts', 1.5],
  [1, 'MW', 'kW', 1000],
  [2, 'days', 'h', 48],
])('%d %s in %s is %d', (value, from, to, expected) => {
  expect(convert(value, unitNamed(from), unitNamed(to))).toBeCloseTo(expected, 9);
});

test('a value in units that agree is unchanged to the bit', () => {
  for (let k = 1; k < 100; k++) expect(convert(k / 100, unitNamed('ft'), unitNamed('feet'))).toBe(k / 100);
});

test.each([
  [530.9, 'h', 'down', '22 d 2 h'],
  [530.1, 'h', 'up', '22 d 3 h'],
  [720 * (1 - 1e-9), 'h', 'down', '30 d'],
  [5.5, 'h', 'down', '5 h 30 min'],
  [90, 's', 'down', '1 min 30 s'],
  [12.5, 's', 'down', '12.5 s'],
  [22.08834, undefined, 'down', '22.0883'],
  [3, 'shifts', 'down', '3 shifts'],
])('the time %d %s, rounded %s, is shown as %s', (value, unit, rounding, text) => {
  expect(formatTime(value, unit, rounding)).toBe(text);
});

test.each([
  [1906.2, '1,906 m'],
  [1_234_567.8, '1,234,568 m'],
  [0.001_234_56, '0.001235 m'],
  [3e-7, '3e-7 m'],
])('%d metres are shown as %s', (value, text) => {
  expect(formatAmount(value, 'm')).toBe(text);
});

test.each([
  ['30d', 'h', 720],
  ['1 d 12 h', 'h', 36],
  ['2 weeks', 'd', 14],
  ['1e2', undefined, 100],
])('the time %j in %s is %d', (text, unit, value) => {
  expect(parseTime(text, unit, '--target')).toBe(value);
});

test.each(['', '0', '-3d', '30 m', '30d!', 'soon', '1e999'])('the time %j is refused', (text) => {
  expect(() => parseTime(text, 'h', '--target')).toThrow(/^--target is .*Give a number above 0, or a time/);
});

test("a time with a unit needs the instance's", () => {
  expect(() => parseTime('30d', undefined, '--target')).toThrow(/unit of time is not known/);
});
