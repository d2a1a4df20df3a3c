import type { Page } from 'playwright-core';

/** Runs in the page. It is text, so that no compiler adds helpers that the page lacks. */
const INSPECT = `(() => {
  const faults = [];
  const shown = (selector, root = document) => [...root.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  const overlap = (a, b) => Math.min(Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
  const pictures = shown('.chart svg, svg:root');
  let labels = 0;
  for (const picture of pictures) {
    const frame = picture.getBoundingClientRect();
    const boxes = [...picture.querySelectorAll('text')].map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels += boxes.length;
    if (12 * picture.getScreenCTM().a < 9.5) faults.push('small text in ' + picture.closest('.chart').ariaLabel);
    for (const [i, [text, box]] of boxes.entries()) {
      if (Math.min(box.left - frame.left, box.top - frame.top, frame.right - box.right, frame.bottom - box.bottom) < -1) faults.push('cut: ' + text);
      for (const [other, second] of boxes.slice(i + 1)) if (overlap(box, second) > 1) faults.push('overlap: ' + text + ' and ' + other);
    }
  }
  for (const box of shown('html, .card, .scroll, .tiles > div')) {
    if (box.scrollWidth > box.clientWidth + 1) faults.push('too wide: ' + box.className + ' ' + box.textContent.trim().slice(0, 40));
  }
  return { faults, pictures: pictures.length, labels };
})()`;

/** What is cut off, overlaps, is too small to read or would scroll sideways, and how much was looked at. */
export function inspectLayout(page: Page): Promise<{ faults: string[]; pictures: number; labels: number }> {
  return page.evaluate(INSPECT);
}
