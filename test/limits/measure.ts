import { execFileSync } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { findRun, runStatus } from '../../lib/pipeline/client.js';
import { keys } from '../../lib/pipeline/storage/keys.js';
import { readAll } from '../../lib/pipeline/storage/objects.js';
import type { RunStatus } from '../../lib/pipeline/storage/status.js';
import type { Outcome, Step, Taken } from './container.js';
import { FolderStore } from './folder-store.js';

export const STEPS = ['ingest', 'probe', 'aggregate'] as const;

export type Content = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

export interface Measured {
  status: RunStatus;
  /** The error of an instance at the top of the results. */
  firstError?: string;
  taken: Partial<Record<Step, Taken>>;
}

export async function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'picket-bench-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function bundleContainer(outdir: string): Promise<string> {
  await build({
    entryPoints: [fileURLToPath(new URL('container.ts', import.meta.url))],
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "import { createRequire as r } from 'node:module'; const require = r(import.meta.url);" },
  });
  return join(outdir, 'container.mjs');
}

/** Takes one upload through the steps, each function in a process of its own with a heap of at most `heapMb`. */
export function measureRun(name: string, content: Content, heapMb: number): Promise<Measured> {
  return inFolder(async (folder) => {
    const container = await bundleContainer(join(folder, 'code'));
    await mkdir(join(folder, 'inbox'));
    await writeFile(join(folder, 'inbox', name), content);
    const waiting: Record<Step, string[]> = { ingest: [`inbox/${name}`], probe: [], aggregate: [] };
    const taken: Measured['taken'] = {};
    for (let step: Step | undefined = 'ingest'; step; step = STEPS.find((next) => waiting[next].length > 0)) {
      const input = JSON.stringify(waiting[step].splice(0));
      const args = [`--max-old-space-size=${heapMb}`, container, folder, step];
      const outcome: Outcome = JSON.parse(
        execFileSync(process.execPath, args, { input, maxBuffer: 2 ** 28 }).toString(),
      );
      waiting.probe.push(...outcome.sent.probe);
      waiting.aggregate.push(...outcome.sent.aggregate);
      taken[step] = {
        seconds: outcome.seconds + (taken[step]?.seconds ?? 0),
        longestSeconds: Math.max(outcome.longestSeconds, taken[step]?.longestSeconds ?? 0),
        megabytes: Math.max(outcome.megabytes, taken[step]?.megabytes ?? 0),
      };
    }
    const store = new FolderStore(folder);
    const ref = await findRun(store, name);
    const status = (await runStatus(store, ref)) as RunStatus;
    const results = await store.get(keys.file(ref.key, ref.run, 'results.jsonl'), { range: { start: 0, end: 2000 } });
    const firstError = results && /"error":"(.*)"/.exec((await readAll(results)).toString())?.[1];
    return { status, taken, firstError: firstError ?? undefined };
  });
}
