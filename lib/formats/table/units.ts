// Units as headings and cells spell them, and their conversion to those of `x` and of the battery.
import { FIELDS, LETTER, type Quantity } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import type { Units } from '../../model/problem.js';
import { shown } from '../../model/text.js';
import { type Unit, unitNamed } from '../../model/units.js';

/** A voltage is no field of an instance. It only turns a charge into energy. */
export type ColumnName = keyof typeof FIELDS | 'voltage';

/** A unit such as Wh/km, in its parts. Which of them divide follows from the field. */
export interface Compound {
  /** Of energy, of charge, or a percentage. */
  energy?: Unit;
  /** One that picket does not know has NaN for its size. */
  length?: Unit;
  time?: Unit;
  /** `energy` and `time` stand for a power or a current, which favours no unit of either. */
  implied?: boolean;
  /** A further factor, as in Wh/100 km. */
  scale?: number;
  /** It measures something else than the field does. */
  misfit?: boolean;
  volts?: boolean;
  /** Degrees count west or south. */
  reversed?: boolean;
}

const WORD = new RegExp(`[A-Zµ${LETTER}]+|%`, 'g');
const wordsOf = (text: string): string[] =>
  text
    .normalize('NFKC')
    .replace(/\b([km]?[WA])[ ·⋅*.-]h\b/g, '$1h')
    .replace(/\bwatt[ -]hour/gi, 'watthour')
    .replace(/\b([km]?)W[ ·⋅*]?s\b/g, '$1J')
    .match(WORD) ?? [];

const unit = (symbol: string): Unit => unitNamed(symbol) as Unit;
const AMPERES: Record<string, number> = { A: 1, mA: 1e-3, μA: 1e-6, uA: 1e-6 };
const DEGREES = /^(?:deg|degrees?|dd)$/i;
const VOLTS = /^(?:m?v|volts?|voltage)$/i;
const OTHER_MEASURES = /^(?:k?g|lbs?|dbm?|[kmg]?hz|ohms?|ω|[kh]?pa|bar|psi|mph|km?ph|kmh|rpm|usd|eur|gbp|celsius)$/i;
/** Remarks that stand where a unit would. */
const REMARK = /^(?:optional|required|start|initial|fixed|position|units?|nominal|full|rated|usable|in|per)$/i;

export const isUnit = (text: string): boolean => unitNamed(text) !== undefined;

const quantityOf = (field: ColumnName): Quantity | undefined =>
  field === 'voltage' ? undefined : FIELDS[field].quantity;

/** The ways to part a heading into a name and a unit, the longest name first: `x (m)`, `x_m`, `x in m`, `x/m`. */
export function* partings(heading: string): Generator<{ name: string; unit: string }> {
  yield { name: heading, unit: heading.includes('%') ? '%' : '' };
  const bracket = heading.search(/[([{].*[)\]}]\W*$/);
  if (bracket > 0 && !/[)\]}]\s+\w/.test(heading))
    yield { name: heading.slice(0, bracket), unit: heading.slice(bracket) };
  const breaks = [...heading.matchAll(/[\s_.,/-]+|(?<=[a-z])(?=[A-Z])/g)].reverse();
  const known = (word: string): boolean => isUnit(word) || DEGREES.test(word);
  for (const { index } of breaks) {
    const words = wordsOf(heading.slice(index));
    if (words.some(known) && words.every((word) => known(word) || /^(?:in|per)$/i.test(word))) {
      yield { name: heading.slice(0, index), unit: heading.slice(index) };
    }
  }
}

function partsOf(words: readonly string[]): Compound {
  const parts: Compound = {};
  for (const word of words) {
    const known = unitNamed(word);
    if (known?.dimension === 'length' || known?.dimension === 'time') parts[known.dimension] ??= known;
    else if (parts.energy !== undefined) continue;
    else if (known?.dimension === 'power' || Object.hasOwn(AMPERES, word)) {
      parts.energy = { symbol: word, dimension: known ? 'energy' : 'charge', size: known?.size ?? AMPERES[word] };
      parts.time = unit('s');
      parts.implied = true;
    } else if (known !== undefined) parts.energy = known;
  }
  return parts;
}

/** What `text` says about the unit of a field. */
export function readUnit(field: ColumnName, text: string): Compound {
  const words = wordsOf(text);
  if (words.length === 0) return {};
  if (field === 'voltage') return words.includes('mV') ? { scale: 1e-3 } : {};
  const parts = partsOf(words);
  const { energy, length, time, implied } = parts;
  const foreign = words.some((word) => OTHER_MEASURES.test(word) || DEGREES.test(word) || VOLTS.test(word));
  const unknown = words.some((word) => !REMARK.test(word));
  switch (FIELDS[field].quantity) {
    case 'length': {
      if (length !== undefined) return { length, misfit: time !== undefined };
      if (words.join() === 'in') return { length: unit('inch') };
      if (words.length > 1 || !unknown) return {};
      const own: Unit = { symbol: words[0].toLowerCase(), dimension: 'length', size: Number.NaN };
      return { length: own, misfit: foreign || time !== undefined || (energy ?? unit('%')).dimension !== 'share' };
    }
    case 'energy':
      if (energy !== undefined && !implied) return { energy };
      return {
        misfit: foreign || (time ?? length) !== undefined || (field === 'capacity' && unknown),
        volts: words.some((word) => VOLTS.test(word)),
      };
    case 'energy per length': {
      const inverse = energy !== undefined && length !== undefined && unitNamed(words.find(isUnit) ?? '') === length;
      if (inverse || time !== undefined || (foreign && energy === undefined)) return { misfit: true };
      const per = Number(/(?:\/|per)[\s_(]*(\d+)\s*[a-z]/i.exec(text)?.[1]) || 1;
      return { energy, length, scale: 1 / per };
    }
    case 'sensing cost':
      return energy === undefined && (foreign || /°/.test(text)) ? { misfit: true } : parts;
    case 'power':
      return length !== undefined || (energy === undefined && time === undefined && unknown) ? { misfit: true } : parts;
    case 'seconds':
      return { time };
    case 'degrees':
      if (length !== undefined || /^rad/i.test(words[0])) return { misfit: true };
      return { reversed: words.some((word) => (field === 'lon' ? /^w(?:est)?$/i : /^s(?:outh)?$/i).test(word)) };
    default:
      return { misfit: field === 'coverage' && (energy ?? length ?? time) !== undefined };
  }
}

const WITH_UNIT = /^([+\u2212-]?[\d.,'\s]*\d(?:e[+-]?\d+)?)\s*([^\d\s.,+-].*)$/i;
/** A cell's unit is stored as six bits. */
const MOST_UNITS = 64;

/** A column, or a line above the header, with the units of its cells. */
export class Labelled {
  /** That of the heading, then each that a cell has had. */
  readonly units: Compound[];
  /** The first line that has a number and no unit. */
  bareLine = 0;
  private readonly codes = new Map<string, number>();

  /** In a sheet, `formatted`, a percentage may be no more than the way in which a fraction is shown. */
  constructor(
    readonly field: ColumnName,
    readonly heading: string,
    unitText: string,
    private readonly formatted = false,
  ) {
    this.units = [readUnit(field, unitText)];
  }

  /** Parts a cell such as "1.2 km" into its number and an index into `units`; null if it has no unit that fits. */
  split(text: string): { number: string; code: number } | null {
    const [, number, spelt] = (text.length < 50 && WITH_UNIT.exec(text)) || [];
    if (number === undefined) return null;
    if (!this.codes.has(spelt)) {
      const own = this.units.length < MOST_UNITS ? this.cellUnit(spelt) : null;
      if (own === null) return null;
      this.codes.set(spelt, this.units.push(own) - 1);
    }
    return { number, code: this.codes.get(spelt) as number };
  }

  private cellUnit(spelt: string): Compound | null {
    const { field } = this;
    const [headed] = this.units;
    const quantity = quantityOf(field);
    if (field === 'voltage') return VOLTS.test(spelt) ? readUnit(field, spelt) : null;
    if (spelt === '%' && (quantity === undefined || quantity === 'length')) {
      if (headed.length?.symbol === '%') return headed;
      return this.formatted || field === 'tolerance' ? { ...headed, scale: 0.01 } : null;
    }
    const words = wordsOf(spelt).filter((word) => !/^(?:per|alpha|α)$/i.test(word));
    if (!words.every((word) => isUnit(word) || Object.hasOwn(AMPERES, word))) return null;
    // "5 ft 3" is not 5 ft.
    if (!quantity?.includes(' ') && (/\d/.test(spelt) || (words.length > 1 && quantity !== 'power'))) return null;
    const own = readUnit(field, spelt);
    if (own.misfit || (own.energy ?? own.length ?? own.time) === undefined) return null;
    if (own.length !== undefined && Number.isNaN(own.length.size)) return null;
    const rest = own.implied || !headed.implied ? headed : { length: headed.length };
    const { energy = rest.energy, length = rest.length, time = rest.time } = own;
    return { energy, length, time, implied: own.implied, scale: own.length ? own.scale : headed.scale };
  }

  /** Once all cells are read. Bare numbers under a bare heading take the unit of the other cells, if that is plain. */
  settle(place: (line: number) => string, notice: (text: string) => void): void {
    const [headed, first] = this.units;
    if (first === undefined) return;
    const [spelt] = this.codes.keys();
    const partOf = (own: Compound): Unit | undefined => own.energy ?? own.length ?? own.time;
    if (partOf(first) === undefined && spelt === '%') notice(`Read ${shown(this.heading)} as fractions: 50% is 0.5.`);
    if (partOf(first) === undefined || (partOf(headed) !== undefined && (headed.energy || !first.energy))) return;
    this.units[0] = first;
    if (this.bareLine === 0) return;
    const subject = `${place(this.bareLine)}: ${this.field} has no unit`;
    if (
      this.units.some((own) => JSON.stringify(own) !== JSON.stringify(first)) ||
      first.energy?.dimension === 'share'
    ) {
      const others = [...this.codes.keys()].slice(0, 3).map(shown).join(' and ');
      throw new InputError(
        `${subject}, while other rows have ${others}. Give a unit in every cell, or in the heading.`,
      );
    }
    notice(`${subject}, so it was taken in ${shown(spelt)}, like other rows.`);
  }
}

interface Use {
  field: ColumnName;
  heading: string;
  unit: Unit;
  implied?: boolean;
}

const isShare = ({ unit }: Use): boolean => unit.dimension === 'share';
const same = (a: Unit, b: Unit): boolean => a.size === b.size || a.symbol === b.symbol;
const COSTS: readonly ColumnName[] = ['moveCost', 'senseCost', 'sensePower'];

/** Chooses one unit of length, of energy and of time for a table, and converts its numbers to them. */
export class Conversion {
  /** Those that are known. */
  readonly units: Units = {};
  /** Whether a capacity can be had in the battery's unit. */
  keepsCapacity = true;
  needsVoltage = false;
  private length: Unit | undefined;
  private energy: Unit | undefined;
  private time: Unit | undefined;

  /** `place` is that of the header. */
  constructor(
    private readonly sources: readonly Labelled[],
    private readonly place: string,
    globe: boolean,
  ) {
    this.chooseLength(globe);
    this.chooseEnergy();
    this.chooseTime();
  }

  private uses(part: 'length' | 'energy' | 'time', fields?: readonly ColumnName[]): Use[] {
    return this.sources
      .filter(({ field }) => fields?.includes(field) ?? true)
      .flatMap(({ field, heading, units }) =>
        units.flatMap(({ [part]: unit, implied }) => (unit ? { field, heading, unit, implied } : [])),
      );
  }

  private has(field: ColumnName): boolean {
    return this.sources.some((source) => source.field === field);
  }

  /** The unit on which all agree, which stands in for that of a column that names none. */
  private agreed(uses: readonly Use[], anchor: string): Unit | undefined {
    const other = uses.find(({ unit }) => !same(unit, uses[0].unit));
    if (other === undefined) return uses[0]?.unit;
    throw new InputError(
      `${this.place}: the units of ${shown(uses[0].heading)} and ${shown(other.heading)} disagree, and ${anchor} has ` +
        `none to convert them to. Put its unit in its heading, as in "${anchor} (${uses[0].unit.symbol})".`,
    );
  }

  private chooseLength(globe: boolean): void {
    const uses = this.uses('length');
    const anchor = uses.find(({ field }) => field === 'x') ?? uses.find(({ field }) => field === 'y');
    const length = globe ? unit('m') : (anchor?.unit ?? this.agreed(uses, 'x'));
    if (length === undefined) return;
    const odd = uses.find(({ unit }) => !same(unit, length) && Number.isNaN(unit.size * length.size));
    if (odd !== undefined) {
      throw new InputError(
        `${this.place}: ${shown(odd.heading)} is in ${shown(odd.unit.symbol)} and the starts in ${shown(length.symbol)}, ` +
          'and picket cannot convert one to the other. Give both in one unit, or in units such as m, km and ft.',
      );
    }
    this.length = length;
    if (!Number.isNaN(length.size)) this.units.length = length.symbol;
  }

  private chooseEnergy(): void {
    const [batteries, costs] = [this.uses('energy', ['battery']), this.uses('energy', COSTS)];
    const capacities = this.uses('energy', ['capacity']);
    const share = batteries.find(isShare);
    const hasCapacity = this.has('capacity') && !capacities.some(isShare);
    const inShares = batteries.every(isShare) && (costs.length > 0 ? costs.every(isShare) : share && !hasCapacity);
    if (inShares) {
      this.energy = unit('%');
      this.units.energy = '%';
      this.keepsCapacity = false;
      return;
    }
    const amounts = [...batteries, ...(share ? capacities : [])].filter((use) => !isShare(use));
    const absolute = costs.find((use) => !isShare(use)) ?? amounts[0];
    if (share !== undefined && !hasCapacity) {
      throw new InputError(
        `${this.place}: ${shown(share.heading)} is a percentage, but ${shown(absolute.heading)} is not. Add a column ` +
          'such as "Capacity (Wh)" with each full battery, or give the battery itself in a unit of energy.',
      );
    }
    const costShare = costs.find(isShare);
    if (costShare !== undefined) {
      throw new InputError(
        `${this.place}: ${shown(costShare.heading)} is a percentage, but ${shown(absolute.heading)} is not. Give the ` +
          'battery and all costs in percent, or all costs in a unit of energy.',
      );
    }
    const named = costs.filter(({ implied }) => !implied);
    let energy: Unit | undefined =
      amounts[0]?.unit ?? this.agreed(named, 'battery') ?? capacities.find((use) => !isShare(use))?.unit;
    const all = [...amounts, ...costs];
    const [charge, work] = ['charge', 'energy'].map((kind) => all.find(({ unit }) => unit.dimension === kind));
    if (charge !== undefined && work !== undefined) {
      this.checkVoltage(charge, work, costs);
      if (energy?.dimension !== 'energy') energy = unit('Wh');
    } else if (amounts.length === 0 && costs.length > 0 && energy?.dimension !== costs[0].unit.dimension) {
      energy = undefined;
    }
    this.energy = energy ?? costs[0]?.unit;
    if (energy !== undefined) this.units.energy = energy.symbol;
    const kind = this.energy?.dimension;
    this.keepsCapacity = capacities.every(
      ({ unit }) => unit.dimension === kind || (unit.dimension === 'charge' && this.needsVoltage),
    );
  }

  private checkVoltage(charge: Use, work: Use, costs: readonly Use[]): void {
    const cost = costs.find(({ unit }) => unit.dimension === 'charge');
    if (cost !== undefined) {
      throw new InputError(
        `${this.place}: ${shown(cost.heading)} is in charge and ${shown(work.heading)} in energy. Multiply the ` +
          'first by the voltage, and give it in Wh or W.',
      );
    }
    this.needsVoltage = true;
    if (this.has('voltage')) return;
    throw new InputError(
      `${this.place}: ${shown(charge.heading)} is a charge, which needs a voltage to compare with ` +
        `${shown(work.heading)}. Add a column "Voltage (V)", or give it in Wh: mAh × V / 1000.`,
    );
  }

  private chooseTime(): void {
    const rates = this.uses('time', ['senseCost', 'sensePower']);
    if (rates.length === 0) return;
    const named = rates.find(({ implied }) => !implied)?.unit;
    this.time = named ?? unit(this.units.energy?.endsWith('h') ? 'h' : 's');
    const isKnown = this.units.energy !== undefined || rates.every(({ implied }) => !implied);
    if (isKnown) this.units.time = this.time.symbol;
  }

  /** What a number in this unit is multiplied by; exactly 1 where the units agree. Not for a percentage or a charge. */
  factor(field: ColumnName, { energy, length, time, scale = 1 }: Compound, alpha = 1): number {
    const ratio = (from: Unit | undefined, to: Unit | undefined): number =>
      from === undefined || to === undefined ? 1 : from.size / to.size || 1;
    const quantity = quantityOf(field);
    const [e, l] = [ratio(energy, this.energy), ratio(length, this.length)];
    let factor = scale;
    if (quantity === 'length') factor *= l;
    else if (quantity === 'seconds') factor *= time?.size ?? 1;
    else if (quantity === 'energy per length') factor *= e / l;
    else if (quantity !== undefined) factor *= e / ratio(time, this.time) / l ** alpha;
    return Math.abs(factor - 1) < 1e-12 ? 1 : factor;
  }

  /** Whether a battery or a capacity in this unit is a percentage or a charge that is to become energy. */
  turns({ energy }: Compound): 'share' | 'charge' | null {
    if (energy === undefined || energy.dimension === this.energy?.dimension) return null;
    return energy.dimension === 'share' ? 'share' : 'charge';
  }

  /** The headings of what is converted. */
  get converted(): string[] {
    const changes = (field: ColumnName, own: Compound): boolean =>
      this.factor(field, own) !== 1 || (quantityOf(field) === 'energy' && this.turns(own) !== null);
    return this.sources
      .filter(({ field }) => field !== 'voltage' && (field !== 'capacity' || this.keepsCapacity))
      .filter(({ field, units }) => units.some((own) => changes(field, own)))
      .map(({ heading }) => heading);
  }
}

/** A product without the last digits' noise, so that 1.1 km is 1100 m. */
export const scaled = (value: number, factor: number): number =>
  factor === 1 || !Number.isFinite(value) ? value : Number((value * factor).toPrecision(15));
