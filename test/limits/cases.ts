/** Inputs on either side of each limit. They are made as streams, since some are large. */
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { Zip, ZipDeflate } from 'fflate';
import { LIMITS } from '../../lib/model/limits.js';
import type { Content } from './measure.js';

export interface Case {
  title: string;
  name: string;
  content(): Content;
}

const { uploadBytes, sensorsPerInstance, instancesPerRun, sensorsPerSweep, probes, timeLimit, barrierVertices } =
  LIMITS;
const FIELDS = '"moveCost":2,"alpha":2,"order":"given"';

function* repeated(count: number, text: (i: number) => string, head = '', tail = ''): Generator<string> {
  let chunk = head;
  for (let i = 0; i < count; i++) {
    chunk += text(i);
    if (chunk.length < 2 ** 20) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk + tail;
}

const battery = (i: number): number => 0.5 + ((i * 0.6180339887498949) % 1);
const sensor = (i: number, n: number): string => `{"x":${(i + 0.3) / n},"battery":${battery(i)}}`;
const line = (n: number, fields = FIELDS): string =>
  `{${fields},"sensors":[${Array.from({ length: n }, (_, i) => sensor(i, n))}]}\n`;

/** One instance whose sensors have ids, long enough to fill most of an upload. */
function bigJson(n: number, fields = FIELDS): Content {
  const named = (i: number) => `${i ? ',' : ''}{"id":"${String(i).padStart(56, 'north-')}",${sensor(i, n).slice(1)}`;
  return repeated(n, named, `{${fields},"sensors":[`, ']}');
}

/** A ring on the globe, 100 km across, with sensors strewn along it. */
function bigSite(n: number, vertices: number): Content {
  const at = (turn: number, size = 0.45): number[] => {
    const angle = 2 * Math.PI * turn;
    return [11 + size * Math.cos(angle), size * Math.sin(angle)];
  };
  const barrier = JSON.stringify(Array.from({ length: vertices }, (_, i) => at((i % (vertices - 1)) / (vertices - 1))));
  const robot = (i: number): string => {
    const [lon, lat] = at(i / n, 0.45 + (battery(7 * i) - 1) / n);
    return `${i ? ',' : ''}{"lon":${lon},"lat":${lat},"battery":${battery(i)}}`;
  };
  return repeated(n, robot, `{"barrier":${barrier},"moveCost":${n / 2e6},"alpha":2,"sensors":[`, ']}');
}

const bigCsv = (n: number): Content =>
  repeated(n, (i) => `s${i},${(i + 0.3) / n},${battery(i)},2,2,given\n`, 'id,x,battery,moveCost,alpha,order\n');
const tableOf = (instances: number): Content =>
  repeated(instances, (i) => `f${i},0.3,${battery(i)},2,2\n`, 'instance,x,battery,moveCost,alpha\n');

function linesOf(count: number, text: string): Content {
  return repeated(count, () => text);
}

const LINE = line(50);
const FULL_LINES = Math.floor(uploadBytes / LINE.length);
const gzipped = (content: Content): Content => Readable.from(content).pipe(createGzip({ level: 1 }));
const sweep = (sensors: number, seeds: number): Content => [
  `{"sweep":{"family":"scatter",${FIELDS},"sensors":${sensors},"seeds":${seeds}}}`,
];

function* workbook(rows: number): Generator<Uint8Array> {
  const out: Uint8Array[] = [];
  const zip = new Zip((_, chunk) => out.push(chunk));
  const office = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const link = (type: string, target: string) =>
    `<Relationships><Relationship Id="rId1" Type="${office}/${type}" Target="${target}"/></Relationships>`;
  const text = (value: string) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const header = ['x', 'battery', 'moveCost', 'alpha', 'order'].map(text).join('');
  const row = (i: number) =>
    `<row>${[(i + 0.3) / rows, battery(i), 2, 2].map((v) => `<c><v>${v}</v></c>`).join('')}${text('given')}</row>`;
  const parts = {
    '_rels/.rels': [link('officeDocument', 'xl/workbook.xml')],
    'xl/workbook.xml': [`<workbook xmlns:r="${office}"><sheets><sheet name="A" r:id="rId1"/></sheets></workbook>`],
    'xl/_rels/workbook.xml.rels': [link('worksheet', 'worksheets/sheet1.xml')],
    'xl/worksheets/sheet1.xml': repeated(
      rows,
      row,
      `<worksheet><sheetData><row>${header}</row>`,
      '</sheetData></worksheet>',
    ),
  };
  for (const [name, chunks] of Object.entries(parts)) {
    const file = new ZipDeflate(name, { level: 1 });
    zip.add(file);
    for (const chunk of chunks) file.push(Buffer.from(chunk));
    file.push(new Uint8Array(), true);
  }
  zip.end();
  yield* out;
}

const make = (title: string, name: string, content: () => Content): Case => ({ title, name, content });

/** Each with the words that its refusal must hold. */
export const PAST: [Case, RegExp][] = [
  [make('Upload over 256 MiB', 'a.jsonl', () => linesOf(FULL_LINES + 1, LINE)), /256 MiB/],
  [make('gzip that unpacks past it', 'a.jsonl.gz', () => gzipped(linesOf(FULL_LINES + 1, LINE))), /256 MiB/],
  [
    make('gzip of 1 GiB of one value', 'a.json.gz', () =>
      gzipped(repeated(1024, () => 'a'.repeat(2 ** 20), '{"id":"')),
    ),
    /limit of (256|16) MiB/,
  ],
  [make('xlsx that unpacks past it', 'a.xlsx', () => workbook(1_900_000)), /256 MiB/],
  [
    make('JSON nested 100,000,000 deep', 'a.json', () => repeated(100, () => '['.repeat(1e6), '{"sensors":')),
    /nest|deep/,
  ],
  [make('2,000,001 sensors, JSON', 'a.json', () => bigJson(sensorsPerInstance + 1)), /2,000,000/],
  [make('2,000,001 sensors, CSV', 'a.csv', () => bigCsv(sensorsPerInstance + 1)), /2,000,000/],
  [
    make('80,000,000 empty sensors', 'a.json', () =>
      repeated(80, () => '{},'.repeat(1e6), `{${FIELDS},"sensors":[`, '{}]}'),
    ),
    /2,000,000/,
  ],
  [make('1,000,001 instances, JSON Lines', 'a.jsonl', () => linesOf(instancesPerRun + 1, line(1))), /1,000,000/],
  [make('1,000,001 instances, CSV', 'a.csv', () => tableOf(instancesPerRun + 1)), /1,000,000/],
  [make('Sweep of 1,000,001 instances', 'a.json', () => sweep(1, instancesPerRun + 1)), /1,000,000/],
  [make('Sweep of 100,001,000 sensors', 'a.json', () => sweep(100_001, 1000)), /100,000,000/],
  [make('100,001 vertices', 'a.json', () => bigSite(100, barrierVertices + 1)), /100,000/],
  [make('probes 65', 'a.json', () => [line(3, `${FIELDS},"probes":${probes + 1}`)]), /64/],
  [make('timeLimit 3,601', 'a.json', () => [line(3, `${FIELDS},"timeLimit":${timeLimit + 1}`)]), /3,?600/],
];

export const INSIDE: Case[] = [
  make('256 MiB of JSON Lines', 'a.jsonl', () => linesOf(FULL_LINES, LINE)),
  make('xlsx of 1,048,575 sensors', 'a.xlsx', () => workbook(2 ** 20 - 1)),
  make('2,000,000 sensors, JSON', 'a.json', () => bigJson(sensorsPerInstance)),
  make('2,000,000 sensors, CSV', 'a.csv', () => bigCsv(sensorsPerInstance)),
  make('2,000,000 sensors in any order', 'a.json', () => bigJson(sensorsPerInstance, '"moveCost":2,"alpha":2.7')),
  make('100,000 vertices on the globe', 'a.json', () => bigSite(1000, barrierVertices)),
  make('1,000,000 instances, JSON Lines', 'a.jsonl', () => linesOf(instancesPerRun, line(4))),
  make('1,000,000 instances, CSV', 'a.csv', () => tableOf(instancesPerRun)),
  make('Sweep of 1,000,000 instances, 100,000,000 sensors', 'a.json', () =>
    sweep(sensorsPerSweep / instancesPerRun, instancesPerRun),
  ),
  make('probes 64, timeLimit 3,600', 'a.json', () => [
    line(12, `"moveCost":2,"alpha":2,"probes":${probes},"timeLimit":${timeLimit}`),
  ]),
];
