import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import type { Problem } from '../../lib/model/problem.js';
import { toEntry } from '../../lib/model/validate.js';
import { renderReport, sweepCharts } from '../../lib/report/render.js';
import { lasting, scratchFolder } from '../infra/support.js';
import { problemsOf } from '../sweeps/helpers.js';
import { inspectLayout } from './layout.js';
import { batchPage, digestOf, FENCE, sweepPage, sweepRun } from './pages.js';
import { blob, PIECES, pageOf, planted, YARD } from './sites.js';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);
if (executablePath === undefined) {
  process.stderr.write('SKIPPED: the report in a browser. There is no chromium; .ci/steps/10-chromium installs it.\n');
}

/** The pixels between the margins of a printed page. */
const A4_WIDTH = 688;

const folder = await scratchFolder();

describe.skipIf(executablePath === undefined)('the report in Chromium', () => {
  let browser: Browser;
  let tab: Page;
  let events: string[];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
    tab = await browser.newPage({ offline: true });
    tab.on('request', (request) => events.push(request.url()));
    tab.on('console', (message) => events.push(message.text()));
    tab.on('pageerror', (error) => events.push(error.message));
    tab.on('dialog', (dialog) => events.push(dialog.message()) && dialog.dismiss());
  });
  afterAll(() => browser.close());

  /** Opens a page from a file. The test fails if it asks for anything else, logs, throws or opens a dialog. */
  async function open(source: string, name = 'report.html'): Promise<Page> {
    const url = pathToFileURL(join(folder, name));
    writeFileSync(url, source);
    const seen: string[] = [];
    events = seen;
    onTestFinished(() => expect(seen).toEqual([url.href]));
    await tab.goto(url.href);
    await tab.setViewportSize({ width: 1200, height: 800 });
    await tab.emulateMedia({ media: null, colorScheme: 'light' });
    return tab;
  }

  const [large] = problemsOf({ family: 'scatter', sensors: 700, moveCost: 20, alpha: 2, order: 'given' });
  const baselines = ['starting-order', 'even', 'static'];
  const grid = { sensors: [5, 10, 20], moveCost: [0, 'static'], alpha: [1, 2], seeds: 2 };
  const longName = (i: number) => `WWW Überwachungsroboter 監視 ${i}`;
  const pages = {
    'a line': [() => batchPage([FENCE]), 5],
    'a large fleet on a line': [() => batchPage([toInstance(large)]), 8],
    'a site of 4': [() => batchPage([YARD]), 4],
    'a ring of 50': [() => pageOf(planted({ barrier: blob(40), working: 34, idle: 14, posts: 2 })), 3],
    'a ring of 5,000': [() => pageOf(planted({ barrier: blob(400), working: 450, idle: 4550 })), 3],
    'a barrier in pieces, watched twice': [
      () => pageOf(planted({ barrier: PIECES, working: 12, idle: 4, posts: 1, coverage: 2, name: longName })),
      3,
    ],
    'an infeasible site': [() => batchPage([{ ...YARD, sensors: YARD.sensors.slice(0, 1) }]), 3],
    'a batch': [() => batchPage([{ ...FENCE, id: 'w'.repeat(300) }, { id: 'broken' }, { ...FENCE, length: 13 }]), 5],
    'a sweep': [() => sweepPage(grid), 7],
    'a sweep with baselines': [() => sweepPage({ ...grid, baselines }), 9],
  } as const;

  test.each(Object.keys(pages))('%s fits a desk, a phone and paper, and no label overlaps or is cut', async (name) => {
    const [make, pictures] = pages[name];
    const page = await open(make());
    for (const width of [1200, 910, 700, 390]) {
      await page.setViewportSize({ width, height: 800 });
      expect({ width, ...(await inspectLayout(page)) }).toMatchObject({ width, faults: [], pictures });
    }
    await page.setViewportSize({ width: A4_WIDTH, height: 800 });
    await page.emulateMedia({ media: 'print' });
    const printed = await inspectLayout(page);
    expect(printed.faults).toEqual([]);
    expect(printed.labels).toBeGreaterThan(10);
  });

  test('the inspection finds labels that overlap or are cut, and a table that is too wide', async () => {
    const texts = '<text x="50" y="30">one</text><text x="55" y="30">two</text><text x="-9" y="60">three</text>';
    const source = batchPage([FENCE]).replaceAll('font-size="12">', `font-size="12">${texts}`);
    const page = await open(source.replace('<table>', '<table style="width:2000px">'));
    const { faults } = await inspectLayout(page);
    expect(faults).toEqual(expect.arrayContaining(['overlap: one and two', 'cut: three']));
    expect(faults.join()).toContain('too wide: scroll');
  });

  test("a sweep's chart opens as a file of its own", async () => {
    for (const spec of [grid, { sensors: 5, moveCost: 1, alpha: 1, seeds: 30, baselines }]) {
      for (const { name, svg } of sweepCharts(sweepRun(spec))) {
        expect(await inspectLayout(await open(svg, name))).toMatchObject({ faults: [], pictures: 1 });
      }
    }
  });

  test('the map is to scale, with north up', async () => {
    // At 60° north, 0.002° of longitude is 111.6 m and 0.002° of latitude 222.8 m.
    const barrier = [
      [10, 60],
      [10.002, 60],
      [10.002, 60.002],
    ];
    const sensors = [{ id: 'north', lon: 10.002, lat: 60.002, battery: 9, radius: 400 }];
    const page = await open(batchPage([{ barrier, sensors, moveCost: 'static', alpha: 1 }]));
    const map = page.locator('.map svg:visible').first();
    const boxOf = (selector: string) =>
      map.locator(selector).evaluate((shape) => shape.getBoundingClientRect().toJSON());
    const [fence, bar, label] = [await boxOf('.barrier'), await boxOf('.scale'), await boxOf('text:text-is("north")')];
    const metres = Number.parseFloat((await map.getByText(/^\d+\sm$/).textContent()) ?? '');
    expect([fence.width, fence.height].map((pixels) => (pixels * metres) / bar.width)).toEqual(
      [111.6, 222.8].map((side) => expect.closeTo(side, 0)),
    );
    expect(Math.hypot(label.x + label.width / 2 - fence.right, label.y - fence.top)).toBeLessThan(50);
  });

  test("it follows the reader's dark mode, but prints light, unfolded and with every row", async () => {
    const site = planted({ barrier: blob(40), working: 60 });
    const page = await open(pageOf(site, site));
    const brightness = async (selector: string, property: string) => {
      const color = await page.evaluate(`getComputedStyle(document.querySelector('${selector}')).${property}`);
      return Number((color as string).match(/\d+/g)?.[1]);
    };
    const isLight = async () => [
      (await brightness('body', 'backgroundColor')) > 200,
      (await brightness('.map rect', 'fill')) > 200,
      (await brightness('.map .barrier', 'stroke')) < 100,
      (await brightness('h1', 'color')) < 100,
    ];
    const hiddenRows = () =>
      page.locator('details tbody tr').evaluateAll((rows) => {
        const bottom = (element) => element.getBoundingClientRect().bottom;
        return rows.filter((row) => !row.checkVisibility() || bottom(row) > bottom(row.closest('.scroll')) + 1).length;
      });
    expect(await isLight()).toEqual([true, true, true, true]);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await isLight()).toEqual([false, false, false, false]);
    expect(await hiddenRows()).toBeGreaterThan(120);
    await page.emulateMedia({ media: 'print' });
    expect(await isLight()).toEqual([true, true, true, true]);
    expect(await hiddenRows()).toBe(0);
  });

  test('a lane is drawn over the stretch that its sensor covers', async () => {
    const barrier = (await open(batchPage([FENCE]))).locator('.chart svg:visible').nth(1);
    const middleOf = async (label: string) => {
      const box = await barrier.getByText(label, { exact: true }).boundingBox();
      return (box?.x ?? Number.NaN) + (box?.width ?? 0) / 2;
    };
    const [start, end] = [await middleOf('0'), await middleOf('10')];
    const boxes = await barrier
      .locator('path[stroke-width="0.75"]')
      .evaluateAll((paths) => paths.map((path) => path.getBoundingClientRect().toJSON()));
    const ends = boxes.flatMap(({ left, right }) => [left, right].map((x) => (10 * (x - start)) / (end - start)));
    expect(ends).toEqual([0, 4, 4, 10].map((position) => expect.closeTo(position, 1)));
  });

  test('the table starts with problems, sorts by number and opens an instance', async () => {
    const instances = [9, 1000, 20].map((lifetime) => lasting(lifetime, { id: `t${lifetime}` }));
    const page = await open(batchPage([...instances, { ...FENCE, length: 13 }, { id: 'broken' }]));
    const table = page.locator('table').first();
    const ids = async () => (await table.locator('td.text').allInnerTexts()).map((text) => text.split(/\s/)[0]);
    expect(await ids()).toEqual(['broken', 'fence', 't9', 't1000', 't20']);
    await table.getByRole('button', { name: 'Lifetime' }).click();
    expect(await ids()).toEqual(['fence', 't9', 't20', 't1000', 'broken']);
    await table.getByRole('button', { name: 'Lifetime' }).click();
    expect(await ids()).toEqual(['t1000', 't20', 't9', 'fence', 'broken']);
    expect(await page.locator('#instance-3').isVisible()).toBe(false);
    await table.getByRole('link', { name: 't20' }).click();
    await page.locator('#instance-3').waitFor({ timeout: 5000 });
  });

  test("users' text stays text", async () => {
    const id = '"></title></svg><img src=x onerror=alert(1)>&lt;';
    const names = ['<i>&amp;</i>', '{a|b}{c} $& $1', '<style>"\'</style>'];
    const sensors = FENCE.sensors.map((sensor, i) => ({ ...sensor, id: names[i] }));
    const page = await open(
      batchPage(
        [
          { ...FENCE, id, sensors },
          { ...FENCE, alpha: id },
        ],
        id,
      ),
    );
    expect(await page.title()).toBe(`${id} – picket`);
    expect(await page.locator('h1, td a, summary h3').allTextContents()).toEqual([id, id, id]);
    expect(await page.locator('td small').textContent()).toContain('<img src=x onerror=alert(1)>');
    const labels = await page.locator('.chart svg:visible').nth(1).locator('text').allTextContents();
    expect(labels).toEqual(expect.arrayContaining(names));
    expect(await page.locator('img, svg i, body style').count()).toBe(0);
  });

  test("users' text stays text on a map, in units and in notices", async () => {
    const names = ['<i>&amp;</i>', '</title><img>', '"><img src=x>', '</svg><i>'];
    const sensors = YARD.sensors.map((sensor, i) => ({ ...sensor, id: names[i] }));
    const entry = toEntry({ ...YARD, sensors });
    (entry.problem as Problem).units = { length: '<img>', energy: '"><i>', time: '</p><img>' };
    const notice = 'Ignored the column "<img src=x onerror=alert(1)>".';
    const page = await open(renderReport({ name: '', digest: digestOf([entry]), notices: [notice] }));
    const labels = await page.locator('.map svg:visible text').allTextContents();
    expect(labels).toEqual(expect.arrayContaining(names.slice(0, 3)));
    expect(await page.locator('td.text').allTextContents()).toEqual(expect.arrayContaining(names));
    expect(await page.locator('.notes li').first().textContent()).toBe(notice);
    expect(await page.locator('img, i:not(td > i:empty)').count()).toBe(0);
  });
});
