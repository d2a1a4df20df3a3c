// `picket solve --out`: the folder that a run would leave, written as the answers come.
import { once } from 'node:events';
import { basename, extname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import type { InstanceDefaults } from '../../lib/formats/defaults.js';
import { PLAN_FILES } from '../../lib/formats/geo/plan.js';
import {
  DEPLOYMENTS_HEADER,
  deploymentRows,
  resultLine,
  SUMMARY_HEADER,
  summaryRow,
} from '../../lib/formats/results/write.js';
import type { Entry } from '../../lib/model/problem.js';
import type { Answer } from '../../lib/model/result.js';
import { BARRIER_FILE } from '../../lib/pipeline/storage/keys.js';
import { addToDigest, newDigest } from '../../lib/report/digest.js';
import { renderReport } from '../../lib/report/render.js';
import { checkFolder, clearEarlierRun } from '../bucket/folder.js';
import { writeWhole } from './files.js';
import { loadBarrier } from './input.js';

interface LineFile {
  name: string;
  header?: string;
  /** What each instance's text begins with, and the first one's must not. */
  joint?: string;
  footer?: string;
  lines(entry: Entry, answer: Answer): Iterable<string>;
}

const LINE_FILES: readonly LineFile[] = [
  { name: 'results.jsonl', lines: resultLine },
  { name: 'summary.csv', header: SUMMARY_HEADER, lines: summaryRow },
  { name: 'deployments.csv', header: DEPLOYMENTS_HEADER, lines: deploymentRows },
];
const WRITE_LENGTH = 256 * 1024;

/** A file that grows by an instance at a time, and takes its name only once it is whole. */
class GrowingFile {
  private readonly stream = new PassThrough().on('error', () => {});
  private readonly written: Promise<void>;
  private pending: string;
  private skip: number;

  constructor(
    folder: string,
    readonly kind: LineFile,
  ) {
    this.pending = kind.header ?? '';
    this.skip = kind.joint?.length ?? 0;
    this.written = writeWhole(join(folder, kind.name), this.stream);
    this.written.catch(() => {});
  }

  async add(entry: Entry, answer: Answer): Promise<void> {
    for (const text of this.kind.lines(entry, answer)) {
      this.pending += text.slice(this.skip);
      this.skip = 0;
      if (this.pending.length < WRITE_LENGTH) continue;
      const hasRoom = this.stream.write(this.pending);
      this.pending = '';
      if (!hasRoom) await Promise.race([once(this.stream, 'drain').catch(() => this.written), this.written]);
    }
  }

  end(): Promise<void> {
    this.stream.end(this.pending + (this.kind.footer ?? ''));
    return this.written;
  }
}

export interface Folder {
  add(entry: Entry, answer: Answer): Promise<void>;
  /** Replaces the run that the folder held, and gives the names of the new files. */
  finish(notices: string[], cancelled: boolean): Promise<string[]>;
}

/** If the command ends before `finish`, the folder stays as it was. */
export async function openFolder(folder: string, file: string, flags: InstanceDefaults): Promise<Folder> {
  await checkFolder(folder, file, flags);
  const name = file === '-' ? 'stdin' : basename(file);
  const whole = new Map<string, Parameters<typeof writeWhole>[1]>();
  if (flags.barrier !== undefined) {
    const ending = /^\.\w{1,10}$/.exec(extname(flags.barrier))?.[0] ?? '';
    whole.set(BARRIER_FILE + ending, (await loadBarrier(flags.barrier, flags)).chunks);
  }

  const growing = LINE_FILES.map((kind) => new GrowingFile(folder, kind));
  const digest = newDigest('batch');
  const startedAt = new Date().toISOString();
  let finished = 0;
  return {
    async add(entry, answer) {
      if (entry.problem?.globe && growing.length === LINE_FILES.length) {
        growing.push(...PLAN_FILES.map((kind) => new GrowingFile(folder, kind)));
      }
      addToDigest(digest, finished++, entry, answer);
      for (const each of growing) await each.add(entry, answer);
    },
    async finish(notices, cancelled) {
      const warning = cancelled
        ? 'The search was interrupted. Any instance that had not begun is left out.'
        : undefined;
      whole.set('report.html', renderReport({ name, digest, notices, warning }));
      const files = [...growing.map(({ kind }) => kind.name), ...whole.keys()];
      await clearEarlierRun(folder, files);
      await Promise.all(growing.map((each) => each.end()));
      for (const [name, content] of whole) await writeWhole(join(folder, name), content);
      const head = { formatVersion: 1, run: 'solve', name, state: 'done', startedAt, finishedAt: new Date() };
      const status = {
        ...head,
        finished,
        counts: digest.counts,
        files,
        flags,
        notices,
        ...(cancelled && { cancelled }),
      };
      await writeWhole(join(folder, 'status.json'), `${JSON.stringify(status, null, 2)}\n`);
      return [...files, 'status.json'];
    },
  };
}
