import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

/** A change to one production file, made in a private bundle and nowhere else. */
export interface Bug {
  file: string;
  find: string;
  replace: string;
}

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Drawing charts would take most of each seed's time, and has nothing to do with what the cloud does. */
const PLAIN_REPORT =
  'export const renderReport = ({ digest }) => JSON.stringify(digest.counts), sweepCharts = () => [];';

function edits(bug?: Bug): Plugin {
  return {
    name: 'edits',
    setup(bundler) {
      bundler.onLoad({ filter: /lib.report.render\.ts$/ }, () => ({ contents: PLAIN_REPORT }));
      bundler.onLoad({ filter: /lib.pipeline./ }, async ({ path }) => {
        if (bug === undefined || path !== join(ROOT, bug.file)) return undefined;
        const parts = (await readFile(path, 'utf8')).split(bug.find);
        if (parts.length !== 2) throw new Error(`${bug.file} should hold "${bug.find}" once`);
        return { contents: parts.join(bug.replace), loader: 'ts' };
      });
    },
  };
}

/** Loads a file of the project as one bundle, which runs at full speed and can have a bug planted in it. */
export async function loadBundled<Module>(file: string, bug?: Bug): Promise<Module> {
  const folder = await mkdtemp(join(tmpdir(), 'picket-sim-'));
  const outfile = join(folder, 'bundle.cjs');
  try {
    const entryPoints = [join(ROOT, file)];
    await build({ entryPoints, outfile, bundle: true, platform: 'node', logLevel: 'silent', plugins: [edits(bug)] });
    return createRequire(import.meta.url)(outfile);
  } finally {
    await rm(folder, { recursive: true });
  }
}

export function loadSimulation(bug?: Bug): Promise<typeof import('./simulate.js')> {
  return loadBundled('test/sim/simulate.ts', bug);
}
