import { peek, tooLarge } from '../../formats/bytes.js';
import { isAccount } from '../../formats/context.js';
import { fromMetadata, type InstanceDefaults } from '../../formats/defaults.js';
import type { BarrierFile } from '../../formats/geo/lines.js';
import { type Content, readInput } from '../../formats/read.js';
import { InputError } from '../../model/input-error.js';
import { LIMITS } from '../../model/limits.js';
import type { Entry } from '../../model/problem.js';
import type { Baseline } from '../../model/result.js';
import { shown } from '../../model/text.js';
import { type GeneratedSweep, parseSweep, type StoredSweep } from '../../sweeps/sweep.js';
import { HiddenVersionError } from '../faults.js';
import type { Store, StoredObject } from '../ports.js';
import { BARRIER_FILE, fleetKey, keys, MAX_KEY_BYTES, PREFIXES } from '../storage/keys.js';
import { create, exists, mustRead, readAll } from '../storage/objects.js';
import type { Output } from '../storage/pack.js';
import type { BarrierCopy, SweepSource } from '../storage/records.js';
import { inputOf } from '../storage/runs.js';
import type { Input } from '../storage/status.js';
import { RUNS_ONCE } from '../storage/status.js';

/** A reader gives at most 20 for a file, and a sweep has two files. */
const MAX_NOTICES = 50;
/** No smaller file unpacks to the limit. */
const SURVEY_BYTES = 200_000;
const SAMPLE_BYTES = 64 * 1024;

/**
 * Guesses from a file's start whether a quick first pass is worth its time, so that a refusal comes before any shard
 * is stored. The limits hold either way.
 */
function mayPassLimit(start: Uint8Array | undefined, size: number): boolean {
  if (start === undefined || size < SURVEY_BYTES) return false;
  const sample = Buffer.from(start.subarray(0, SAMPLE_BYTES)).toString('latin1');
  const instances = sample.split('"sensors"').length - 1;
  return sample.startsWith('\x1f\x8b') || (2 * instances * size) / sample.length > LIMITS.instancesPerRun;
}

function notStored(subject: string, key: string): InputError {
  const how = key.startsWith(PREFIXES.fleets) ? ', with `picket submit FILE --name KEY`' : '';
  return new InputError(`${subject}, which is not in the bucket. Upload it first${how}.`);
}

/** A run's instances, and how their answers are to be written. */
export type Source = Output & ({ entries: AsyncIterable<Entry>; baselines?: readonly Baseline[] } | Generated);
type Generated = { generated: GeneratedSweep; sweep: SweepSource };

/** Reads a run's objects, and remembers what is needed to end well: what to close, and whose fault an error is. */
export class SourceReader {
  readonly notices: string[] = [];
  flags: InstanceDefaults = {};
  barrier?: BarrierCopy;
  /** A download that broke. A parser may report it as a damaged file, but it calls for another try. */
  broken: { error: unknown } | null = null;
  private readonly opened: StoredObject[] = [];

  constructor(
    private readonly store: Store,
    private readonly run: string,
  ) {}

  async open(key: string, object: StoredObject): Promise<Source> {
    const defaults = fromMetadata(object.metadata);
    this.flags = defaults;
    const content = await this.parse(key, object, defaults);
    if (content.kind === 'batch') return { kind: 'batch', deployments: true, entries: content.entries };
    const sweep = { spec: content.spec, defaults };
    const parsed = parseSweep(sweep.spec, defaults);
    if (parsed.periodSeconds !== null && key.startsWith(PREFIXES.inbox)) this.notice(RUNS_ONCE);
    const output = { kind: 'sweep', deployments: parsed.deployments, sweep } as const;
    if (parsed.from === null) return { ...output, generated: parsed };
    return { ...output, baselines: parsed.baselines, entries: parsed.expand(await this.fleet(parsed)) };
  }

  close(): void {
    for (const object of this.opened) object.close();
  }

  private async parse(key: string, object: StoredObject, defaults: InstanceDefaults): Promise<Content> {
    if (object.size > LIMITS.uploadBytes) throw tooLarge(false);
    const barrier = defaults.barrier === undefined ? undefined : await this.loadBarrier(defaults.barrier, defaults);
    const { head, all } = await peek(this.watched(object.body), (chunks) => chunks.length > 0);
    const again = mayPassLimit(head[0], object.size) ? () => this.watched(this.reopened(key, object)) : undefined;
    return readInput(all, { defaults, barrier, again, notice: (text) => this.notice(text) });
  }

  /** Reads a barrier from the run's own copy of it, so that every try sees the same one, and so does the run's folder. */
  private async loadBarrier(given: string, defaults: InstanceDefaults): Promise<BarrierFile> {
    const named = fleetKey(given);
    const subject = `barrier names ${shown(named)}`;
    if (Buffer.byteLength(named) > MAX_KEY_BYTES) throw notStored(subject, named);
    const { MAP_BYTES, readBarrier } = await import('../../formats/geo/barrier.js');
    const key = keys.barrier(this.run, named);
    if (!(await exists(this.store, key))) {
      const object = await this.get(named);
      if (object === null) throw notStored(subject, named);
      if (object.size > MAP_BYTES) {
        throw new InputError(
          `${subject}, which is past the limit of ${MAP_BYTES / 2 ** 20} MiB. Save the barrier alone.`,
        );
      }
      await this.store.put(key, await readAll(object), { ifAbsent: true });
    }
    const copy = await this.get(key);
    if (copy === null) throw new Error(`${key} is missing: it has expired or was deleted`);
    this.barrier = { key, name: BARRIER_FILE + (/\.[a-z0-9]{1,10}$/i.exec(named)?.[0] ?? '') };
    return readBarrier(this.watched(copy.body), named.slice(named.lastIndexOf('/') + 1), defaults);
  }

  /** If the object has changed meanwhile, the next try finds that out in the usual way. */
  private async *reopened(key: string, { etag, version }: StoredObject): AsyncGenerator<Uint8Array> {
    const object = await this.get(key, version);
    if (object?.etag !== etag) throw new Error(`${key} changed while it was being read`);
    yield* object.body;
  }

  private notice(text: string): void {
    const hasRoom = this.notices.length < MAX_NOTICES || isAccount(text);
    if (hasRoom && !this.notices.includes(text)) this.notices.push(text);
  }

  private async *watched(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const chunks = body[Symbol.asyncIterator]();
    for (;;) {
      const next = await chunks.next().catch((error: unknown) => {
        this.broken ??= { error };
        throw error;
      });
      if (next.done) return;
      yield next.value;
    }
  }

  async get(key: string, version?: string): Promise<StoredObject | null> {
    const object = await this.store.get(key, { version });
    if (object !== null) this.opened.push(object);
    return object;
  }

  /** The batch that a sweep varies. It is pinned at first sight, so that two tries never pack different contents. */
  private async fleet({ from, defaults }: StoredSweep): Promise<AsyncIterable<Entry>> {
    const subject = `sweep.from names ${shown(from)}`;
    if (!from.startsWith(PREFIXES.fleets) && !from.startsWith(PREFIXES.inbox)) {
      throw new InputError(`${subject}, which is not under fleets/ or inbox/. Store the batch there and give its key.`);
    }
    const current = await this.store.head(from);
    if (current === null) throw notStored(subject, from);
    await create(this.store, keys.fleet(this.run), inputOf(from, current));
    const pinned = await mustRead<Input>(this.store, keys.fleet(this.run));
    const object = await this.get(from, pinned.version);
    if (object === null && pinned.version !== undefined) throw new HiddenVersionError(from);
    if (object === null || inputOf(from, object).fingerprint !== pinned.fingerprint) {
      throw new InputError(`${subject}, which changed while it was being read. Run \`picket retry\`.`);
    }
    const own = fromMetadata(object.metadata);
    this.flags = { ...this.flags, ...own };
    const content = await this.parse(from, object, { ...defaults, ...own });
    if (content.kind === 'sweep') throw new InputError(`${subject}, which is itself a sweep. Name a batch.`);
    return content.entries;
  }
}
