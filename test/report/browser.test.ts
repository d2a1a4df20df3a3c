import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { toInstance } from '../../lib/model/instance.js';
import { lasting, scratchFolder } from '../infra/support.js';
import { problemsOf } from '../sweeps/helpers.js';
import { batchPage, FENCE, sweepPage } from './pages.js';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);
if (executablePath === undefined) {
  process.stderr.write('SKIPPED: the report in a browser. There is no chromium; .ci/steps/10-chromium installs it.\n');
}

const folder = await scratchFolder();

describe.skipIf(executablePath === undefined)('the report in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());

  /** Opens a page from a file. The test fails if it asks for anything else, logs, throws or opens a dialog. */
  async function open(source: string, width = 1200): Promise<Page> {
    const url = pathToFileURL(join(folder, 'report.html'));
    writeFileSync(url, source);
    const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
    const events: string[] = [];
    page.on('request', (request) => events.push(request.url()));
    page.on('console', (message) => events.push(message.text()));
    page.on('pageerror', (error) => events.push(error.message));
    page.on('dialog', (dialog) => events.push(dialog.message()) && dialog.dismiss());
    onTestFinished(async () => {
      await page.close();
      expect(events).toEqual([url.href]);
    });
    await page.goto(url.href);
    return page;
  }

  const [large] = problemsOf({ family: 'scatter', sensors: 500, moveCost: 20, alpha: 2, order: 'given' });
  const pages = {
    'an instance': [() => batchPage([FENCE]), 5],
    'a large fleet': [() => batchPage([toInstance(large)]), 5],
    'a batch': [() => batchPage([{ ...FENCE, id: 'w'.repeat(300) }, { id: 'broken' }, { ...FENCE, length: 13 }]), 5],
    'a sweep': [() => sweepPage({ sensors: [5, 10, 20], moveCost: [0, 'static'], alpha: [1, 2], seeds: 4 }), 7],
  } as const;

  test.each(Object.keys(pages))('%s fits a desk and a phone, with readable charts', async (name) => {
    const [make, charts] = pages[name];
    const page = await open(make());
    for (const width of [1200, 700, 360]) {
      await page.setViewportSize({ width, height: 800 });
      expect(await page.locator('.chart svg:visible').count()).toBe(charts);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
      const labels = await page
        .locator('.chart svg:visible text')
        .evaluateAll((texts) => texts.map((text) => text.getBoundingClientRect().toJSON()));
      expect(labels.length).toBeGreaterThan(20);
      expect(labels.filter(({ left, right, height }) => left < 0 || right > width || height < 10)).toEqual([]);
    }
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
});
