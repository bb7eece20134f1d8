/** LibreVNA's .calkit: JSON, with the coefficients in the units of a Keysight data sheet. */
import { InputError, type Problem } from '../../base/errors.js';
import { typed, typedPolynomial, type ImportedKit, type ImportedStandard, type Keys } from './imported.js';

type Json = Readonly<Record<string, unknown>>;
type NumberOf = (key: string, usual?: number) => number;

const objectOf = (value: unknown): Json => (typeof value === 'object' && value !== null ? (value as Json) : {});
const wordsOf = (value: unknown): string => (typeof value === 'string' ? value.trim() : '');

export function importLibreVna(text: string, file: string): ImportedKit {
  const refuse = (cause: string): never => {
    throw new InputError({ at: { file }, cause, remedy: 'Open it in a current LibreVNA, and save it again.' });
  };
  const json = parseJson(text) ?? refuse('This starts as a LibreVNA kit, but its JSON is damaged or cut short.');
  if (!Array.isArray(json.standards)) return refuse('This LibreVNA kit has no list of standards, as old ones do not.');
  const warnings: Problem[] = [];
  const standards = json.standards.map(objectOf).flatMap(({ type, params }): ImportedStandard[] => {
    const [kind, values] = [wordsOf(type), objectOf(params)];
    const label = wordsOf(values.name).replace(/^Default$/, '') || kind;
    const number: NumberOf = (key, usual = 0) => {
      const value = values[key] ?? usual;
      return typeof value === 'number' ? value : refuse(`"${key}" of the standard "${label}" is not a number.`);
    };
    const keys = keysOf(kind, values, number);
    if (typeof keys !== 'string') return [{ label, detail: kind, keys }];
    const remedy = 'If you need it, save the kit with refplane kit --import, and add it there with "data".';
    warnings.push({ at: { file }, cause: `The standard "${label}" is left out, since ${keys}.`, remedy });
    return [];
  });
  const name = [json.Manufacturer, json.Description].map(wordsOf).filter(Boolean).join(' ');
  return { keys: { name: name || undefined, serial: wordsOf(json.Serialnumber) || undefined }, standards, warnings };
}

function parseJson(text: string): Json | undefined {
  try {
    return objectOf(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** The standard's keys, or why it has none. */
function keysOf(kind: string, values: Json, number: NumberOf): Keys | string {
  if (values.touchstone) return 'it is defined by measured data';
  const coefficients = (letter: string): number[] => [0, 1, 2, 3].map((power) => number(letter + power));
  const offset = {
    delay: typed(number('delay'), 'ps', 0, NaN),
    ...(number('delay') !== 0 && {
      offset_loss: typed(number('loss'), 'Gohm/s'),
      offset_impedance: typed(number('Z0', 50), 'ohm', 0, 50),
    }),
  };
  switch (kind) {
    case 'Open':
      return { type: 'open', ...offset, capacitance: typedPolynomial(coefficients('C'), 'fF', [0, -3, -3, -3]) };
    case 'Short':
      return { type: 'short', ...offset, inductance: typedPolynomial(coefficients('L'), 'pH', [0, -3, -3, -3]) };
    case 'Load': {
      const [capacitance, inductance] = [typed(number('Cparallel'), 'fF', 15), typed(number('Lseries'), 'pH', 12)];
      if (values.Cfirst === false && capacitance && inductance) return 'its inductance stands before its capacitance';
      return {
        type: 'load',
        ...offset,
        resistance: typed(number('resistance', 50), 'ohm', 0, 50),
        capacitance,
        inductance,
      };
    }
    case 'Through':
      return { type: 'thru', ...offset };
    case 'Reflect':
      return { type: values.isShort === false ? 'open' : 'short' };
    case 'Line':
      // Unlike the others' delays, a line's is in seconds.
      return { type: 'line', delay: typed(number('delay'), 'ps', 12) };
    default:
      return `its type "${kind}" is not known`;
  }
}
