/** "0 0, 3 4" as a list of points. */
export const points = (text) => text.split(',').map((point) => point.trim().split(' ').map(Number));

/** A ring in the plane, with a capped sensor, a fixed one and a post. */
export const YARD = {
  id: 'yard',
  barrier: points('0 0, 180 0, 180 120, 0 120, 0 0'),
  moveCost: 0.3,
  senseCost: 0.0002,
  alpha: 2,
  sensors: [
    { id: 'a', x: 90, y: 60, battery: 120, maxRadius: 110 },
    { id: 'b', x: 95, y: 60, battery: 80, radius: 90, moveCost: 0.1, sensePower: 0.4 },
    { id: 'mast', x: -5, y: 130, battery: 300, maxRadius: 150, moveCost: 'static' },
  ],
};

/** A ring of about 521 m on the globe. */
export const FIELD = {
  id: 'field',
  barrier: points('8 48, 8.002 48, 8.002 48.001, 8 48.001, 8 48'),
  moveCost: 0.25,
  units: { energy: 'Wh', time: 'h' },
  sensors: [
    { id: 'r1', lon: 8.0005, lat: 48.0005, battery: 600, capacity: 600, radius: 140, sensePower: 0.9 },
    { id: 'r2', lon: 8.0015, lat: 48.0004, battery: 450, capacity: 900, radius: 130, sensePower: 1.4 },
    { id: 'r3', lon: 8.001, lat: 47.9995, battery: 20, capacity: 600, radius: 24, sensePower: 0.9 },
  ],
};

/** A plain line whose sensors differ. */
export const MIXED = {
  id: 'mixed',
  length: 100,
  moveCost: 1,
  senseCost: 0.01,
  alpha: 2,
  maxRadius: 25,
  sensors: [
    { x: 0, battery: 90, maxRadius: 30, moveCost: 0.5 },
    { x: 60, battery: 70, radius: 20, sensePower: 2 },
    { x: 90, battery: 40, moveCost: 'static' },
  ],
};
