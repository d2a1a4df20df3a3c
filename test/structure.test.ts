import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { describe, expect, test } from 'vitest';

/** A folder may import those after it, and none before. */
const LAYERS = ['scripts', 'cli', 'infra', 'functions', 'lib'];

/** Biome starts every import statement in the first column, and puts every specifier in single quotes. */
const IMPORT = /^(?:import|export)\s[^;']*?\bfrom '([^']+)'|^import '([^']+)'|\bimport\(\s*'([^']+)'/gm;

type Edge = readonly [from: string, to: string];

/** What a file imports, types and `import()` included: source files by their paths, and packages by their names. */
function importsOf(file: string, text: string): Edge[] {
  return [...text.matchAll(IMPORT)].map((match) => {
    const name = match[1] ?? match[2] ?? match[3];
    return [file, name.startsWith('.') ? posix.join(posix.dirname(file), name).replace(/\.js$/, '.ts') : name];
  });
}

/** Each circle that a depth-first walk closes, as "a → b → a". */
function circles(edges: readonly Edge[]): string[] {
  const found: string[] = [];
  const finished = new Set<string>();
  const walk = (node: string, path: readonly string[]): void => {
    if (path.includes(node)) found.push([...path.slice(path.indexOf(node)), node].join(' → '));
    else if (!finished.has(node)) {
      const targets = new Set(edges.filter(([from]) => from === node).map(([, to]) => to));
      for (const target of targets) walk(target, [...path, node]);
      finished.add(node);
    }
  };
  for (const [from] of edges) walk(from, []);
  return found;
}

const files = LAYERS.flatMap((layer) =>
  readdirSync(layer, { recursive: true, encoding: 'utf8' }).map((name) => `${layer}/${name.replaceAll('\\', '/')}`),
).filter((file) => /\.(?:ts|mjs)$/.test(file));
const edges = files.flatMap((file) => importsOf(file, readFileSync(file, 'utf8')));
const inner = edges.filter(([, to]) => files.includes(to));

const breaking = (among: readonly Edge[], broken: (from: string, to: string) => boolean): string[] =>
  among.filter(([from, to]) => broken(from, to)).map((edge) => edge.join(' → '));

describe('the imports', () => {
  test('are found in every form', () => {
    const text = [
      "import type { A } from './a.js';",
      "import {\n  b,\n  type C,\n} from '../b.js';",
      "export * from './c.js';",
      "import 'd';",
      "const e: typeof import('./e.js') = await import(\n  'node:fs'\n);",
      "export const text = 'far from home';",
    ].join('\n');
    const found = importsOf('lib/x/y.ts', text).map(([, to]) => to);
    expect(found).toEqual(['lib/x/a.ts', 'lib/b.ts', 'lib/x/c.ts', 'd', 'lib/x/e.ts', 'node:fs']);
    expect(inner.length).toBeGreaterThan(files.length);
  });

  test('run one way, from cli through infra and functions to lib', () => {
    const layer = (file: string): number => LAYERS.indexOf(file.split('/')[0]);
    expect(breaking(inner, (from, to) => layer(to) < layer(from))).toEqual([]);
    expect(breaking(edges, (_, to) => to.startsWith('test/'))).toEqual([]);
  });

  test('make no circle of files', () => {
    expect(circles(inner)).toEqual([]);
    const [from, to] = inner[0];
    expect(circles([...inner, [to, from]])).not.toEqual([]);
  });

  test('make no circle of the folders of lib', () => {
    const folder = (file: string): string => file.split('/', 2).join('/');
    const between = inner.map(([from, to]): Edge => [folder(from), folder(to)]);
    expect(circles(between.filter(([from, to]) => from.startsWith('lib/') && from !== to))).toEqual([]);
  });

  test('of the model stay in the model, so that the verifier and the proof checker share nothing with the solver', () => {
    expect(files).toContain('lib/model/verify.ts');
    expect(breaking(inner, (from, to) => from.startsWith('lib/model/') && !to.startsWith('lib/model/'))).toEqual([]);
  });

  test('of the solver reach only the model, so that it knows nothing of files or AWS', () => {
    const allowed = /^lib\/(?:solver|model)\//;
    expect(breaking(edges, (from, to) => from.startsWith('lib/solver/') && !allowed.test(to))).toEqual([]);
    const outside = /^(?:node:(?:fs|net|https?|child_process)|@aws)/;
    expect(breaking(edges, (from, to) => from.startsWith('lib/model/') && outside.test(to))).toEqual([]);
  });

  test('of the AWS SDK in lib are all in lib/aws', () => {
    expect(breaking(edges, (from, to) => /^lib\/(?!aws\/)/.test(from) && to.startsWith('@aws'))).toEqual([]);
  });
});

const pages = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const proseOf = (page: string): string => readFileSync(page, 'utf8').replace(/^```[\s\S]*?^```/gm, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (page: string): string[] =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

test('every link in the docs leads to a file, and to a heading that it has', () => {
  const links = ['README.md', 'CONTRIBUTING.md', ...pages].flatMap((page) =>
    [...proseOf(page).matchAll(/(?:\]\(|src=")([\w./-]*)(?:#([^)]+))?[)"]/g)].map(([, path, anchor]) => ({
      page,
      file: path === '' ? page : posix.join(posix.dirname(page), path),
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(100);
  const broken = links.filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)));
  expect(broken.map(({ page, file, anchor = '' }) => `${page} → ${file}#${anchor}`)).toEqual([]);
});

test('the README links to every page, and CONTRIBUTING.md maps every folder of lib', () => {
  expect(pages.filter((page) => !proseOf('README.md').includes(`(${page})`))).toEqual([]);
  const folders = new Set(files.flatMap((file) => /^lib\/[\w-]+\//.exec(file) ?? []));
  expect([...folders].filter((folder) => !proseOf('CONTRIBUTING.md').includes(`| \`${folder}\` |`))).toEqual([]);
});

test('every path that CONTRIBUTING.md names exists', () => {
  const named = readFileSync('CONTRIBUTING.md', 'utf8').matchAll(/`([\w.-]+\/[\w./-]*)`|\]\(([\w./-]+)[#)]/g);
  const paths = [...named].map((match) => match[1] ?? match[2]);
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});
