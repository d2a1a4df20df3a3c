import { accepts, flagName, fold, lookalike, SETTING_NAMES, SETTINGS, type Setting } from '../model/fields.js';
import { InputError, wrongValue } from '../model/input-error.js';
import type { Instance } from '../model/instance.js';
import { shown } from '../model/text.js';
import { type DecimalMark, fromText, settleTyped } from './values.js';

/** Fields for the instances that leave them out, and answers to what a file cannot say for itself. Plain JSON. */
export interface InstanceDefaults extends Partial<Pick<Instance, Setting>> {
  decimal?: DecimalMark;
  /** The code page of text that has no byte-order mark. */
  encoding?: string;
  /** The sheet of a workbook, by name. */
  sheet?: string;
  /** What to do with a sheet's hidden rows and columns. */
  hidden?: 'read' | 'skip';
  /** The path or key of a barrier file. The caller reads it, and hands it to the readers. */
  barrier?: string;
}

export const DEFAULT_NAMES = [...SETTING_NAMES, 'decimal', 'encoding', 'sheet', 'hidden', 'barrier'] as const;
type Name = (typeof DEFAULT_NAMES)[number];

/** Reads defaults from text, in a fixed order of keys. `label` names one in a message. */
export function parseDefaults(texts: Partial<Record<Name, unknown>>, label: (name: Name) => string): InstanceDefaults {
  const defaults: Record<string, unknown> = {};
  for (const name of DEFAULT_NAMES) {
    if (texts[name] !== undefined) defaults[name] = parseOne(name, String(texts[name]), label(name), texts.decimal);
  }
  if (defaults.barrier !== undefined && defaults.length !== undefined) {
    throw new InputError(`${label('length')} is given beside a barrier, which has its own. Leave one of them out.`);
  }
  return defaults;
}

function parseOne(name: Name, text: string, subject: string, decimal: unknown): unknown {
  if (name === 'sheet') return text;
  if (name === 'barrier') {
    if (text === '') throw new InputError(`${subject} is empty. Name the file that has the barrier.`);
    return text;
  }
  if (name === 'hidden') {
    if (/^(?:read|skip)$/i.test(text)) return text.toLowerCase();
    throw new InputError(`${subject} is ${shown(text)}. Give "read" or "skip".`);
  }
  if (name === 'decimal') {
    const mark = markOf(text);
    if (mark === undefined) throw new InputError(`${subject} is ${shown(text)}. Give "point" or "comma".`);
    return mark;
  }
  if (name === 'encoding') {
    try {
      return new TextDecoder(text).encoding;
    } catch {
      throw new InputError(`${subject} is ${shown(text)}. Give an encoding such as utf-8, windows-1250 or shift_jis.`);
    }
  }
  const value = fromText(name, text, settleTyped(markOf(String(decimal))), () => subject) ?? text;
  if (!accepts(SETTINGS[name], value)) throw wrongValue(subject, value, SETTINGS[name]);
  return value;
}

function markOf(text: string): DecimalMark | undefined {
  if (/^(?:point|dot|\.)$/i.test(text)) return 'point';
  return /^(?:comma|,)$/i.test(text) ? 'comma' : undefined;
}

/** Defaults as an object's metadata: keys are the flags' names, and values are percent-encoded to stay ASCII. */
export function toMetadata(defaults: InstanceDefaults): Record<string, string> {
  const metadata: Record<string, string> = {};
  for (const name of DEFAULT_NAMES) {
    const value = defaults[name];
    if (value === undefined) continue;
    metadata[flagName(name)] = encodeURIComponent(Array.isArray(value) ? JSON.stringify(value) : String(value));
  }
  return metadata;
}

/** Reads `move-cost`, `moveCost` and `move_cost` alike, and passes over the keys that other tools add. */
export function fromMetadata(metadata: Record<string, string | undefined> = {}): InstanceDefaults {
  const texts: Partial<Record<Name, string>> = {};
  for (const [key, value] of Object.entries(metadata)) {
    if (value === undefined) continue;
    const name = DEFAULT_NAMES.find((candidate) => candidate.toLowerCase() === fold(key));
    const meant = name ?? lookalike(key, [...SETTING_NAMES, 'barrier']);
    if (name !== undefined) texts[name] = percentDecoded(value);
    else if (meant !== null) {
      throw new InputError(`The metadata key ${shown(key)} is not a known one. Did you mean "${flagName(meant)}"?`);
    }
  }
  return parseDefaults(texts, (name) => `The metadata ${flagName(name)}`);
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
