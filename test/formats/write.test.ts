import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { fromMetadata, parseDefaults, toMetadata } from '../../lib/formats/defaults.js';
import { readResults } from '../../lib/formats/results/read.js';
import {
  csvCell,
  DEPLOYMENTS_HEADER,
  deploymentRows,
  resultLine,
  SUMMARY_HEADER,
  summaryRow,
} from '../../lib/formats/results/write.js';
import { toResult, unanswered } from '../../lib/model/result.js';
import { toEntry } from '../../lib/model/validate.js';
import { pieces } from './support.js';

function solved(id, ids) {
  const entry = toEntry({ id, moveCost: 1, alpha: 1, sensors: ids.map((name) => ({ id: name, x: 0, battery: 1 })) });
  const deployment = { y: Float64Array.from(ids, (_, i) => i / 7), radius: Float64Array.from(ids, (_, i) => i % 2) };
  return [entry, { id, status: 'feasible', lifetime: 2, upperBound: 3, method: 'any-order', deployment }];
}
const whole = (chunks) => [...chunks].join('');
const table = (text) => parse(text, { bom: true, columns: true });

test.each([1, 2000, 2001, 12_000])('the line of a result with %i sensors reads back as that result', async (count) => {
  const [entry, answer] = solved(
    'é\u001b\u009b\u2028',
    Array.from({ length: count }, (_, i) => `\u007f"${i}`),
  );
  const line = whole(resultLine(entry, answer));
  expect(line).toMatch(/^[^\p{Cc}\u2028]+\n$/u);
  const read = [];
  for await (const { value } of readResults(pieces(line), 'results')) read.push(value);
  expect(JSON.stringify(read)).toBe(JSON.stringify([toResult(entry.problem, answer)]));
});

test('the CSV files start with a byte-order mark and hold what was solved', () => {
  const [entry, answer] = solved('Süd, "A"', ['a;b', 'c\nd', '007']);
  const summary = SUMMARY_HEADER + whole(summaryRow(entry, answer));
  expect(Buffer.from(summary).toString('hex', 0, 3)).toBe('efbbbf');
  expect(table(summary)).toMatchObject([
    { id: 'Süd, "A"', lifetime: '2', gap: '0.5', sensors: '3', active: '1', moved: '2' },
  ]);
  const rows = table(DEPLOYMENTS_HEADER + whole(deploymentRows(entry, answer)));
  expect(rows.map(({ id, y }) => [id, Number(y)])).toEqual([
    ['a;b', 0],
    ['c\nd', 1 / 7],
    ['007', 2 / 7],
  ]);
});

test('an invalid instance has its message in the summary, and no deployment', () => {
  const [entry, answer] = [{ id: 'a', problem: null }, unanswered('a', 'invalid', 'x is "far", sadly')];
  expect(table(SUMMARY_HEADER + whole(summaryRow(entry, answer)))).toMatchObject([
    { lifetime: '', message: answer.error },
  ]);
  expect(whole(deploymentRows(entry, answer))).toBe('');
});

test.each([
  ['=1+1', "'=1+1"],
  ['+A1', "'+A1"],
  ['-2+3', "'-2+3"],
  ['@SUM(A1)', "'@SUM(A1)"],
  [' =1', "' =1"],
  ['\t=1', `"'\t'=1"`],
  ['a;=1', `"a;'=1"`],
  ['-5', '-5'],
  ['a\u001bb', 'a\\u001bb'],
])('the text %j is the cell %j', (text, cell) => {
  expect(csvCell(text)).toBe(cell);
});

test('flags survive their trip as metadata, in ASCII', () => {
  const defaults = parseDefaults(
    { moveCost: '∞', length: '0,5', order: 'é;007', sheet: 'Süd 1%', decimal: ',' },
    String,
  );
  expect(defaults).toEqual({ moveCost: 'static', length: 0.5, order: ['é', '007'], sheet: 'Süd 1%', decimal: 'comma' });
  expect(JSON.stringify(toMetadata(defaults))).toMatch(/^[ -~]+$/);
  expect(fromMetadata(toMetadata(defaults))).toEqual(defaults);
});

test("metadata passes over other tools' keys, but not a misspelt one", () => {
  expect(fromMetadata({ mtime: '1', move_cost: '2' })).toEqual({ moveCost: 2 });
  expect(() => fromMetadata({ lenght: '2' })).toThrow('Did you mean "length"');
  expect(() => fromMetadata({ probes: '65' })).toThrow('limit of 64');
});
