// `npm start [-- FILE [flags]]`: installs and builds what is missing, then hands over to `picket run`.
import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { npm, ROOT } from './setup.mjs';

const COMMAND = join(ROOT, 'dist/bin/picket.cjs');
/** @param {string} name */
const example = (name) => relative('.', join(ROOT, 'examples', name));

/** @param {string} path */
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const sources = ['cli', 'functions', 'infra', 'lib', 'scripts'].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(ROOT, folder, name)),
);
// The notices are the last thing that the bundler writes.
const builtAt = Math.min(changedAt(COMMAND), changedAt(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt')));
if ([...sources, join(ROOT, 'package.json')].some((path) => changedAt(path) > builtAt)) {
  console.error('Building...');
  npm('run', '--silent', 'build');
}

// npm starts scripts in the project's folder, but the user's paths start where the user is.
process.chdir(process.env.INIT_CWD ?? '.');
const args = process.argv.slice(2);
const hasFile = args.some((arg, i) => !/^-./.test(arg) && !/^--(?!(?:json|certify)$)[^=]+$/.test(args[i - 1] ?? ''));
if (!hasFile) {
  args.unshift(example('robots.csv'), '--barrier', example('solar-farm.kml'));
  console.error(`Running the example: picket run ${args.slice(0, 3).join(' ')}`);
  console.error('For files of your own: npm start -- FLEET --barrier FENCE\n');
}
process.argv = [process.execPath, COMMAND, 'run', ...args];
await import(pathToFileURL(COMMAND).href);
