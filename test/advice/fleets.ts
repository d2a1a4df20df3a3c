import type { Site, SiteSensor } from '../../lib/index.js';
import { seededRandom } from '../../lib/model/random.js';

const BENT = [
  [0, 0],
  [40, 0],
  [40, 30],
  [70, 30],
];
const RING = [
  [0, 0],
  [30, 0],
  [30, 20],
  [0, 20],
  [0, 0],
];

/** Each is about 100 long. On the globe a unit of these points is a metre or so. */
export const GROUNDS = {
  line: { length: 100 },
  'given order': { length: 100, order: 'given' },
  'line watched twice': { length: 100, coverage: 2 },
  bent: { barrier: BENT },
  'two lines': {
    barrier: [
      BENT.slice(0, 2),
      [
        [0, 20],
        [60, 20],
      ],
    ],
  },
  posts: { barrier: BENT },
  ring: { barrier: RING },
  'ring watched twice': { barrier: RING, coverage: 2 },
  globe: {
    barrier: BENT.map(([x, y]) => [179.9997 + x / 1e5, -16 + y / 1e5]).map(([lon, lat]) => [
      lon > 180 ? lon - 360 : lon,
      lat,
    ]),
  },
};
export type Ground = keyof typeof GROUNDS;

/** A part-drained fleet of two models. Even seeds give fixed radii. */
export function fleetOn(ground: Ground, seed: number, count = 5): Site {
  const random = seededRandom(seed);
  const settings: Partial<Site> = GROUNDS[ground] as object;
  const sensors = Array.from({ length: count }, (_, i): SiteSensor => {
    const [capacity, radius] = i % 2 === 0 ? [100, 70 / count] : [160, 95 / count];
    const [x, y] = [(settings.barrier ? 40 : 100) * random(), 25 * random()];
    return {
      id: `s${i}`,
      ...(ground === 'globe' ? { lon: 179.9997 + x / 2e5, lat: -16 + y / 1e5 } : settings.barrier ? { x, y } : { x }),
      battery: capacity * (0.4 + 0.6 * random()),
      capacity,
      ...(seed % 2 === 0 && { radius: radius * (settings.coverage ?? 1) }),
      ...(ground === 'posts' && { moveCost: i === 0 ? 'static' : 0.5 + (i % 2) / 2 }),
    };
  });
  if (ground === 'given order') sensors.sort((a, b) => (a.x as number) - (b.x as number));
  return { ...settings, id: `${ground} ${seed}`, moveCost: 0.8, senseCost: 0.01, alpha: 2, sensors } as Site;
}
