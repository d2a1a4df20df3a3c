import { createHash } from 'node:crypto';
import { isAccount } from '../formats/context.js';
import { counted } from '../model/text.js';
import type { Sweep } from '../sweeps/sweep.js';
import { type Digest, SHEET_ROWS } from './digest.js';
import { badge, type Content, card, html, Markup, SORT_SCRIPT, wrappable } from './page/markup.js';
import { STYLE } from './page/style.js';
import { clip } from './page/text.js';
import {
  BY_URGENCY,
  batchVerdict,
  detailSections,
  drawDetails,
  histogramSection,
  instanceCount,
  instanceTable,
  MEANINGS,
  statusTiles,
} from './sections/batch.js';
import { assumptions, instanceCards } from './sections/instance.js';
import { chartFiles, sweepSections } from './sections/sweep.js';

export interface ReportInput {
  /** The name of the file that was run. */
  name: string;
  digest: Digest;
  sweep?: Sweep;
  /** Shown above all else. */
  warning?: string;
  /** What the readers said of the input: how they read it, and what they ignored or assumed. */
  notices?: string[];
}

const MAX_NOTICES = 30;
/** Past this, which takes thousands of long ids, a lone instance's tables are cut as if it were one of a batch. */
const INSTANCE_BYTES = 4.5e6;

/** Should escaping ever fail, the browser still fetches nothing and runs no script but ours. */
const POLICY = [
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  `script-src 'sha256-${createHash('sha256').update(SORT_SCRIPT).digest('base64')}'`,
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

const LOGO = html`<svg width="20" height="18" viewBox="0 0 20 18" fill="currentColor" aria-hidden="true">
  <path d="M1 4l2-3 2 3v13H1zM8 4l2-3 2 3v13H8zM15 4l2-3 2 3v13h-4zM0 10h20v2H0z"/></svg>`;

function page(kind: string, title: string, lead: Content, body: Content): string {
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title} – picket</title><style>${new Markup(STYLE)}</style></head>
    <body><header><p class="brand">${LOGO}picket <span>${kind} report</span></p><h1>${wrappable(title)}</h1><p class="lead">${lead}</p></header>
    <main>${body}</main>
    <footer>Figures are rounded; <code>results.jsonl</code> has them in full. The lifetime is how long the whole barrier
      stays covered. No plan outlasts the upper bound, and the gap is upper bound ÷ lifetime − 1. An ellipsis marks shortened text.
      <code>picket advise</code> says what a longer lifetime would take.</footer>
    <script>${new Markup(SORT_SCRIPT)}</script></body></html>\n`.source;
}

function notesCard(notices: string[]): Content {
  const shown = [...new Set(notices)].sort((a, b) => +isAccount(b) - +isAccount(a)).map((notice) => clip(notice, 1500));
  if (shown.length > MAX_NOTICES) shown.splice(MAX_NOTICES, Infinity, `And ${shown.length - MAX_NOTICES} more.`);
  const list = html`<ul class="notes">${shown.map((notice) => html`<li>${notice}</li>`)}</ul>`;
  return shown.length > 0 && card('What was read, ignored and assumed', null, list);
}

/** The figures of a sweep's page, each as an SVG file to save beside it. */
export function sweepCharts({ digest, sweep }: Pick<ReportInput, 'digest' | 'sweep'>): { name: string; svg: string }[] {
  return sweep === undefined ? [] : chartFiles(sweep, digest);
}

/** The whole of report.html: one file, under 5 MB whatever the run. */
export function renderReport({ name, digest, sweep, warning, notices = [] }: ReportInput): string {
  const file = clip(name, 200);
  const size = `${counted(instanceCount(digest), 'instance')} with ${counted(digest.sensors, 'sensor')}`;
  const callout = warning && html`<p class="callout">${warning}</p>`;
  // A stored batch with nothing to vary, such as the plan for each night, is best read as the batch that it is.
  if (sweep !== undefined && (sweep.from === null || sweep.cells > 1 || sweep.baselines.length > 0)) {
    return page('sweep', file, `${counted(sweep.cells, 'cell')}, ${size}`, [
      callout,
      sweepSections(sweep, digest, notesCard(notices)),
    ]);
  }
  if (instanceCount(digest) === 1 && digest.details.length === 1) {
    const [{ row, detail }] = digest.details;
    // An instance that is named only by its position is better known by its file.
    const isNamed = row.id !== '1';
    const lead = html`${badge(row.status)} ${MEANINGS[row.status]}${isNamed && ` · from ${file}`}`;
    const cards = (rows: number) => instanceCards(row, detail, rows, notesCard([...notices, ...assumptions(detail)]));
    const whole = cards(SHEET_ROWS.alone);
    const body = Buffer.byteLength(whole.source) <= INSTANCE_BYTES ? whole : cards(SHEET_ROWS.amongOthers);
    return page(
      detail.scene === undefined || detail.scene.kind === 'line' ? 'instance' : 'site',
      isNamed ? row.id : file,
      lead,
      [callout, body],
    );
  }
  const drawn = drawDetails(digest);
  return page('batch', file, size, [
    callout,
    html`<section class="card">${batchVerdict(digest)}${statusTiles(digest)}</section>`,
    notesCard(notices),
    instanceTable('Instances', digest, BY_URGENCY, drawn),
    histogramSection(digest),
    detailSections(digest, drawn),
  ]);
}
