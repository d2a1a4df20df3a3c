import { readdirSync, readFileSync } from 'node:fs';
import { chmod, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { FUNCTIONS } from '../lib/pipeline/settings.js';

/** Changes made to fauxqs as it is bundled. The build fails if an upgrade moves the text that one replaces. */
const PATCHES: Record<string, [from: string, to: string][]> = {
  // Persistence is unused, and Node 20 has no node:sqlite.
  'persistence.js': [['import { DatabaseSync } from "node:sqlite";', 'class DatabaseSync {}']],
  // Listings resume by code unit, so they must be sorted that way too, or pages drop and repeat keys.
  's3Store.js': [['a.key.localeCompare(b.key)', '(a.key < b.key ? -1 : 1)']],
};

const fauxqsPatches: Plugin = {
  name: 'fauxqs-patches',
  setup(build) {
    for (const [file, patches] of Object.entries(PATCHES)) {
      const filter = new RegExp(`fauxqs.dist.*[\\\\/]${file.replace('.', '\\.')}$`);
      build.onLoad({ filter }, async ({ path }) => {
        let contents = await readFile(path, 'utf8');
        for (const [from, to] of patches) {
          if (!contents.includes(from)) throw new Error(`fauxqs's ${file} no longer contains ${from}`);
          contents = contents.replace(from, to);
        }
        return { contents };
      });
    }
  },
};

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|notice|copying)/i;

function licenceTexts(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => LICENCE_FILE.test(entry.name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? readdirSync(path).map((file) => join(path, file)) : [path];
    })
    .map((path) => readFileSync(path, 'utf8').trim());
}

function notice(folder: string): { title: string; text: string } {
  const { name, version, license, author, homepage } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const credit = `By ${author?.name ?? author ?? 'its authors'}. The package holds no licence file; see ${homepage}`;
  return { title: `${name} ${version} (${license})`, text: licenceTexts(folder).join('\n\n') || credit };
}

/** The licence and notice files of every package that one of the bundled `inputs` belongs to, each text once. */
function licenceNotices(root: string, inputs: string[]): string {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const titles = new Map<string, Set<string>>();
  for (const folder of [...folders].sort()) {
    const { title, text } = notice(join(root, folder));
    titles.set(text, (titles.get(text) ?? new Set<string>()).add(title));
  }
  const sections = [...titles].map(([text, packages]) => `${[...packages].join('\n')}\n\n${text}`);
  return `${["picket's bundles contain the following packages.", ...sections].join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

const COMMON: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  // The SDK's ES modules can be tree-shaken; its CommonJS builds cannot.
  mainFields: ['module', 'main'],
  legalComments: 'none',
  logLevel: 'warning',
};

/** A folder of minified chunks. Bundled CommonJS packages need a `require` for Node's own modules. */
const CHUNKED: BuildOptions = {
  splitting: true,
  minify: true,
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
};

/** One minified CommonJS file, which is what Node starts soonest. */
const ONE_FILE: BuildOptions = {
  format: 'cjs',
  minify: true,
  define: { 'import.meta.url': '__url' },
  banner: { js: `"use strict";const __url=require('node:url').pathToFileURL(__filename);` },
};

/** Leaves all but a plain `solve` out of the installed command, which hands the rest to dist/cli. */
const otherCommands: Plugin = {
  name: 'other-commands',
  setup: (build) =>
    build.onResolve({ filter: /^\.\/(?:main|save)\.js$/ }, () => ({ path: '../cli/main.js', external: true })),
};

const COMMAND = 'dist/bin/picket.cjs';

const TARGETS: BuildOptions[] = [
  { entryPoints: ['lib/index.ts'], outfile: 'dist/index.js' },
  { entryPoints: ['infra/index.ts'], outfile: 'dist/cdk.js', external: ['aws-cdk-lib', 'constructs'] },
  { ...ONE_FILE, entryPoints: ['cli/bin.ts'], outfile: COMMAND, plugins: [otherCommands] },
  { ...ONE_FILE, entryPoints: ['cli/batch/thread.ts'], outfile: 'dist/bin/thread.cjs' },
  { ...CHUNKED, entryPoints: ['cli/main.ts'], outdir: 'dist/cli' },
  {
    ...CHUNKED,
    entryPoints: ['infra/local/emulator.ts', 'infra/local/worker.ts'],
    outdir: 'dist/local',
    plugins: [fauxqsPatches],
  },
  ...Object.keys(FUNCTIONS).map((name) => ({
    ...CHUNKED,
    entryPoints: [{ in: `functions/${name}.ts`, out: 'index' }],
    outdir: `dist/functions/${name}`,
    outExtension: { '.js': '.mjs' },
  })),
];

const NOTICES = 'THIRD-PARTY-NOTICES.txt';

/** Returns the source files that went into the bundle. */
async function bundle(target: BuildOptions): Promise<string[]> {
  const folder = target.outdir && join(ROOT, target.outdir);
  // Chunks are named by content, so old ones would pile up.
  if (folder) await rm(folder, { recursive: true, force: true });
  const { metafile } = await build({ ...COMMON, ...target, metafile: true });
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  // A function's folder is deployed by itself.
  if (folder && target.outdir?.startsWith('dist/functions/'))
    await writeFile(join(folder, NOTICES), licenceNotices(ROOT, inputs));
  return inputs;
}

/** Writes everything under dist/ but the type declarations. */
export async function bundleAll(): Promise<void> {
  const inputs = (await Promise.all(TARGETS.map(bundle))).flat();
  await chmod(join(ROOT, COMMAND), 0o755);
  await writeFile(join(ROOT, 'dist', NOTICES), licenceNotices(ROOT, inputs));
}
