import { resolve } from 'node:path';
import type * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { slipsOf } from '../../kit/slips.js';
import type { NetworkBlock } from '../../rf/formats/index.js';
import { isTwoPort, type Standard, type StandardType } from '../../kit/kit.js';
import { parseQuantity } from '../units.js';
import type { Field, FieldOf } from '../yaml/field.js';
import { isFile } from '../yaml/locate.js';
import { all, attempt, each, needed } from '../yaml/reading.js';
import { choice, flag, keys, NOT_NEGATIVE, oneOrMore, POSITIVE, quantity, scalar, text } from '../yaml/values.js';
import { withoutUndefined } from './without-undefined.js';
import { blockAt } from './network-file.js';

/** In hertz. JSON cannot hold Infinity. */
const NO_LIMIT = 1e15;

const PER_ROOT_GIGAHERTZ = /\s*\/\s*(?:(?:sqrt|√|root)\s*(?:\(\s*GHz\s*\)|GHz)|GHz\s*\^\s*(?:0?\.5|\(1\/2\)))\s*$/i;

const LINE = ['length', 'delay', 'offset_loss', 'offset_impedance'] as const;
const OFFSET = ['offset', 'delay', 'offset_loss', 'offset_impedance'] as const;

/** The keys that model each type of standard. `data` stands in for them. */
const MODEL_KEYS = {
  thru: LINE,
  line: LINE,
  open: [...OFFSET, 'capacitance'],
  short: [...OFFSET, 'inductance'],
  load: [...OFFSET, 'resistance', 'inductance', 'capacitance', 'sliding'],
  attenuator: [...LINE, 'attenuation'],
  network: ['length', 'delay'],
} as const satisfies Record<StandardType, readonly string[]>;

const polynomial = (help: string): z.ZodType<string | string[]> => oneOrMore(help, text(help));

/** Keysight states a loss in ohms for each second of delay, and Rohde & Schwarz in decibels. */
function readLoss(typed: string): { perSecond?: number; decibels?: number } {
  const decibels = typed.replace(PER_ROOT_GIGAHERTZ, '');
  const units = /db\s*$/i.test(decibels) && decibels !== typed ? 'dB' : 'ohm/s';
  const remedy = 'Give it as a positive number, such as 2.2 Gohm/s or 0.004 dB/sqrt(GHz).';
  if (units !== 'dB' && /db/i.test(typed))
    throw new InputError({ cause: `"${typed}" is not a loss for each root of GHz.`, remedy });
  const value = parseQuantity(units === 'dB' ? decibels : typed, units);
  if (value < 0) throw new InputError({ cause: `"${typed}" is negative.`, remedy });
  return units === 'dB' ? { decibels: value } : { perSecond: value };
}

export const standardSchema = keys('A standard. With no parameters it is ideal.', {
  type: choice('a type of standard', Object.keys(MODEL_KEYS) as StandardType[], 'What kind of standard it is.'),
  length: quantity('m', 'Of a thru or line, edge to edge. Default: 0 mm.', NOT_NEGATIVE).optional(),
  delay: quantity(
    's',
    'Between the reference planes for a two-port; one-way from the plane for a one-port.',
  ).optional(),
  offset: quantity('m', 'Of a one-port: its distance from the reference plane. It may be negative.').optional(),
  offset_loss: scalar(
    'The loss at 1 GHz: of the delay, such as 2.2 Gohm/s, or in all, such as 0.004 dB/sqrt(GHz).',
    readLoss,
  ).optional(),
  offset_impedance: quantity('ohm', "The impedance of the delay. Default: the kit's z0.", POSITIVE).optional(),
  capacitance: polynomial('One value, or a polynomial: [13.6 fF, -0.2 fF/GHz, 0.02 fF/GHz^2].').optional(),
  inductance: polynomial(
    'One value, a polynomial such as [5 pH, 0.1 pH/GHz], or for the load of lrrm: fit.',
  ).optional(),
  resistance: quantity('ohm', "Of a load. Default: the kit's z0.", POSITIVE).optional(),
  attenuation: quantity('dB', 'Of an attenuator, as a positive number.', NOT_NEGATIVE).optional(),
  sliding: flag('A load that is measured at several positions.').optional(),
  data: text('A file of S-parameters that defines the standard, in place of the parameters.').optional(),
  uncertainty: text(
    'The certified radius around the definition (95 %): a number, or a CSV file with covariances.',
  ).optional(),
  range: keys('The frequencies at which the standard may be used.', {
    from: quantity('Hz', 'The lowest. Default: 0 Hz.', NOT_NEGATIVE).optional(),
    to: quantity('Hz', 'The highest. Default: no limit.', POSITIVE).optional(),
  }).optional(),
  picture: text('An image file that shows the operator what to connect.').optional(),
});

type StandardField = FieldOf<typeof standardSchema>;

const unreadable = new WeakSet<Standard>();

/** Keeps the name of a standard that has a mistake, so that the steps' own slips are still found. */
export function placeholderFor(name: string): Standard {
  const standard: Standard = { name, type: 'network' };
  unreadable.add(standard);
  return standard;
}

export const isPlaceholder = (standard: Standard): boolean => unreadable.has(standard);

export function planStandard(field: StandardField): Standard {
  const data = field.get('data').optional;
  const block = data && attempt(() => blockAt(data));
  const standard = all({
    name: () => field.place.label,
    type: () => planType(field),
    length: () => field.get('length').value,
    delay: () => field.get('delay').value,
    offset: () => field.get('offset').value,
    offsetLoss: () => field.get('offset_loss').value?.perSecond,
    offsetDecibels: () => field.get('offset_loss').value?.decibels,
    offsetImpedance: () => field.get('offset_impedance').value,
    capacitance: () => planPolynomial(field.get('capacitance'), 'F'),
    inductance: () => planInductance(field),
    resistance: () => field.get('resistance').value,
    attenuation: () => field.get('attenuation').value,
    sliding: () => field.get('sliding').value,
    data: () => data && needed(block).network,
    uncertainty: () => planUncertainty(field.get('uncertainty'), block),
    range: () => planRange(field),
    picture: () => planPicture(field.get('picture')),
    at: () => field.at,
  });
  const ports = isTwoPort(standard) ? 2 : 1;
  if (standard.data && standard.data.ports !== ports) {
    const cause = `A standard of type ${standard.type} is a ${ports}-port, but its data is a ${standard.data.ports}-port.`;
    field.get('data').refuse(cause, `Name a ${ports}-port file.`);
  }
  for (const { key, cause, remedy } of slipsOf(standard)) field.get(key).warn(cause, remedy);
  return withoutUndefined(standard);
}

function planType(field: StandardField): StandardType {
  const type = field.get('type').value;
  const own: readonly string[] = MODEL_KEYS[type];
  const hasData = field.get('data').given;
  for (const key of new Set(Object.values(MODEL_KEYS).flat())) {
    const parameter = field.get(key);
    if (!parameter.given) continue;
    if (!own.includes(key)) {
      parameter.complain(`A standard of type ${type} has no "${key}".`, `It takes: ${own.join(', ')}.`);
    } else if (hasData && key !== 'length' && key !== 'sliding') {
      parameter.complain(`"data" defines the standard, so "${key}" would have no effect.`, 'Keep one of the two.');
    }
  }
  if (own.includes('length') && field.get('length').given && field.get('delay').given) {
    field.get('delay').complain('The standard has both a length and a delay.', 'Keep one of the two.');
  }
  if (type === 'line' && !(['length', 'delay', 'data'] as const).some((key) => field.get(key).given)) {
    field.warn('The line has no length, delay or data, so it counts as 0 mm long.', 'Add its length, edge to edge.');
  }
  return type;
}

/** The coefficients of f^`firstPower` and upwards. */
export function planPolynomial(
  field: Field<string | string[] | undefined>,
  units: string,
  firstPower = 0,
): number[] | undefined {
  if (!field.given) return undefined;
  return each(field.items(), (term, index) => {
    const power = firstPower + index;
    const perHertz = power === 0 ? '' : power === 1 ? '/Hz' : `/Hz^${power}`;
    return term.adopt(() => parseQuantity(term.value, units + perHertz));
  });
}

function planInductance(field: StandardField): Standard['inductance'] {
  const inductance = field.get('inductance');
  if (String(inductance.value).toLowerCase() !== 'fit') return planPolynomial(inductance, 'H');
  if (field.get('type').value === 'load') return 'fit';
  return inductance.refuse("Only a load's inductance can be fitted.", 'Give its value, such as 5 pH.');
}

/** Data that comes with covariances needs no `uncertainty` key. */
function planUncertainty(field: Field<string | undefined>, data: NetworkBlock | undefined): Standard['uncertainty'] {
  const typed = field.value;
  if (typed !== undefined && !/\.[a-z]\w*$/i.test(typed)) {
    const radius = field.adopt(() => parseQuantity(typed, ''));
    if (radius <= 0 || radius >= 1)
      field.refuse(`${typed} is not a radius of uncertainty.`, 'It is linear, such as 0.01.');
    return { frequencies: Float64Array.of(0, NO_LIMIT), radius: Float64Array.of(radius, radius) };
  }
  const certificate = typed === undefined ? data : blockAt(field);
  if (certificate?.uncertainty)
    return { frequencies: certificate.network.frequencies, radius: certificate.uncertainty };
  if (typed === undefined) return undefined;
  return field.refuse(
    `${field.path} holds no covariances.`,
    'Name a CSV file with the columns CV[1,1] to CV[2,2], or give a number.',
  );
}

function planRange(field: StandardField): Standard['range'] {
  const range = field.get('range').value;
  if (!range) return undefined;
  const { from = 0, to = NO_LIMIT } = range;
  if (from >= to) field.get('range').refuse('The range is empty.', 'Check the units, or exchange "from" and "to".');
  return { from, to };
}

function planPicture(field: Field<string | undefined>): string | undefined {
  if (!field.given) return undefined;
  if (isFile(field.path)) return resolve(field.path);
  field.warn(`The picture ${field.path} is missing.`, "Its path is from the kit's folder.");
  return undefined;
}
