// The two tables with a row for each working sensor: what it is to do, and what happens if it fails.

import type { Units } from '../../model/problem.js';
import { counted, grouped } from '../../model/text.js';
import { ENERGY_KEYS } from '../charts/barrier.js';
import { type Column, type Content, card, html, legend, type Markup, table } from '../page/markup.js';
import { distanceText, figure, fixedLengths, timeText, withUnit } from '../page/text.js';
import { type Extent, type Failure, firstToRunOut, type SensorView } from '../summary/deployment.js';
import type { Detail } from '../summary/detail.js';

/** Each sortable cell carries its key, which a longer table has no room for. */
const MAX_SORTABLE = 500;

interface Writer {
  units: Units;
  length(value: number): string;
  /** A length that is no position, and so needs few digits however fine the positions are. */
  size(value: number): string;
  extent(extent: Extent): string;
}

function writerOf({ length: total, plan, scene, units = {} }: Detail): Writer {
  const length = fixedLengths(total / (2 * Math.max(1, plan.on)));
  const onLine = (line: number): string => (scene && scene.lines.length > 1 ? `line\u00a0${line}: ` : '');
  // Only a long range may break after its dash.
  const range = (from: string, to: string): string =>
    `${from}\u00a0–${from.length + to.length > 14 ? ' ' : '\u2060\u00a0'}${to}`;
  const extent = ({ first, pieces }: Extent): string =>
    first.map(({ line, from, to }) => onLine(line) + range(length(from), length(to))).join('; ') +
    (pieces > first.length ? ` and ${grouped(pieces - first.length)} more` : '');
  const size = (value: number): string => (length(value).length > 7 ? figure(value, 3) : length(value));
  return { units, length, size, extent };
}

/** The rows that a page has room for. A digest from before there was a sheet has those of its charts. */
export function sheetRows({ plan }: Detail, most: number): SensorView[] {
  const rows =
    plan.sheet ?? (plan.stretches === null ? plan.lanes : plan.firstToDie).filter(({ radius }) => radius > 0);
  if (rows.length <= most) return rows;
  const kept = new Set(firstToRunOut(rows, most));
  return rows.filter((row) => kept.has(row));
}

function batteryBar({ moving, sensing, left }: SensorView): Markup {
  const share = (part: number) => Math.round((100 * part) / (moving + sensing + left)) || 0;
  return html`<i style="--m:${share(moving)};--s:${share(moving + sensing)}"></i>`;
}

function sheetColumns(detail: Detail, rows: SensorView[]): (Column<SensorView> | false)[] {
  const { units, length, size, extent } = writerOf(detail);
  const kind = detail.scene?.kind ?? 'line';
  const marksFirst = detail.plan.dyingFirst < detail.plan.on;
  const marked = (row: SensorView, text: Content) => (marksFirst && row.diesFirst ? html`<em>${text}</em>` : text);
  const place = ({ to, y }: SensorView): string => {
    if (to === undefined) return length(y);
    return kind === 'globe' ? `${to[1].toFixed(6)}, ${to[0].toFixed(6)}` : to.map(length).join(', ');
  };
  const lengths = (title: string, key: (row: SensorView) => number, isMinor = false): Column<SensorView> => ({
    title: withUnit(title, units.length),
    kind: isMinor ? 'number minor' : 'number',
    key,
    cell: (row) => length(key(row)),
  });
  const placeUnit = { line: units.length, plane: units.length ? `x, y in ${units.length}` : 'x, y', globe: 'lat, lon' }[
    kind
  ];
  return [
    { title: 'Sensor', kind: 'text', cell: (row) => marked(row, row.id) },
    kind === 'line' && lengths('Starts at', (row) => row.x, true),
    {
      title: withUnit('Stands at', placeUnit),
      kind: 'number',
      cell: place,
      key: kind === 'line' ? (row) => row.y : undefined,
    },
    rows[0].travel !== undefined && {
      ...lengths('Travel', (row) => row.travel ?? 0),
      cell: (row) => (row.isPost ? 'post' : size(row.travel ?? 0)),
    },
    { ...lengths('Radius', (row) => row.radius), cell: (row) => size(row.radius) },
    rows[0].watches !== undefined && {
      title: withUnit('Watches', units.length),
      kind: 'number minor',
      cell: ({ watches }) => (watches?.pieces ? extent(watches) : 'nothing'),
      key: (row) => rows.indexOf(row),
    },
    {
      title: 'Runs out after',
      kind: 'number',
      key: (row) => row.lasts,
      cell: (row) => marked(row, row.lasts === null ? 'never' : timeText(row.lasts, units)),
    },
    {
      title: 'Battery',
      kind: 'minor',
      cell: batteryBar,
      key: (row) => row.left / (row.moving + row.sensing + row.left),
    },
    {
      title: withUnit('Left', units.energy),
      kind: 'number minor',
      key: (row) => row.left,
      cell: (row) => energyLeft(row),
    },
  ];
}

/** What rounding leaves in a battery that is drained is no charge. */
const energyLeft = ({ sensing, left }: SensorView): string => figure(left < 1e-6 * sensing ? 0 : left, 3);

function stretchNote({ scene }: Detail): string {
  if (scene === undefined || scene.kind === 'line') return '';
  const wraps = scene.lines.some((line) => line.isRing) ? '; one that ends at a lower figure passes that point' : '';
  return ` Stretches are positions along the barrier, counted from ${scene.lines.length > 1 ? 'where their line begins' : 'the arrow on the map'}${wraps}.`;
}

/** A heading has no room for a unit without a name. */
function unitNote({ units = {} }: Detail): string | false {
  const unnamed = (['length', 'time', 'energy'] as const).filter((of) => units[of] === undefined);
  const list = new Intl.ListFormat('en-GB').format(unnamed);
  return unnamed.length > 0 && ` Figures are in the input’s own units of ${list}.`;
}

export function sheetCard(detail: Detail, rows: SensorView[], sensors: number): Content {
  const { on } = detail.plan;
  if (rows.length === 0) return null;
  const which =
    rows.length < on
      ? html`Of the ${grouped(on)} working sensors, the ${grouped(rows.length)} that run out first; <code>deployments.csv</code> lists them all.`
      : 'Every working sensor, in order along the barrier.';
  const idle =
    sensors > on &&
    ` The ${sensors - on === 1 ? 'other stays where it is' : `other ${grouped(sensors - on)} stay where they are`}, switched off.`;
  return card(
    'Where each sensor goes',
    [which, idle, stretchNote(detail), unitNote(detail)],
    table(sheetColumns(detail, rows), rows, { sortable: rows.length <= MAX_SORTABLE }),
    html`<div class="minor key">${legend(ENERGY_KEYS)}</div>`,
  );
}

type FailureRow = Failure & { id: string };

function failureColumns(detail: Detail, rows: FailureRow[]): (Column<FailureRow> | false)[] {
  const { units, size, extent } = writerOf(detail);
  const anyStandIn = rows.some((row) => row.standIn !== undefined);
  const opens = detail.scene?.coverage === 1 ? 'This opens' : 'This is a watcher short';
  return [
    { title: 'If this fails', kind: 'text', cell: (row) => row.id },
    {
      title: withUnit(opens, units.length),
      kind: 'number',
      cell: (row) => (row.opens.pieces > 0 ? extent(row.opens) : 'nothing'),
      key: (row) => rows.indexOf(row),
    },
    {
      title: withUnit('Length', units.length),
      kind: anyStandIn ? 'number minor' : 'number',
      cell: (row) => size(row.opens.length),
      key: (row) => row.opens.length,
    },
    anyStandIn && {
      title: 'Stand\u2011in',
      kind: 'text',
      cell: (row) => row.standIn?.id ?? (row.opens.pieces > 0 ? 'none' : '–'),
    },
    anyStandIn && {
      title: withUnit('It travels', units.length),
      kind: 'number minor',
      cell: ({ standIn }) => (standIn ? size(standIn.travel) : '–'),
      key: (row) => row.standIn?.travel ?? null,
    },
    anyStandIn && {
      title: 'It holds for',
      kind: 'number',
      cell: ({ standIn }) => (standIn ? timeText(standIn.lasts, units) : '–'),
      key: (row) => row.standIn?.lasts ?? null,
    },
  ];
}

function failureVerdict({ plan, scene, units = {} }: Detail, rows: FailureRow[], sensors: number): string {
  const coverage = scene?.coverage ?? 1;
  const opening = rows.filter((row) => row.opens.pieces > 0);
  const widest = distanceText(Math.max(0, ...opening.map((row) => row.opens.length)), units, true);
  const effect =
    coverage > 1
      ? `No one failure opens the barrier, but up to ${widest} of it is left with ${counted(coverage - 1, 'watcher')}.`
      : `One failure opens up to ${widest} of the barrier.`;
  const held = opening.filter((row) => row.standIn !== undefined).length;
  if (sensors === plan.on) return `${effect} No sensor is idle, so none can stand in.`;
  if (held === 0) return `${effect} No idle sensor could hold such a stretch alone.`;
  const share = held === opening.length ? 'every case' : `${grouped(held)} of these ${counted(opening.length, 'case')}`;
  return `${effect} An idle sensor could hold the stretch in ${share}. The table names the one that would last longest, counted from when it sets out.`;
}

export function failureCard(detail: Detail, sheet: SensorView[], sensors: number): Content {
  const rows = sheet.flatMap(({ id, failure }) => (failure === undefined ? [] : { id, ...failure }));
  if (rows.length === 0) return null;
  const leftOut =
    rows.length < detail.plan.on &&
    `Of the ${grouped(detail.plan.on)} working sensors, this looks at the ${grouped(rows.length)} that run out first. `;
  const pointer =
    detail.scene?.coverage === 1 &&
    html` For a plan that no one failure can open, solve with <code>coverage: 2</code> (<code>--coverage 2</code>)${detail.order === 'given' && ' and a free order'}.`;
  return card(
    'What if one fails?',
    [leftOut, failureVerdict(detail, rows, sensors), pointer, unitNote(detail)],
    table(failureColumns(detail, rows), rows, { sortable: rows.length <= MAX_SORTABLE }),
  );
}
