import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readInput } from '../../lib/formats/read.js';
import { FLEETS, fault, read, refusal, TABLE } from './support.js';

const LINES = FLEETS.map((fleet) => JSON.stringify(fleet));
const ROWS = TABLE.slice(1).map((cells) => Object.fromEntries(cells.map((cell, i) => [TABLE[0][i], cell])));
const replacing = (replacer) => JSON.stringify(FLEETS, replacer);

test.each(
  Object.entries({
    'indented values one after another': FLEETS.map((fleet) => JSON.stringify(fleet, null, 1)).join('\n'),
    'sensors at the start of their lines': LINES.join('\n').replaceAll('{"id":"s', '\n{"id":"s'),
    'lines that end in commas': LINES.map((line) => `${line},\n`).join(''),
    'trailing commas': `[${LINES.join(',').replaceAll('}', ',}')},]`,
    comments: `// fleets {\n[/* " ] */${LINES.join(', // ]\n').replace('"alpha"', '/** } **/"alpha"')}]`,
    'numbers in quotes': replacing((_, value) => (typeof value === 'number' ? String(value) : value)),
    "Python's Infinity": JSON.stringify(FLEETS).replace('"static"', 'Infinity'),
    '"∞" for static': JSON.stringify(FLEETS).replace('static', '∞'),
    'null for what is left out': JSON.stringify(FLEETS.map((fleet) => ({ ...fleet, epsilon: null }))),
    "R's lists of one": replacing(function (_, v) {
      return typeof v === 'object' || Array.isArray(this) ? v : [v];
    }),
    "MATLAB's single sensor": JSON.stringify([FLEETS[0], { ...FLEETS[1], sensors: FLEETS[1].sensors[0] }]),
    'a table as a list of rows': JSON.stringify(ROWS),
    'a table as lines, with blanks left out': ROWS.map((row, i) =>
      JSON.stringify(i ? row : { ...row, order: undefined }),
    ).join('\n'),
    'files joined with their byte-order marks': LINES.map((line) => `\ufeff${line}\n`).join(''),
  }),
)('reads %s', async (_, text) => {
  for (const size of [Infinity, 3]) expect((await read(text, {}, size)).instances).toEqual(FLEETS);
});

test('brackets, quotes and slashes inside text end nothing', async () => {
  const ids = fc.uniqueArray(fc.string({ unit: fc.constantFrom(...'{}[]"\\/*,\n a') }), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(
      ids,
      fc.nat(2),
      fc.boolean(),
      fc.integer({ min: 1, max: 50 }),
      async (names, indent, list, size) => {
        const fleets = names.map((id) => ({ ...FLEETS[1], id }));
        const text = list
          ? JSON.stringify(fleets, null, indent)
          : fleets.map((f) => JSON.stringify(f, null, indent)).join('\n');
        expect((await read(text, {}, size)).instances).toEqual(fleets);
      },
    ),
    { seed: 2, numRuns: 150 },
  );
});

test('a line cut short anywhere costs only its own instance', async () => {
  const other = JSON.stringify({ ...FLEETS[1], id: 'c' });
  for (let end = 1; end < LINES[0].length; end++) {
    const { instances } = await read(
      `${other.slice(0, end % other.length || 1)}\n${LINES[1]}\n${LINES[0].slice(0, end)}\n${other}\n`,
    );
    expect(instances.map(({ id, error }) => error?.slice(0, 7) ?? id)).toEqual(['line 1:', 'b', 'line 3:', 'c']);
  }
});

test.each(['not json', '42', 'null', '[1, 2]', '"text', '}', '{oops', '{"x": 0, "battery": 1}', '[{"x":'])(
  'the line %s costs only itself',
  async (junk) => {
    // A file that starts with a bracket is a list.
    for (const at of junk[0] === '[' ? [1, 2] : [0, 1, 2]) {
      const { instances } = await read(LINES.toSpliced(at, 0, junk).join('\n'));
      expect(instances.toSpliced(at, 1)).toEqual(FLEETS);
      expect(instances[at]).toEqual({ id: String(at + 1), error: expect.stringContaining(`line ${at + 1}: `) });
    }
  },
);

test('a repeated instance id is invalid the second time', async () => {
  const { instances } = await read(`${LINES[1]}\n${LINES[1]}`);
  expect(instances).toEqual([FLEETS[1], { id: 'b', error: expect.stringContaining('repeated from line 1') }]);
});

test.each([
  ['{\n"alpha": 2\n"moveCost": 1}', /^line 3: this is not valid JSON/],
  ['{"alpha": 2,\n"sensors": [\n', /^line 2: the JSON stops short/],
  [`[${LINES[0]},\n${LINES[1].slice(0, 30)}`, /^line 2: the JSON stops short/],
  [`[${LINES.join(',')}`, /no closing "\]"/],
  ['{"x": [0, 1], "battery": [1, 1, 1]}', /"x" has 2 values, but "battery" has 3/],
  [`${'{"x":0,"battery":1}\n'.repeat(201)}{"x":0,"battery":1,"radius":1}`, /^row 202: "radius"/],
  ['[]', /no instances/],
])('refuses a file as a whole (%#)', async (text, message) => {
  expect(await refusal(text)).toMatch(message);
});

test('flags fill in what is left out, and extra fields are mentioned once', async () => {
  const line = '{"alpha":3,"note":"a","sensors":[{"x":0,"battery":1,"note":"b"}]}\n';
  const { instances, notices } = await read(line + line, { alpha: 2, moveCost: 'static' });
  expect(instances.map(({ id, alpha, moveCost }) => [id, alpha, moveCost])).toEqual([
    ['1', 3, 'static'],
    ['2', 3, 'static'],
  ]);
  expect(notices).toEqual(['Ignored the field "note".']);
});

test('an ambiguous number in quotes is not guessed', async () => {
  expect(await fault(LINES[1].replace('"battery":3', '"battery":"1,200"'))).toMatch(/sensors\[0\].battery .*ambiguous/);
});

test('a word in place of a number does not give the default', async () => {
  expect(await fault(JSON.stringify({ ...FLEETS[1], senseCost: 'n/a' }))).toContain('senseCost is "n/a"');
});

test('knows a sweep by its content', async () => {
  expect((await read('{"sweep": {"family": "scatter"}}')).spec).toEqual({ sweep: { family: 'scatter' } });
});

describe('a list too long to parse at once', () => {
  const sensors = Array.from({ length: 40_000 }, (_, i) => ({ id: `sensor ${i}`, x: i / 40_000, battery: i }));
  const big = { id: 'big', order: sensors.map(({ id }) => id).reverse(), sensors, moveCost: 1, alpha: 2 };
  const text = JSON.stringify(big, null, 1);

  test('is read in full, also with a trailing comma', async () => {
    for (const file of [text, `[${text.replace(/\}\n \]/, '}, // last\n ]')}]`]) {
      expect(JSON.stringify((await read(file)).instances[0].sensors)).toBe(JSON.stringify(sensors));
    }
    expect((await read(text)).instances[0].order).toEqual(big.order);
  });

  test('keeps the places of faults, in it and after it', async () => {
    const lineOf = (part) => text.slice(0, text.indexOf(part)).split('\n').length;
    expect(await fault(text.replace(': 19000', ': -1'))).toContain('sensors[19000].battery is -1');
    expect(await fault(text.replace(': 19000', ': ?'))).toContain(`line ${lineOf(': 19000')}: `);
    expect(await refusal(text.replace('"alpha":', '"alpha"'))).toContain(`line ${lineOf('"alpha"')}: `);
  });
});

test('JSON Lines is streamed: entries come while most of the file is unread', async () => {
  let made = 0;
  async function* endless() {
    for (;;) yield Buffer.from(`${JSON.stringify({ ...FLEETS[1], id: ++made })}\n`);
  }
  let taken = 0;
  for await (const _ of (await readInput(endless())).entries) if (++taken === 1000) break;
  expect(made).toBeLessThan(1010);
});
