// Sets a map's labels one after another, each where it covers nothing and is least likely to be misread.
import type { Point } from '../../model/site.js';
import { type Content, html } from '../page/markup.js';
import { FONT_SIZE, pixel, textWidth } from './chart.js';

export interface Label {
  text: string;
  at: Point;
  /** The bearing in radians from its point at which it would best stand. */
  bearing: number;
  color: string;
  /** A notable label is bold, and goes as far from its point as it must. */
  isNotable: boolean;
}

type Box = [left: number, top: number, right: number, bottom: number];

/** The side in pixels of the squares in which what has been drawn is recorded. */
const CELL = 2;
/** What a square holds: a thin line that a label may cover if it must, or something that it may not. */
const [CROSSED, TAKEN] = [1, 2];
/** How far from its point a label may stand. Past `LEADER` a line joins the two. */
const GAPS = [9, 13, 20, 28];
const NOTABLE_GAPS = [11, 20, 28, 40, 56, 76];
const LEADER = 16;
const BEARINGS = 16;
/** To cover a thin line is as bad as to stand this many pixels farther away. */
const CROSSING_COST = 9;

export const towards = ([x, y]: Point, bearing: number, distance: number): Point => [
  pixel(x + distance * Math.cos(bearing)),
  pixel(y + distance * Math.sin(bearing)),
];

const distanceTo = ([left, top, right, bottom]: Box, [x, y]: Point): number =>
  Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));

export class Labeller {
  private readonly columns: number;
  private readonly cells: Uint8Array;
  private readonly rivals: Point[] = [];
  private readonly placed: Box[] = [];

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.columns = Math.ceil(width / CELL) + 1;
    this.cells = new Uint8Array(this.columns * (Math.ceil(height / CELL) + 1));
  }

  /** Raises the squares under a box to `level`, and returns the highest level that was there. */
  private mark([left, top, right, bottom]: Box, level = 0): number {
    const cell = (value: number, most: number) => Math.floor(Math.max(0, Math.min(most, value)) / CELL);
    const [first, last] = [cell(left, this.width), cell(right, this.width)];
    let highest = 0;
    for (let row = cell(top, this.height); row <= cell(bottom, this.height); row++) {
      for (let k = row * this.columns + first; k <= row * this.columns + last; k++) {
        highest = Math.max(highest, this.cells[k]);
        this.cells[k] = Math.max(level, this.cells[k]);
      }
    }
    return highest;
  }

  private markPath(path: Point[], reach: number, level: number): void {
    for (const [i, [toX, toY]] of path.entries()) {
      const [fromX, fromY] = path[Math.max(0, i - 1)];
      const steps = Math.ceil(Math.hypot(toX - fromX, toY - fromY) / Math.max(CELL, reach)) || 1;
      for (let step = 1; step <= steps; step++) {
        const [x, y] = [fromX + ((toX - fromX) * step) / steps, fromY + ((toY - fromY) * step) / steps];
        this.mark([x - reach, y - reach, x + reach, y + reach], level);
      }
    }
  }

  /** No label comes within `reach` of this path or point. */
  keepClear(path: Point[], reach: number): void {
    this.markPath(path, reach, TAKEN);
  }

  /** A label goes a little out of its way to leave this path free. */
  avoid(path: Point[]): void {
    this.markPath(path, 0, CROSSED);
  }

  /** A point whose name a label beside it would be taken for. */
  addRival(point: Point): void {
    this.rivals.push(point);
  }

  private bestSpot({ text, at, bearing, isNotable }: Label): { box: Box; angle: number; gap: number } | undefined {
    const [halfWidth, halfHeight] = [textWidth(text, isNotable) / 2 + 2, FONT_SIZE / 2 + 1.5];
    let best: { box: Box; angle: number; gap: number; cost: number } | undefined;
    for (const gap of isNotable ? NOTABLE_GAPS : GAPS) {
      for (let turn = 0; turn < BEARINGS && gap + turn / 4 < (best?.cost ?? Infinity); turn++) {
        const angle = bearing + ((turn % 2 ? 1 : -1) * Math.ceil(turn / 2) * 2 * Math.PI) / BEARINGS;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const toEdge = 1 / Math.max(Math.abs(cos), Math.abs(sin));
        const [x, y] = [at[0] + (gap + halfWidth * toEdge) * cos, at[1] + (gap + halfHeight * toEdge) * sin];
        const box: Box = [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight];
        if (box[0] < 3 || box[1] < 3 || box[2] > this.width - 3 || box[3] > this.height) continue;
        const level = this.mark(box);
        const cost = gap + turn / 4 + level * CROSSING_COST;
        if (level === TAKEN || cost >= (best?.cost ?? Infinity)) continue;
        const own = distanceTo(box, at);
        const isRival = (point: Point) =>
          Math.hypot(point[0] - at[0], point[1] - at[1]) > 3 && distanceTo(box, point) < own + 2;
        if (gap > LEADER ? !this.crossesLabel(at, angle, gap) : !this.rivals.some(isRival))
          best = { box, angle, gap, cost };
      }
    }
    return best;
  }

  private crossesLabel(at: Point, angle: number, gap: number): boolean {
    const steps = Array.from({ length: Math.floor(gap / 4) }, (_, k) => towards(at, angle, 4 * (k + 1)));
    return this.placed.some((box) => steps.some((point) => distanceTo(box, point) === 0));
  }

  /** The label's shapes, or nothing if it finds no room. */
  place(label: Label): Content {
    const spot = this.bestSpot(label);
    if (spot === undefined) return null;
    const { text, at, color, isNotable } = label;
    const { box, angle, gap } = spot;
    this.mark(box, TAKEN);
    this.placed.push(box);
    const leader = gap > LEADER && [towards(at, angle, 4), towards(at, angle, gap)];
    if (leader) this.keepClear(leader, 1);
    return html`${leader && html`<path d="M${leader.flat().join(' ')}" stroke="${color}" stroke-width=".75"/>`}<text
      x="${pixel((box[0] + box[2]) / 2)}" y="${pixel((box[1] + box[3]) / 2 + 4)}" fill="${color}"${isNotable && html` font-weight="bold"`}>${text}</text>`;
  }
}
