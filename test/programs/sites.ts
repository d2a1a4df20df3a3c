// What the types promise for sites, mixed fleets and a result's status.
import { type ByStatus, decide, type Instance, type MixedFleet, type Result, type Site, solve, verify } from 'picket';

declare const line: Instance;
declare const either: Instance | Site;
declare const stored: ByStatus<Result>;

const ring = [
  [0, 0],
  [9, 0],
  [0, 9],
  [0, 0],
];
const sensors = [{ x: 1, y: 2, battery: 3, radius: 20 }];
const yard: Site = { barrier: ring, moveCost: 1, sensePower: 1, coverage: 2, sensors };
const field: Site = { barrier: [ring, ring], sensors: [{ lon: 8, lat: 48, battery: 1, moveCost: 'static' }] };
const mixed: MixedFleet = { sensePower: 1, sensors: [{ x: 0, battery: 1, moveCost: 2, maxRadius: 3 }] };

export function narrowed(): [number, number, number, number] | undefined {
  const result = solve(line);
  // @ts-expect-error It may have no deployment.
  result.sensors.length;
  if (result.status !== 'optimal') return undefined;
  return [result.lifetime, result.upperBound, result.travel, result.sensors[0].y];
}

export function onSites(): unknown {
  const result = solve(yard, { certify: true });
  if (result.status !== 'optimal' && result.status !== 'feasible') return result.certificate?.prices[0];
  const to: [number, number] = result.sensors[0].to;
  // @ts-expect-error A site's sensors have `from` and `to`.
  result.sensors[0].y;
  return [to, verify(yard, result).ok];
}

export const at: number | undefined = decide(field, 1).sensors?.[0].at;
export const y: number | undefined = solve(mixed).sensors?.[0].y;
export const untyped = solve({ barrier: ring, moveCost: 1, sensePower: 1, sensors }).sensors?.[0].from;
export const lifetime: number | null = solve(either).lifetime;
export const certified: number | null = verify(line, stored).certifiedBound;
export const kept: number = stored.status === 'optimal' ? stored.lifetime : 0;

// @ts-expect-error A site has no length of its own.
export const measured: Site = { ...yard, length: 3 };
// @ts-expect-error A site's order is free.
export const ordered: Site = { ...yard, order: 'given' };
