import { counted, grouped } from '../../model/text.js';
import { barrierChart, batteryChart, densityChart, ENERGY_KEYS, rangeChart } from '../charts/barrier.js';
import { WIDTHS } from '../charts/chart.js';
import { type Bar, bracketChart, comparisonChart } from '../charts/lifetimes.js';
import { type Row, rowGap } from '../digest.js';
import {
  type Column,
  type Content,
  chips,
  html,
  type Key,
  legend,
  type Markup,
  table,
  tiles,
  titled,
} from '../page/markup.js';
import { COLORS } from '../page/style.js';
import { figure, gapText, percent } from '../page/text.js';
import type { DeploymentSummary, SensorView, Slice } from '../summary/deployment.js';
import type { Alternative, Detail } from '../summary/detail.js';

const START: Key = ['start', COLORS.ink, 'ring'];

function overview(stretches: Slice[], { length, isDeployed }: Detail): Markup {
  const keys: Key[] = [['start', COLORS.spare]];
  if (isDeployed) keys.push(['end up sensing', COLORS.blue, 'line']);
  const density = titled(
    `Sensors per 1/${stretches.length} of the barrier`,
    null,
    legend(keys),
    densityChart(stretches, length),
  );
  const range = (title: string, field: 'move' | 'radius', color: string) => {
    const shown = legend([
      ['mean', color, 'line'],
      ['least to greatest', `${color}29`],
    ]);
    return titled(title, null, shown, rangeChart(stretches, length, field));
  };
  const ranges = isDeployed && [
    range('Move (rightwards is positive)', 'move', COLORS.ink),
    range('Radius', 'radius', COLORS.blue),
  ];
  return html`<div class="columns thirds ruled">${density}${ranges}</div>`;
}

function lanesSection({ plan, length }: Detail, sensors: number): Markup {
  const { lanes } = plan;
  const isCloseUp = plan.stretches !== null;
  const window: [number, number] = [0, length];
  if (isCloseUp) {
    window[0] = Math.max(0, Math.min(...lanes.map((lane) => lane.y - lane.radius)));
    window[1] = Math.min(length, Math.max(...lanes.map((lane) => lane.y + lane.radius)));
  }
  const marksFirst = lanes.some((lane) => lane.radius > 0 && !lane.diesFirst);
  const keys: Key[] = [START, ['final position', COLORS.ink, 'dot'], ['covered', COLORS.paleBlue]];
  if (marksFirst) keys.push(['dies first', COLORS.paleAmber]);
  if (lanes.some((lane) => lane.radius === 0)) keys.push(['off', COLORS.idle, 'dot']);
  const barrier = barrierChart(lanes, { window, isCloseUp, isDeployed: true, marksFirst }, WIDTHS.major);
  const closeUp = html`<p class="caption">The ${lanes.length} working sensors around the first to die; the other
    ${grouped(sensors - lanes.length)} are left out here. A line that runs off the edge started farther away.</p>`;
  return html`<div class="ruled"><div class="columns uneven">
    ${titled(isCloseUp ? 'The barrier, close up' : 'The barrier', null, legend(keys), barrier)}
    ${titled('The batteries', null, legend(ENERGY_KEYS), batteryChart(lanes))}</div>${isCloseUp && closeUp}</div>`;
}

/** The pictures of where the sensors go and what that costs them; without a deployment, of where they start. */
export function deploymentSection(detail: Detail, sensors: number): Markup {
  const { plan, isDeployed, length } = detail;
  if (plan.stretches !== null)
    return html`${overview(plan.stretches, detail)}${isDeployed && lanesSection(detail, sensors)}`;
  if (isDeployed) return lanesSection(detail, sensors);
  const keys: Key[] = [START];
  if (detail.radii === 'fixed') keys.push(['within reach, if the whole battery went on moving', COLORS.spare]);
  const starts = barrierChart(
    plan.lanes,
    { window: [0, length], isCloseUp: false, isDeployed, marksFirst: false },
    WIDTHS.full,
  );
  return html`<div class="ruled">${titled('The barrier', null, legend(keys), starts)}</div>`;
}

const FIRST_TO_DIE: Column<SensorView>[] = [
  { title: 'Sensor', kind: 'text', cell: (sensor) => sensor.id },
  { title: 'Dies at', kind: 'number', cell: (sensor) => (sensor.lasts === null ? '–' : figure(sensor.lasts, 5)) },
  { title: 'Starts at', kind: 'number minor', cell: (sensor) => figure(sensor.x, 6) },
  { title: 'Goes to', kind: 'number', cell: (sensor) => figure(sensor.y, 6) },
  { title: 'Radius', kind: 'number', cell: (sensor) => (sensor.radius > 0 ? figure(sensor.radius) : 'off') },
  {
    title: 'Battery spent moving',
    kind: 'number minor',
    cell: ({ moving, sensing, left }) => `${(moving && (100 * moving) / (moving + sensing + left)).toFixed(1)}%`,
  },
];

export function firstToDieSection({ on, dyingFirst, firstToDie, lanes, stretches }: DeploymentSummary): Markup {
  const turn = (sensor: SensorView): number => (sensor.diesFirst ? 0 : (sensor.lasts ?? Number.MAX_VALUE));
  const rows = stretches === null ? lanes.toSorted((a, b) => turn(a) - turn(b)) : firstToDie;
  let caption = `${grouped(dyingFirst)} of the ${counted(on, 'working sensor')} ${dyingFirst === 1 ? 'runs' : 'run'} out first.`;
  if (dyingFirst === on)
    caption = on === 1 ? 'One sensor does all the work.' : `All ${grouped(on)} working sensors run out together.`;
  if (on > rows.length) caption += ` The table shows ${rows.length}.`;
  return html`<div class="ruled">${titled('Which sensors die first', caption, table(FIRST_TO_DIE, rows, { sortable: false }))}</div>`;
}

const NOT_RECORDED =
  'The results leave this deployment out. A sweep keeps deployments if its spec has "deployments": true.';

function headline(row: Row, { plan, isDeployed }: Detail): Markup {
  const sensors = row.sensors ?? 0;
  const gap = rowGap(row) ?? 0;
  const items: [Content, Content, Content?][] = [
    ['Lifetime', figure(row.lifetime ?? 0, 6), row.lifetime === 0 && 'no deployment'],
    row.status === 'infeasible'
      ? ['Upper bound', figure(row.upperBound ?? 0, 2), 'as good as 0']
      : ['Upper bound', figure(row.upperBound ?? 0, 6), row.lifetime !== 0 && `gap ${gapText(gap)}`],
  ];
  if (!isDeployed) return tiles([...items, ['Sensors', grouped(sensors)]]);
  const { moving, sensing, left } = plan.energy;
  const share = (part: number) => percent(Math.round((1000 * part) / (moving + sensing + left)) / 1000);
  return tiles([
    ...items,
    ['Sensors working', grouped(plan.on), `of ${grouped(sensors)}; ${grouped(plan.moved)} moved`],
    ['Energy spent sensing', share(sensing), `${share(moving)} moving, ${share(left)} left`],
  ]);
}

function parameters(row: Row, detail: Detail): Markup {
  const names = ['length', 'moveCost', 'senseCost', 'alpha', 'radii', 'order'] as const;
  const items = names.map((name): [string, string] => {
    const value = detail[name];
    return [name, typeof value === 'number' ? figure(value, 7) : value];
  });
  return chips(row.method === undefined ? items : [...items, ['method', row.method]]);
}

function comparison(row: Row, detail: Detail): Markup {
  const bar = (label: string, { status, lifetime }: Alternative, color: string): Bar => {
    const without = status === 'infeasible' ? 'no cover' : 'none found';
    return { label, value: lifetime, color, text: lifetime > 0 ? figure(lifetime, 5) : without };
  };
  const bound = row.upperBound ?? 0;
  const bars = [
    bar('If nobody moved', detail.ifNobodyMoved, COLORS.idle),
    bar('As planned', { status: row.status, lifetime: row.lifetime ?? 0 }, COLORS.blue),
    {
      label: 'Upper bound',
      value: row.status === 'infeasible' ? 0 : bound,
      text: figure(bound, row.status === 'infeasible' ? 2 : 5),
      color: COLORS.paleBlue,
    },
    bar('If moving were free', detail.ifMovingWereFree, COLORS.idle),
  ];
  const caption = `The same fleet${detail.order === 'given' ? ' in the same order' : ''}, at three costs of movement.`;
  return titled('The lifetime in context', caption, comparisonChart(bars));
}

function bracket({ rounds }: Detail): Markup {
  const title = 'How the bracket closed';
  const last = rounds.at(-1)?.round;
  if (last === undefined) return titled(title, 'The result holds no record of its rounds.');
  if (last === 0) return titled(title, 'It was settled from the start, and needed no search.');
  let caption = 'Each bar runs from the lifetime in hand to the proven bound.';
  const shown = rounds.filter(({ round }) => round > 0).length;
  if (shown < last) caption += ` Shown are ${shown} of ${counted(last, 'round')}.`;
  return titled(title, caption, bracketChart(rounds));
}

/** Everything about one instance but its name. */
export function instanceSection(row: Row, detail: Detail): Markup {
  const remark = row.note ?? (row.lifetime !== 0 && !detail.isDeployed && NOT_RECORDED);
  return html`${headline(row, detail)}${remark && html`<p class="callout">${remark}</p>`}${parameters(row, detail)}
    ${deploymentSection(detail, row.sensors ?? 0)}
    <div class="columns ruled">${comparison(row, detail)}${bracket(detail)}</div>
    ${detail.isDeployed && firstToDieSection(detail.plan)}`;
}
