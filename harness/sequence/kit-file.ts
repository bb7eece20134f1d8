import { basename, extname } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import type { Kit, KitUncertainty, Medium, Standard, StatedResiduals } from '../kit/kit.js';
import { isMakersKit } from '../kit/makers/index.js';
import { readMakersKit } from './parts/makers-kit.js';
import { withoutUndefined } from './parts/without-undefined.js';
import { placeholderFor, planPolynomial, planStandard, standardSchema } from './parts/standard.js';
import { parseQuantity } from './units.js';
import type { Field, FieldOf } from './yaml/field.js';
import { locate } from './yaml/locate.js';
import { readYaml } from './yaml/parse.js';
import { all, attempt, Reading } from './yaml/reading.js';
import { validated } from './yaml/validate.js';
import {
  choice,
  either,
  keys,
  NOT_NEGATIVE,
  oneOrMore,
  POSITIVE,
  quantity,
  scalar,
  text,
  type Scalar,
} from './yaml/values.js';

/** In dB or as a linear magnitude. A data sheet gives 46 dB or -46 dB for the same directivity. */
function residual(help: string, fromDecibels: (size: number) => number): Scalar<number> {
  return scalar(help, (typed) => {
    const value = /db$/i.test(typed.trim())
      ? fromDecibels(Math.abs(parseQuantity(typed, 'dB')))
      : parseQuantity(typed, '');
    if (value >= 0 && value < 1) return value;
    throw new InputError({
      cause: `"${typed}" is not a residual error.`,
      remedy: `${help} A linear value lies from 0 to 1.`,
    });
  });
}

const leak = (what: string): Scalar<number> => residual(`${what}, such as 46 dB.`, (size) => 10 ** (-size / 20));
const tracking = (what: string): Scalar<number> =>
  residual(`${what}, such as 0.05 dB.`, (size) => 10 ** (size / 20) - 1);

function readDate(typed: string): string {
  const time = /^\d{4}-\d\d-\d\d$/.test(typed) ? Date.parse(typed) : NaN;
  if (Number.isFinite(time) && new Date(time).toISOString().startsWith(typed)) return typed;
  throw new InputError({ cause: `"${typed}" is not a date.`, remedy: 'Write year, month and day: 2031-06-30.' });
}

export const kitSchema = keys('A calibration kit.', {
  name: text("What the records call the kit. Default: its file's name.").optional(),
  serial: text("The kit's serial number, for the records.").optional(),
  expires: scalar('The last day on which a run may use the kit, as YYYY-MM-DD.', readDate).optional(),
  z0: quantity('ohm', 'The impedance that results refer to. Default: 50 ohm.', POSITIVE).optional(),
  eps_eff: quantity('', "The lines' effective permittivity. Default: 1.", POSITIVE).optional(),
  dispersion: oneOrMore(
    'What frequency adds to eps_eff: [0.002 /GHz, 0.0001 /GHz^2].',
    text('A coefficient.'),
  ).optional(),
  cutoff: quantity('Hz', "Of a waveguide, such as 6.557 GHz. eps_eff is then its filling's.", POSITIVE).optional(),
  conductor_loss: quantity('dB/m', 'At 1 GHz. It grows with the root of frequency.', NOT_NEGATIVE).optional(),
  dielectric_loss: quantity('dB/m', 'At 1 GHz. It grows in proportion to frequency.', NOT_NEGATIVE).optional(),
  line_impedance: quantity(
    'ohm',
    "The lines' own impedance, from which TRL is renormalised to z0.",
    POSITIVE,
  ).optional(),
  line_capacitance: quantity(
    'F/m',
    "Per length, such as 110 pF/m: gives the lines' impedance instead.",
    POSITIVE,
  ).optional(),
  microstrip: keys("The lines' cross-section, from which TRL also gives the substrate's permittivity.", {
    width: quantity('m', "The strip's width.", POSITIVE),
    height: quantity('m', "The substrate's thickness.", POSITIVE),
  }).optional(),
  reference_plane: choice(
    'a reference plane',
    ['thru-center', 'thru-edges'],
    'Where calibrations land. Default: thru-center.',
  ).optional(),
  residuals: keys('The errors that are left after correction. They give each result its uncertainty.', {
    directivity: leak('Residual directivity'),
    source_match: leak('Residual source match'),
    load_match: leak('Residual load match'),
    reflection_tracking: tracking('Residual reflection tracking'),
    transmission_tracking: tracking('Residual transmission tracking'),
    crosstalk: leak('Residual crosstalk (default: none)').optional(),
  }).optional(),
  uncertainty: keys('What "uncertainty: statistical" starts from, each at 95 %. Spare lines stand in for the rest.', {
    repeatability: leak("How far one connection's reflection strays from its mean").optional(),
    noise: leak('The noise floor of a corrected transmission').optional(),
    length: quantity('m', 'Of the thru and of each line.', NOT_NEGATIVE).optional(),
    line_impedance: quantity('ohm', 'Of the impedance that all the lines share.', NOT_NEGATIVE).optional(),
    eps_eff: quantity('', "Of the lines' effective permittivity.", NOT_NEGATIVE).optional(),
    load: leak("How far a load's reflection is from its definition").optional(),
    reflect_offset: quantity('m', "Of an open's or a short's position, alike on both ports.", NOT_NEGATIVE).optional(),
    reflect_asymmetry: quantity('m', "Of a reflect's position from one port to the other.", NOT_NEGATIVE).optional(),
  }).optional(),
  standards: z.record(z.string(), standardSchema).describe('Each standard, under the name by which steps call it.'),
});

export const kitChoiceSchema = either(
  "The calibration kit: a file's path, a shipped kit's name, or the kit itself.",
  text("A file's path, or a shipped kit's name."),
  kitSchema,
);

const UNREADABLE = { name: '', z0: 50, medium: { epsEff: 1 }, referencePlane: 'thru-center' } as const;

type KitField = FieldOf<typeof kitSchema>;

export function loadKit(pathOrName: string, { reading = new Reading() } = {}): Kit {
  return reading.conclude(() => readKit(locate('kit', pathOrName).file, reading));
}

/** The kit that a sequence or a recipe names or holds. */
export function chosenKit(field: Field<z.output<typeof kitChoiceSchema>>): Kit {
  if (field.kind === 'map') return planKit(field.as(kitSchema));
  const { file } = field.adopt(() => locate('kit', field.value as string, field.path));
  return readKit(file, field.reading, field);
}

function readKit(file: string, reading: Reading, namedBy?: Field<unknown>): Kit {
  const at = namedBy?.at;
  const root = isMakersKit(file) ? readMakersKit(file, reading, at) : readYaml(file, 'kit', reading, at);
  return planKit(validated(kitSchema, root, 'kit', reading));
}

/** A kit with a mistake still gives its standards' names. The mistake has been reported, so no run will see it. */
function planKit(field: KitField): Kit {
  const { file } = field.at;
  const heading = attempt(() =>
    all({
      name: () => field.get('name').value ?? basename(file, extname(file)),
      z0: () => field.get('z0').value ?? 50,
      medium: () => planMedium(field),
      referencePlane: () => field.get('reference_plane').value ?? 'thru-center',
      serial: () => field.get('serial').value,
      expires: () => field.get('expires').value,
      residuals: () => planResiduals(field),
      uncertainty: () => planUncertainty(field),
    }),
  );
  const entries = field.get('standards').entries();
  if (entries.length === 0) field.get('standards').refuse('The kit has no standards.', 'Add one: T: { type: thru }.');
  const standards = entries.map((entry) => {
    const standard = attempt(() => planStandard(entry));
    return heading && standard ? standard : placeholderFor(entry.place.label);
  });
  if (heading?.referencePlane === 'thru-center') checkCentre(field, standards);
  const byName = new Map(standards.map((standard) => [standard.name, standard]));
  return withoutUndefined({ ...(heading ?? UNREADABLE), standards: byName });
}

function planMedium(field: KitField): Medium {
  if (field.get('line_impedance').given && field.get('line_capacitance').given) {
    field.get('line_capacitance').complain("Two keys give the lines' impedance.", 'Keep this or "line_impedance".');
  }
  for (const key of field.get('cutoff').given ? (['line_capacitance', 'microstrip'] as const) : []) {
    if (field.get(key).given) field.get(key).complain(`A waveguide has no "${key}".`, 'Keep this or "cutoff".');
  }
  const medium = all({
    epsEff: () => field.get('eps_eff').value ?? 1,
    dispersion: () => planPolynomial(field.get('dispersion'), '', 1),
    cutoff: () => field.get('cutoff').value,
    conductorLoss: () => field.get('conductor_loss').value,
    dielectricLoss: () => field.get('dielectric_loss').value,
    impedance: () => field.get('line_impedance').value,
    capacitancePerLength: () => field.get('line_capacitance').value,
    microstrip: () => field.get('microstrip').value,
  });
  return withoutUndefined(medium);
}

function planResiduals(field: KitField): StatedResiduals | undefined {
  const stated = field.get('residuals').value;
  return (
    stated && {
      directivity: stated.directivity,
      sourceMatch: stated.source_match,
      loadMatch: stated.load_match,
      reflectionTracking: stated.reflection_tracking,
      transmissionTracking: stated.transmission_tracking,
      crosstalk: stated.crosstalk ?? 0,
    }
  );
}

function planUncertainty(field: KitField): KitUncertainty | undefined {
  const stated = field.get('uncertainty').value;
  return (
    stated &&
    withoutUndefined({
      repeatability: stated.repeatability,
      noise: stated.noise,
      length: stated.length,
      lineImpedance: stated.line_impedance,
      epsEff: stated.eps_eff,
      load: stated.load,
      reflectOffset: stated.reflect_offset,
      reflectAsymmetry: stated.reflect_asymmetry,
    })
  );
}

function checkCentre({ reading }: KitField, standards: readonly Standard[]): void {
  const thru = standards.find(({ type, delay }) => type === 'thru' && delay);
  const line = standards.find(({ length }) => length !== undefined);
  if (!thru || !line) return;
  reading.refuse({
    at: line.at,
    cause: `The delay of ${thru.name} puts the reference planes at its ends, but the length of ${line.name} counts from its centre.`,
    remedy: 'Give all of them lengths or all delays, or add "reference_plane: thru-edges".',
  });
}
