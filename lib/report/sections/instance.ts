// One instance, from what a manager needs to what a specialist does.
import { counted, grouped } from '../../model/text.js';
import { barrierChart, batteryChart, densityChart, ENERGY_KEYS, rangeChart, stripChart } from '../charts/barrier.js';
import { WIDTHS } from '../charts/chart.js';
import { type Bar, bracketChart, comparisonChart } from '../charts/lifetimes.js';
import { isPanorama, sampleNote, sceneKeys, siteMap } from '../charts/map.js';
import { type Row, rowGap } from '../digest.js';
import {
  type Content,
  card,
  chips,
  html,
  type Key,
  legend,
  type Markup,
  type Tile,
  tiles,
  titled,
} from '../page/markup.js';
import { COLORS } from '../page/style.js';
import { distanceText, figure, gapText, percent, timePhrase, timeText } from '../page/text.js';
import type { DeploymentSummary, Slice } from '../summary/deployment.js';
import type { Alternative, Detail } from '../summary/detail.js';
import type { Scene } from '../summary/scene.js';
import { failureCard, sheetCard, sheetRows } from './sensors.js';

const NOT_RECORDED =
  'The results leave this deployment out. A sweep keeps deployments if its spec has "deployments": true.';

/** With fewer sensors than this, a count per slice is ragged, and looks like holes in the cover. */
const MIN_FOR_PROFILES = 600;

const isSite = ({ scene }: Detail): boolean => scene !== undefined && scene.kind !== 'line';

function whoRunsOut({ on, dyingFirst, firstToDie }: DeploymentSummary): Content {
  if (dyingFirst === 0) return null;
  if (dyingFirst === on && on > 1)
    return `; then ${on === 2 ? 'both' : `all ${grouped(on)}`} working sensors run out together`;
  const [first, second] = firstToDie.map(({ id }) => html`${/^\d+$/.test(id) && 'sensor\u00a0'}<em>${id}</em>`);
  if (dyingFirst === 1) return html`; ${first} runs out first`;
  return html`; ${first} and ${dyingFirst === 2 ? second : counted(dyingFirst - 1, 'other')} run out first`;
}

/** One plain sentence, and under it how sure that is. */
function verdict(row: Row, detail: Detail): Markup {
  const coverage = detail.scene?.coverage ?? 1;
  const times = coverage === 1 ? '' : coverage === 2 ? ' twice over' : ` ${coverage} times over`;
  const rule = `in which each sensor moves once${isSite(detail) ? ', to a point on the barrier' : ''}${detail.order === 'given' ? ' and keeps its place in the order' : ''}`;
  const pause = isSite(detail) ? ',' : '';
  const bound = timePhrase(row.upperBound ?? 0, detail.units ?? {}, 'up');
  const say = (sentence: Content, proof: Content) => html`<div><p class="verdict">${sentence}</p><p>${proof}</p></div>`;
  if (row.status === 'infeasible') {
    return say(`These sensors cannot cover the barrier${times}.`, `It is proven that there is no plan ${rule}.`);
  }
  if (!row.lifetime) {
    const mend = html`a larger <code>timeLimit</code> may find one.`;
    return say(
      'No plan was found in the time allowed.',
      html`No plan ${rule}${pause} lasts longer than ${bound}; ${mend}`,
    );
  }
  const gap = rowGap(row) ?? 0;
  const proof =
    row.status === 'optimal' && gap < 1e-4
      ? `This is the best plan ${rule}. It is proven that none lasts longer.`
      : `This is the best plan that was found. It is proven that none ${rule}${pause} lasts longer than ${bound} (${percent(gap)} more).`;
  return say(
    html`The barrier stays covered${times} for ${timePhrase(row.lifetime, detail.units ?? {})}${whoRunsOut(detail.plan)}.`,
    proof,
  );
}

function barrierKind({ lines }: Scene): string {
  if (lines.length > 1) return counted(lines.length, 'line');
  return lines[0].isRing ? 'a closed ring' : 'one open line';
}

function headline(row: Row, detail: Detail): Markup {
  const { plan, isDeployed, scene, units = {} } = detail;
  const sensors = row.sensors ?? 0;
  const lengthTile = (title: string, value: number, remark: Content): Tile => [
    title,
    distanceText(value, units),
    units.length === undefined ? ['length units', remark && ['; ', remark]] : remark,
  ];
  const barrier = lengthTile('Barrier', detail.length, scene && isSite(detail) && barrierKind(scene));
  if (!isDeployed) {
    const open = scene?.unwatched.reduce((sum, { from, to }) => sum + to - from, 0) ?? 0;
    return tiles([barrier, ['Sensors', grouped(sensors)], open > 0 && lengthTile('Cannot be watched', open, null)]);
  }
  const { moving, sensing, left } = plan.energy;
  const share = (part: number) => percent(Math.round((1000 * part) / (moving + sensing + left)) / 1000);
  return tiles([
    barrier,
    [
      'Sensors working',
      `${grouped(plan.on)} of ${grouped(sensors)}`,
      plan.moved === 0 ? 'none has to move' : `${grouped(plan.moved)} ${plan.moved === 1 ? 'has' : 'have'} to move`,
    ],
    plan.travel !== undefined &&
      lengthTile('Total travel', plan.travel.total, `longest ${distanceText(plan.travel.longest, units)}`),
    ['Energy left at the end', share(left), html`sensing takes ${share(sensing)},<br>moving ${share(moving)}`],
  ]);
}

/** The map or the strip, the sentence and the headline figures. */
function opening(row: Row, detail: Detail): Markup {
  const { scene, isDeployed, units = {} } = detail;
  const remark = row.note ?? (row.lifetime !== 0 && !isDeployed && NOT_RECORDED);
  const words = [
    verdict(row, detail),
    remark && html`<p class="callout">${remark}${/[\p{L}\d]$/u.test(remark) && '.'}</p>`,
    headline(row, detail),
  ];
  if (scene === undefined) return html`<section class="card">${words}</section>`;
  const strip = stripChart(scene, units);
  if (scene.kind === 'line') {
    const sample = sampleNote(scene) && html`<p class="caption">${sampleNote(scene)}</p>`;
    return html`<section class="card"><figure>${strip}${legend(sceneKeys(scene))}${sample}</figure>${words}</section>`;
  }
  const top = isPanorama(scene)
    ? [siteMap(scene, units, WIDTHS.full), words]
    : html`<div class="columns uneven">${siteMap(scene, units, WIDTHS.major)}<div class="stack">${words}</div></div>`;
  const straight =
    (isDeployed || scene.unwatched.length > 0) &&
    html`<div class="ruled">${titled('The whole barrier, laid out straight', null, strip)}</div>`;
  return html`<section class="card">${top}${straight}</section>`;
}

const START: Key = ['start', COLORS.ink, 'ring'];

function profiles(slices: Slice[], { length, isDeployed, units = {} }: Detail): Markup {
  const keys = legend([['start', COLORS.spare], isDeployed && ['end up sensing', COLORS.blue, 'line']]);
  const density = titled(
    `Sensors per 1/${slices.length} of the barrier`,
    null,
    keys,
    densityChart(slices, length, units),
  );
  const rangeKeys = legend([
    ['mean', COLORS.blue, 'line'],
    ['least to greatest', COLORS.paleBlue],
  ]);
  const range = (title: string, field: 'move' | 'radius') =>
    titled(title, null, rangeKeys, rangeChart(slices, length, field, units));
  const ranges = isDeployed && [range('Move (rightwards is positive)', 'move'), range('Radius', 'radius')];
  return html`<div class="columns thirds">${density}${ranges}</div>`;
}

function deployedLanes({ plan, length, units = {} }: Detail, sensors: number): Markup {
  const { lanes } = plan;
  const isCloseUp = plan.stretches !== null;
  const window: [number, number] = [0, length];
  if (isCloseUp) {
    window[0] = Math.max(0, Math.min(...lanes.map((lane) => lane.y - lane.radius)));
    window[1] = Math.min(length, Math.max(...lanes.map((lane) => lane.y + lane.radius)));
  }
  const marksFirst = lanes.some((lane) => lane.radius > 0 && !lane.diesFirst);
  const keys = legend([
    START,
    ['destination', COLORS.ink, 'dot'],
    ['watched', COLORS.paleBlue],
    marksFirst && ['runs out first', COLORS.paleAmber],
    lanes.some((lane) => lane.radius === 0) && ['idle', COLORS.idle, 'dot'],
  ]);
  const barrier = barrierChart(lanes, { window, isCloseUp, isDeployed: true, marksFirst }, WIDTHS.major, units);
  const closeUp = html`<p class="caption">The ${lanes.length} working sensors around the first to run out; the other
    ${grouped(sensors - lanes.length)} are left out here. A line that runs off the edge started farther away.</p>`;
  return html`<div><div class="columns uneven">
    ${titled(isCloseUp ? 'The moves, close up' : 'The moves', null, keys, barrier)}
    ${titled('The batteries', null, legend(ENERGY_KEYS), batteryChart(lanes, units))}</div>${isCloseUp && closeUp}</div>`;
}

/** On a straight barrier, a lane for each sensor. Without a deployment they show how far each can reach. */
function lanesCard(detail: Detail, sensors: number): Content {
  const { plan, isDeployed, length, scene, units = {} } = detail;
  const hasProfiles = sensors >= MIN_FOR_PROFILES || scene === undefined;
  const overview = plan.stretches !== null && hasProfiles && profiles(plan.stretches, detail);
  if (plan.lanes.length === 0) return overview && card('Along the barrier', null, overview);
  if (isDeployed) return card('Along the barrier', null, deployedLanes(detail, sensors), overview);
  const hasReach = plan.lanes.some((lane) => lane.reach !== undefined);
  const keys = legend([START, hasReach && ['within reach, if the whole battery went on moving', COLORS.spare]]);
  const look = { window: [0, length] as [number, number], isCloseUp: false, isDeployed, marksFirst: false };
  return card(
    'Where the sensors start',
    null,
    html`<figure>${keys}${barrierChart(plan.lanes, look, WIDTHS.full, units)}</figure>`,
  );
}

function comparison(row: Row, detail: Detail): Markup {
  const { ifNobodyMoved, ifMovingWereFree, units = {} } = detail;
  const bar = (label: string, alternative: Alternative | null, color: string, prefix = 'at least '): Bar[] => {
    if (alternative === null) return [];
    const { status, lifetime } = alternative;
    const text = (status === 'feasible' ? prefix : '') + timeText(lifetime, units);
    return [
      {
        label,
        value: lifetime,
        color,
        text: lifetime > 0 ? text : status === 'infeasible' ? 'no cover' : 'none found',
      },
    ];
  };
  const bars = [
    ...bar('If nobody moved', ifNobodyMoved, COLORS.idle),
    ...bar('As planned', { status: row.status, lifetime: row.lifetime ?? 0 }, COLORS.blue, ''),
    ...bar('If moving were free', ifMovingWereFree, COLORS.idle),
  ];
  const caption = [
    `The lifetime of the same fleet${detail.order === 'given' ? ' in the same order' : ''}`,
    units.time === undefined ? ', in time units.' : '.',
    isSite(detail) &&
      ifNobodyMoved !== null &&
      ' A sensor that does not move watches as a post does, in a circle round its start.',
    bars.length < 3 && ' A comparison that would take long to solve is left out.',
  ];
  return titled('What moving is worth', caption, comparisonChart(bars));
}

function bracket({ rounds, units = {} }: Detail): Markup {
  const title = 'How the bracket closed';
  const last = rounds.at(-1)?.round;
  if (last === undefined) return titled(title, 'The result holds no record of its rounds.');
  if (last === 0) return titled(title, 'It was settled from the start, and needed no search.');
  let caption = 'Each bar runs from the lifetime in hand to the proven bound.';
  const shown = rounds.filter(({ round }) => round > 0).length;
  if (shown < last) caption += ` Shown are ${shown} of ${counted(last, 'round')}.`;
  return titled(title, caption, bracketChart(rounds, units));
}

/** Whether the reader must take the upper bound on trust. */
function certification({ certificate, order, scene, units = {} }: Detail): Markup {
  const verify = html`<code>picket verify</code>`;
  const apart = 'with code that shares nothing with the solver';
  let text: Content;
  if (certificate) {
    const shows = `${counted(certificate.prices, 'price')} along the barrier, from which it follows that no plan lasts ${timePhrase(certificate.lifetime, units, 'up')}`;
    text = certificate.isTight
      ? html`The upper bound carries a certificate: ${shows}. ${verify} checks it ${apart}.`
      : html`The result carries a certificate for a weaker bound: ${shows}. ${verify} checks it ${apart}. The step from
          there to the upper bound rests on the solver’s own search.`;
  } else if (order === 'given' && (scene?.coverage ?? 1) === 1) {
    text = html`The upper bound needs no certificate: with the order given, ${verify} checks it in one pass, ${apart}.`;
  } else {
    const mend = certificate === false ? 'None was found.' : html`<code>--certify</code> asks for one.`;
    text = html`The upper bound carries no certificate, and rests on the solver’s own search. ${mend}`;
  }
  return titled('Can the bound be checked?', text);
}

/** The instance and its result under the names that the files use. */
function parameters(row: Row, detail: Detail): Markup {
  const { length, energy, time } = detail.units ?? {};
  const per = (top?: string, bottom?: string) => top && bottom && `${top}/${bottom}`;
  const power = per(energy, time);
  const items: [string, string | number | null | undefined, string?][] = [
    ['status', row.status],
    ['lifetime', row.lifetime, time],
    ['upperBound', row.upperBound, time],
    ['gap', row.lifetime ? gapText(rowGap(row)) : null],
    ['method', row.method],
    ['length', detail.length, length],
    ['moveCost', detail.moveCost, per(energy, length)],
    ['senseCost', detail.senseCost],
    ['alpha', detail.senseCost === 0 ? null : detail.alpha],
    ['sensePower', detail.sensePower, power === 'Wh/h' || power === 'J/s' ? 'W' : power],
    ['maxRadius', detail.maxRadius, length],
    ['radii', detail.radii],
    ['order', detail.order],
    ['coverage', detail.scene?.coverage],
  ];
  return chips(
    items.flatMap(([name, value, unit]): [string, string][] => {
      if (value === null || value === undefined) return [];
      return [[name, typeof value === 'string' ? value : figure(value, 7) + (unit ? ` ${unit}` : '')]];
    }),
  );
}

/** What the page takes for granted about an instance, to stand beside the readers' notices. */
export function assumptions(detail: Detail): string[] {
  const notes = [
    detail.units?.time === undefined &&
      'The input names no unit of time, so times are in its own: a battery divided by what sensing draws. With a battery in Wh and a sensing power in W, they would be in days and hours.',
    isSite(detail) && detail.plan.moved > 0 && 'Routes are straight lines over open ground, and take no time.',
  ];
  return notes.filter((note) => typeof note === 'string');
}

/** Everything about one instance but its name. Its tables have at most `mostRows`, and `notes` follow its opening. */
export function instanceCards(row: Row, detail: Detail, mostRows: number, notes?: Content): Markup {
  const sensors = row.sensors ?? 0;
  const rows = sheetRows(detail, mostRows);
  const search = html`<div class="columns">${comparison(row, detail)}${bracket(detail)}</div>`;
  return html`${opening(row, detail)}${notes}${sheetCard(detail, rows, sensors)}${failureCard(detail, rows, sensors)}
    ${lanesCard(detail, sensors)}${card('Behind the answer', null, search, certification(detail), parameters(row, detail))}`;
}
