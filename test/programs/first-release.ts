// A program written against picket 0.1.0. It must compile unchanged with every later release.
import {
  type Audit,
  type Decision,
  decide,
  InputError,
  type Instance,
  type Method,
  type PlacedSensor,
  type Result,
  type Sensor,
  type Settings,
  type SolveOptions,
  type Status,
  solve,
  verify,
} from 'picket';

interface Robot extends Sensor {
  model: string;
}
interface Fence extends Instance {
  sensors: Robot[];
}
interface Dated extends Result {
  day: string;
}

const fence: Fence = { moveCost: 'static', alpha: 2, sensors: [{ x: 0, battery: 1, model: 'scout' }] };
const settings: Settings = { tolerance: 1e-6, epsilon: 0, timeLimit: 1, seed: 2 };
const options: SolveOptions = { ...settings, onProgress: (lower, upper) => void (upper - lower) };

export const required = ({ alpha, moveCost, sensors }: Instance): [number, number | 'static', number] => [
  alpha,
  moveCost,
  sensors[0].x,
];

export const result: Result = solve(fence, options);
export const dated: Dated = { ...solve(fence), day: 'Monday' };
export const version: 1 = solve(fence).formatVersion;
export const places: number[] = solve(fence).sensors?.map(({ x, y }) => y - x) ?? [];
export const fromJson: PlacedSensor[] | undefined = solve(JSON.parse('{}')).sensors;
export const inline: number | null = solve({ moveCost: 1, alpha: 1, sensors: [{ x: 0, battery: 1 }] }).lifetime;

export const standIn = (status: Status): Result => ({
  formatVersion: 1,
  id: '',
  status,
  lifetime: 1,
  upperBound: null,
});
export const cached = (...given: Parameters<typeof solve>): ReturnType<typeof solve> =>
  given[0].alpha > 1 ? standIn('optimal') : solve(...given);
export const generic = <I extends Instance>(instance: I): PlacedSensor[] | undefined => solve(instance).sensors;
export const named: Result = solve({ ...fence, ...{ barrier: 'North fence' } });
export const solver: (instance: Instance) => Result = solve;

const edited = solve(fence);
edited.lifetime = 2;
edited.status = 'feasible';

export const decision: Decision = decide(fence, 1, settings);
export const reached: PlacedSensor[] = decision.answer === 'yes' ? decision.sensors : [];
export const audit: Audit = verify(fence, edited, settings);
export const passed: Audit = { ok: true, faults: [], bound: 'proven' };
export const isInputError = (error: unknown): string => (error instanceof InputError ? error.message : '');

export const statuses: Record<Status, 0> = {
  optimal: 0,
  feasible: 0,
  infeasible: 0,
  unknown: 0,
  invalid: 0,
  failed: 0,
};
export const methods: Record<Method, 0> = {
  ordered: 0,
  endpoints: 0,
  'free-movement': 0,
  static: 0,
  'equal-radii': 0,
  'any-order': 0,
};
