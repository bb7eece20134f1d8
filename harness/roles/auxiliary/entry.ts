import { isAbsolute } from 'node:path';
import * as z from 'zod';
import type { OfferedValue } from '../../bench/auxiliary.js';
import { isValueName, parseValueIn, unitsOf } from '../../sequence/parts/auxiliary-value.js';
import { instrumentKeys } from '../../sequence/parts/instrument.js';
import { withoutUndefined } from '../../sequence/parts/without-undefined.js';
import type { Field, FieldOf } from '../../sequence/yaml/field.js';
import { each } from '../../sequence/yaml/reading.js';
import { keys, text } from '../../sequence/yaml/values.js';
import { benchEntry } from '../role.js';

const valueSchema = keys('A value that the instrument reads, sets or both.', {
  units: text('What the instrument gives and takes, such as degC, V or mA. Default: a plain number.').optional(),
  read: text('The query whose reply is the value, such as "MEAS:TEMP?".').optional(),
  write: text('The command that sets it, with {} where the number goes, such as "TEMP {}".').optional(),
  min: text('The lowest setting that a sequence may ask for, with its unit.').optional(),
  max: text('The highest setting that a sequence may ask for, with its unit.').optional(),
  safe: text('The setting that is written when a run ends, however it ends.').optional(),
});

const schema = keys('An auxiliary instrument, such as a thermal plate, a multimeter or a relay.', {
  ...instrumentKeys,
  values: z.record(z.string(), valueSchema).describe('Its values, by the names that sequences use.').optional(),
});

export const auxiliaryEntry = benchEntry({
  driverKind: 'auxiliary',
  schema,
  plan(field, { role, driver }) {
    const values = field.get('values');
    const entries = values.given ? values.entries() : [];
    const isModule = isAbsolute(driver);
    if (entries.length === 0 && !isModule) {
      values.refuse(`"${role}" offers no value.`, 'Add "values", each with its "read" or "write" command.');
    }
    return {
      values: Object.fromEntries(each(entries, (value) => [value.place.label, planValue(role, value, isModule)])),
    };
  },
});

type ValueField = FieldOf<typeof valueSchema>;

function planValue(instrument: string, field: ValueField, isModule: boolean): OfferedValue {
  const name = `${instrument}.${field.place.label}`;
  if (!isValueName(name)) {
    const remedy = 'Use letters, digits, - and _, and give the instrument a name that is unlike any quantity.';
    field.refuse(`A sequence could not name "${name}".`, remedy);
  }
  const [read, write] = each([field.get('read'), field.get('write')], (command) => planCommand(command, isModule));
  if (!isModule && !read && !write)
    field.refuse(`${name} can be neither read nor set.`, 'Add "read", "write" or both.');
  if (write && !write.includes('{}')) {
    field.get('write').complain('The command has no place for the setting.', 'Put {} where the number goes.');
  }
  const stated = field.get('units');
  const { units, scale } = stated.adopt(() => unitsOf(stated.value ?? ''));
  const [min, max, safe] = each(['min', 'max', 'safe'] as const, (key) => {
    const setting = field.get(key).optional;
    if (!isModule && !write)
      setting?.refuse(
        `"${key}" is about settings, and ${name} can only be read.`,
        'Add "write", or put the limit in a check.',
      );
    return setting?.adopt(() => parseValueIn(setting.value, units));
  });
  if (min! > max!) field.get('min').complain('The min is above the max.', 'Exchange them.');
  if (safe! < min! || safe! > max!)
    field.get('safe').complain('The safe setting is outside min and max.', 'Correct one of them.');
  return withoutUndefined({ units, scale, read, write, min, max, safe });
}

function planCommand(field: Field<string | undefined>, isModule: boolean): string | undefined {
  const command = field.value;
  if (command === undefined) return undefined;
  if (isModule)
    field.refuse('A driver module has its own commands.', `Remove "${field.place.label}", or use "driver: scpi".`);
  if (/[^ -~]/.test(command))
    field.refuse('A command is one line of plain ASCII.', 'Join several commands with a semicolon.');
  return command;
}
