// What stands above a table's first sensor: titles, settings, and the further rows of its header.
import { fold, MEASURES, SETTING_NAMES, SETTINGS } from '../../model/fields.js';
import { InputError } from '../../model/input-error.js';
import { shown } from '../../model/text.js';
import type { Notice } from '../context.js';
import { fromText } from '../values.js';
import { readHeading, voltageUnit } from './header.js';
import { type Cell, countsRows, isNumeric, mention, type Row, type Rows, textOf } from './rows.js';
import { type ColumnName, isUnit, Labelled } from './units.js';

/** A line above the header, such as "length: 300", that holds for every instance. */
export interface Preset {
  source: Labelled;
  cell: Cell;
  line: number;
}

const filledOf = ({ cells }: Row): Cell[] => cells.filter((cell) => textOf(cell) !== '');
const bracketed = (unit: string): string => (/^[([].*[)\]]$/.test(unit) ? unit : `(${unit})`);

/** In a title these could mean anything, so they count only before a value that is beyond doubt. */
const DOUBTFUL: readonly ColumnName[] = ['coverage', 'certify', 'radius', 'capacity', 'voltage'];

/** `loose` takes any value with a digit in it, and leaves it to validation to object. */
function presetOf(name: Cell, cell: Cell | undefined, unit: string, line: number, loose: boolean): Preset | null {
  const [heading, text] = [textOf(name).replace(/^(?:#|\/\/)+\s*/, ''), textOf(cell)];
  const volts = voltageUnit(heading);
  const known = volts === null ? readHeading(heading) : ({ field: 'voltage', unit: volts, rank: 0 } as const);
  if (known === null || cell === undefined || text === '') return null;
  const { field } = known;
  if (!(field in SETTINGS) && !DOUBTFUL.includes(field)) return null;
  if (field === 'radius' && !/radius|sensing|^rho|^ρ/.test(fold(heading))) return null;
  if (field === 'maxRadius' && /^max(?:imum)?range/.test(fold(heading))) return null;
  const source = new Labelled(field, `${heading} ${unit}`.trim(), `${known.unit} ${unit}`);
  const value = fromText(field, source.split(text)?.number ?? text, () => 'point', String);
  const isSure =
    field === 'order'
      ? value === 'free' || value === 'given' || (Array.isArray(value) && /[;,|]/.test(text))
      : typeof value === 'number' || typeof value === 'boolean' || value === 'static';
  if (source.units[0].misfit && (known.rank > 0 || !loose)) return null;
  const isLoose = loose && !DOUBTFUL.includes(field) && /\d|^(?:static|inf\w*|\u221e)$/i.test(text);
  return isSure || isLoose ? { source, cell, line } : null;
}

const PAIR = /([^:=,;|]+?)\s*[:=]\s*([^:=]*?)\s*(?=$|[,;|]\s*[^\d\s:=,;|][^:=,;|]*[:=]|\s[a-zα]\w*\s*[:=])/giu;

/** The settings on one line: `name: value`, several such pairs, or cells of a name, a value, a unit and remarks. */
function presetsOn(row: Row): Preset[] {
  const { line } = row;
  const filled = filledOf(row).slice(0, 40);
  const text = filled.map(textOf).join(',').slice(0, 500).replace(/\s+/g, ' ');
  if (/[:=]\s*[^\s,]/.test(textOf(filled[0])) || (filled.length > 2 && /^[^,]*,[^,]*[:=]\s*[^\s,]/.test(text))) {
    const pairs = [...text.matchAll(PAIR)];
    const isAlone = pairs.length === 1 && filled.length === 1;
    const found = pairs.flatMap(([, name, value]) => {
      const [first] = value.split(/,\s*(?!\d)/);
      const named = [name, name.trim().split(' ').at(-1) as string].filter((word, k) => k === 0 || word.length > 4);
      for (const word of text.includes('=') ? named : [name]) {
        const preset = presetOf(word, value, '', line, false) ?? presetOf(word, first, '', line, isAlone);
        if (preset !== null) return preset;
      }
      return [];
    });
    if (found.length > 0) return found;
  }
  const presets: Preset[] = [];
  for (let i = 0; i + 1 < filled.length; i++) {
    const [name, cell] = [filled[i], filled[i + 1]];
    const next = textOf(filled[i + 2]);
    // One letter among many cells is too little to go on.
    if (filled.length > 3 && fold(textOf(name)).length < 2 && !isNumeric(cell)) continue;
    // "0,5" in a file of commas falls into two cells.
    const fallsApart = /^\d+$/.test(next) && typeof cell === 'string' && /^\d+$/.test(cell.trim());
    const unit = isNumeric(next) || (isNumeric(filled[i + 3]) && !isUnit(next)) || /\s\S+\s/.test(next) ? '' : next;
    const isList = readHeading(textOf(name))?.field === 'order' && i === 0 && filled.length > 3;
    const value = isList ? filled.slice(1).map(textOf).join(';') : fallsApart ? `${textOf(cell)},${next}` : cell;
    const preset = presetOf(name, value, isList ? '' : unit, line, i === 0 && filled.length <= 3);
    if (preset === null) continue;
    presets.push(preset);
    if (isList) break;
    i += unit === '' && !fallsApart ? 1 : 2;
  }
  return presets;
}

/** A row of names above a row of their values. */
function presetsUnder(names: Row, values: Row | undefined): Preset[] {
  if (values === undefined || names.cells.some(isNumeric) || presetsOn(values).length > 0) return [];
  return names.cells.flatMap((name, i) => presetOf(name, values.cells[i], '', values.line, false) ?? []);
}

/** The settings among some rows, and the rows that have none. */
export function findPresets(rows: readonly Row[]): { presets: Preset[]; rest: Row[] } {
  const [presets, rest]: [Preset[], Row[]] = [[], []];
  for (let i = 0; i < rows.length; i++) {
    const block = presetsUnder(rows[i], rows[i + 1]);
    const found = block.length > 0 ? block : presetsOn(rows[i]);
    if (found.length === 0) rest.push(rows[i]);
    presets.push(...found);
    if (block.length > 0) i++;
  }
  return { presets, rest };
}

/** Joins the row above the header to it, where the two are one header. Says whether they are. */
function joinUpper(headings: string[], upper: Row, first: readonly Row[]): boolean {
  if (upper.cells.some(isNumeric)) return false;
  const named = new Set(headings.map((heading) => readHeading(heading)?.field));
  let [joined, over] = [false, ''];
  for (let i = 0; i < Math.max(headings.length, upper.cells.length); i++) {
    const lower = headings[i] ?? '';
    const own = textOf(upper.cells[i]);
    // A group's name is in its first cell alone.
    over = own === '' && filledOf(upper).length > 1 ? over : own;
    const heading = lower === '' ? own : `${over} ${lower}`.trim();
    const { field, rank } = readHeading(heading) ?? {};
    if (heading === lower || field === undefined || named.has(field)) continue;
    // A heading that stands by itself is changed only by a word right above it, and a lone letter is too little.
    const isVague = fold(heading).length === 1 || /^max(?:imum)?range/.test(fold(heading));
    if ((own === '' && readHeading(lower) !== null) || (rank !== 0 && isVague)) continue;
    // A title of one word may stand over an index.
    const under = first.map(({ cells }) => textOf(cells[0]));
    const isIndex = countsRows(under.filter(isNumeric)) && (under.some(isNumeric) || field in MEASURES);
    if (lower === '' && i === 0 && filledOf(upper).length === 1 && field !== 'id' && isIndex) continue;
    while (headings.length < i) headings.push('');
    headings[i] = heading;
    joined = true;
  }
  return joined;
}

/** Joins a row below the header to it, if it holds units, or the names of an index as pandas writes them. */
function joinLower(headings: string[], { cells }: Row): 'units' | 'names' | null {
  if (cells.some((cell) => /^[\d.,]+$/.test(textOf(cell)))) return null;
  const fields = headings.map((heading) => readHeading(heading)?.field);
  const under = (field: ColumnName): string => textOf(cells[fields.indexOf(field as 'x')]);
  const measured = [under('x') || under('lat'), under('battery')];
  if (/\d/.test(measured.join('') + under('id'))) return null;
  const texts = headings.map((_, i) => textOf(cells[i]));
  const lead = fields.findIndex((field) => field !== undefined);
  if (lead > 0 && texts.slice(lead).every((text) => text === '') && texts[0] !== '') {
    if (headings[0] !== '' && readHeading(texts[0]) === null) return null;
    for (let i = 0; i < lead; i++) headings[i] = texts[i];
    return 'names';
  }
  const none = under('id') === '' && measured.every((text) => text === '-');
  if (!none && !measured.some((text) => isUnit(text) || /^[([].+[)\]]$/.test(text))) return null;
  for (const [i, unit] of texts.entries()) {
    if (headings[i] !== '' && !/^-?$/.test(unit) && fields[i] !== 'id') headings[i] += ` ${bracketed(unit)}`;
  }
  return 'units';
}

/** R's write.table gives its row numbers no heading. Opened in a spreadsheet, every heading is then one too far left. */
function checkAlignment(headings: readonly string[], first: readonly Row[], { header, place }: Rows): void {
  const longer = first.filter(({ cells }) => cells.length === header.cells.length + 1 && isNumeric(cells[0]));
  const battery = headings.findIndex((heading) => readHeading(heading)?.field === 'battery');
  const isShifted = ({ cells }: Row, i: number): boolean =>
    Number.isInteger(Number(cells[0])) &&
    Number(cells[0]) > (i === 0 ? 0 : Number(longer[i - 1].cells[0])) &&
    Number(cells[0]) <= 2 * first.length &&
    isNumeric(cells[battery + 1]);
  if (header.cells.length < headings.length || 2 * longer.length < first.length || longer.length < 2) return;
  if (!longer.every(isShifted)) return;
  throw new InputError(
    `${place(header.line)}: the rows are one cell longer than the header, and start with numbers that count them. ` +
      'If the headings are one column too far left, move them; if not, give the last column a heading.',
  );
}

/** Reads all that is above the first sensor. `first` is the rows below the header; `taken` those that belong to it. */
export function readMargins(
  table: Rows,
  first: readonly Row[],
  notice: Notice,
): { headings: string[]; presets: Preset[]; taken: Row[] } {
  const { header, above, place } = table;
  const headings = Array.from(header.cells, (cell) => textOf(cell).replace(/\s+/g, ' '));
  const { presets, rest } = findPresets(above);
  const upper = rest.at(-1);
  if (upper !== undefined && upper.line === header.line - 1 && joinUpper(headings, upper, first)) {
    notice(`Read ${place(upper.line)} and ${place(header.line)} as one header.`);
    rest.pop();
  }
  if (table.gridded) checkAlignment(headings, first, table);
  const taken: Row[] = [];
  for (const row of first.slice(0, 2)) {
    const kind = joinLower(headings, row);
    if (kind === null) break;
    notice(`Read ${place(row.line)} as ${kind === 'units' ? "the columns' units" : 'the headings of the index'}.`);
    taken.push(row);
  }
  if (rest.length > 0) notice(`Ignored ${mention(rest, rest.length, place)} above the header.`);
  const byField = new Map<ColumnName, Preset>();
  for (const preset of presets) {
    const { field } = preset.source;
    const twin = byField.get(field) ?? preset;
    if (textOf(twin.cell) !== textOf(preset.cell)) {
      throw new InputError(
        `${place(preset.line)}: ${field} is ${shown(preset.cell)}, but ${shown(twin.cell)} on ${place(twin.line)}. ` +
          'Remove one of the two.',
      );
    }
    byField.set(field, twin);
  }
  for (const line of new Set([...byField.values()].map((preset) => preset.line))) {
    const took = presets.filter((preset) => preset.line === line);
    const values = took.map(({ source, cell }) => `${source.field} ${isNumeric(cell) ? textOf(cell) : shown(cell)}`);
    notice(`Took ${values.join(', ')} from ${place(line)}${line > 0 ? ', above the header' : ''}.`);
  }
  return { headings, presets: [...byField.values()], taken };
}

/** Stops where another sheet has a setting that would otherwise take its default. `isGiven` knows those that will not. */
export function checkOtherSheets({ otherSheets = [] }: Rows, isGiven: (field: ColumnName) => boolean): void {
  for (const { name, rows } of otherSheets) {
    const [lost] = findPresets(rows).presets.filter(({ source: { field, heading } }) => {
      const decides = field in MEASURES || ['length', 'alpha', 'order', 'coverage'].includes(field);
      return decides && field !== 'capacity' && fold(heading).length > 1 && !isGiven(field);
    });
    if (lost === undefined) continue;
    const { field } = lost.source;
    const flag = SETTING_NAMES.some((setting) => setting === field) ? ' or as a flag' : '';
    throw new InputError(
      `The sheet ${shown(name)} gives ${field} as ${shown(lost.cell)} in row ${lost.line}, but only the sheet of ` +
        `sensors is read. To use it, give it above that sheet's header${flag}; to leave it out, name that sheet with --sheet.`,
    );
  }
}
