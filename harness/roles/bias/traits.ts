// The keys with which a bench file says how inexact a supply is.
import type { SupplyTraits } from '../../bench/instruments.js';
import { withoutUndefined } from '../../sequence/parts/without-undefined.js';
import type { Field } from '../../sequence/yaml/field.js';
import { quantity } from '../../sequence/yaml/values.js';

const AMPERES = { least: 0, most: 1 };

export const traitKeys = {
  resolution: quantity('A', "The step in which the ammeter reads. Default: the model's.", AMPERES).optional(),
  offset: quantity('A', 'The most that the ammeter should read with nothing flowing.', AMPERES).optional(),
  noise: quantity('A', "The standard deviation of the ammeter's readings. Default: measured.", AMPERES).optional(),
  voltage_error: quantity('V', 'How far the voltage may read from its setting, on top of 0.5 %.', {
    least: 0,
    most: 1,
  }).optional(),
  least_limit: quantity('A', "The lowest current limit that it takes. Default: the model's.", AMPERES).optional(),
  reading_age: quantity('s', 'How old a reading may be when it is given.', { least: 0, most: 5 }).optional(),
  settling_time: quantity('s', 'A wait after each change of its voltage. Default: 0 s.', {
    least: 0,
    most: 5,
  }).optional(),
};

export function planTraits(field: Field<Partial<Record<keyof typeof traitKeys, number>>>): SupplyTraits | undefined {
  const traits = withoutUndefined({
    resolution: field.get('resolution').value,
    offset: field.get('offset').value,
    noise: field.get('noise').value,
    voltageError: field.get('voltage_error').value,
    leastLimit: field.get('least_limit').value,
    readingAge: field.get('reading_age').value,
    settlingTime: field.get('settling_time').value,
  });
  return Object.keys(traits).length > 0 ? traits : undefined;
}
