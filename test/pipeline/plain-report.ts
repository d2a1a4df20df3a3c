import { vi } from 'vitest';

// Drawing charts would take most of these tests' time. format-1.test.ts goes through the real report.
vi.mock('../../lib/report/render.js', () => ({
  renderReport: vi.fn((input: object) => JSON.stringify(input)),
  sweepCharts: () => [],
}));
