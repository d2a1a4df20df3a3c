import { extname } from 'node:path';
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { flagName } from '../../lib/model/fields.js';
import { InputError } from '../../lib/model/input-error.js';
import type { Problem } from '../../lib/model/problem.js';
import { counted, shown } from '../../lib/model/text.js';
import { toChunks } from '../../lib/pipeline/storage/shard.js';
import { isSite, reductionTarget } from '../../lib/sweeps/families.js';
import { cellAt } from '../../lib/sweeps/grid.js';
import { type GeneratedSweep, parseSweep } from '../../lib/sweeps/sweep.js';
import { INSTANCE_WRITERS } from '../../lib/sweeps/write-instances.js';
import { writeWhole } from '../batch/files.js';
import { note, print } from '../terminal/output.js';

/** `out` and `format`, and the fields of a spec as they were typed. */
export type GenerateFlags = Record<string, string | undefined>;

const DEFAULT_SENSORS = 12;

/** The flags are a spec of one cell, so the spec's checks and messages serve, under the flags' names. */
function toSweep(family: string, { count, numbers, ...fields }: GenerateFlags): GeneratedSweep {
  const given = numbers === undefined ? { sensors: DEFAULT_SENSORS } : { numbers: numbers.trim().split(/[\s,;]+/) };
  try {
    const sweep = { family, moveCost: 1, alpha: 2, seeds: count, ...given, ...fields };
    return parseSweep({ sweep }) as GeneratedSweep;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const names: Record<string, string> = { family: 'The family', seeds: '--count' };
    const message = error.message
      .replace(/\bsweep\.(\w+)(\[\d+\] is)?/g, (_, name, item) => {
        return (names[name] ?? `--${flagName(name)}`) + (item ? ' holds' : '');
      })
      .replace(/^The sweep comes to/, 'That comes to')
      .replace(/, or (a list of|list fewer) [^.]*/, '');
    throw new InputError(message);
  }
}

function writerFor(format: string | undefined, out: string): (problems: Iterable<Problem>) => Iterable<string> {
  const extension = extname(out.replace(/\.gz$/i, '')).slice(1).toLowerCase();
  const isKnown = (name: string): name is keyof typeof INSTANCE_WRITERS => Object.hasOwn(INSTANCE_WRITERS, name);
  if (format === undefined && ['xlsx', 'xls', 'tsv'].includes(extension)) {
    throw new InputError(`--out names a .${extension} file, which generate cannot write. Name a .csv file.`);
  }
  const name = format?.toLowerCase() ?? (isKnown(extension) ? extension : 'jsonl');
  if (!isKnown(name)) throw new InputError(`--format is ${shown(format)}. Give "jsonl", "json" or "csv".`);
  return INSTANCE_WRITERS[name];
}

export async function generate(family: string, { out = '-', format, ...fields }: GenerateFlags): Promise<void> {
  const sweep = toSweep(family, fields);
  const write = writerFor(format, out);
  const cell = cellAt(sweep.grid, 0);
  if (write === INSTANCE_WRITERS.csv && cell.family !== undefined && isSite(cell.family)) {
    throw new InputError(`A table of sensors has no room for the barrier of ${cell.family}. Write JSON or JSON Lines.`);
  }
  function* problems(): Generator<Problem> {
    for (let index = 0; index < sweep.size; index++) yield sweep.entry(index).problem as Problem;
  }
  const chunks = toChunks(write(problems()));
  if (out === '-') {
    for (const chunk of chunks) await print(chunk);
  } else {
    await writeWhole(out, /\.gz$/i.test(out) ? Readable.from(chunks).compose(createGzip()) : chunks);
    note(`Wrote ${counted(sweep.size, 'instance')} with ${counted(sweep.sensors, 'sensor')} to ${out}.`);
  }
  const target = reductionTarget(cell);
  if (target !== null)
    note(`The lifetime reaches ${target.lifetime} if and only if the numbers split into ${target.parts} of equal sum.`);
}
