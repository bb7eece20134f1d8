import * as z from 'zod';
import { loadDriver } from '../../../drivers/catalogue.js';
import { InputError } from '../../base/errors.js';
import { suggestName } from '../../base/suggest.js';
import type { OfferedValue } from '../../bench/auxiliary.js';
import { instrumentsOf, type InstrumentConfig, type LiveBenchDescription } from '../../bench/description.js';
import { rounded, unitsOf } from '../../sequence/parts/auxiliary-value.js';

export type OfferedValues = Readonly<Record<string, OfferedValue>>;

export const auxiliariesOf = (bench: LiveBenchDescription): InstrumentConfig[] =>
  instrumentsOf(bench).filter(({ values }) => values);

export const partsOf = (of: string): string[] => of.split('.');

/** A module is plain JavaScript, and a limit that is misspelt or is no number would limit nothing. */
const declaredSchema = z.record(
  z.string(),
  z
    .strictObject({
      units: z.string(),
      read: z.boolean(),
      write: z.boolean(),
      min: z.number().or(z.literal(-Infinity)),
      max: z.number().or(z.literal(Infinity)),
      safe: z.number(),
    })
    .partial(),
);

/** Those of the bench file, or else a driver module's own, whose range the bench file can narrow. */
export async function offeredValues(config: InstrumentConfig): Promise<OfferedValues> {
  const { role, at, values: stated = {} } = config;
  const { values: own } = await loadDriver(config, 'auxiliary');
  if (!own) return stated;
  const refuse = (cause: string, remedy: string): never => {
    throw new InputError({ at, cause, remedy });
  };
  const [fault] = declaredSchema.safeParse(own).error?.issues ?? [];
  if (fault) {
    refuse(
      `The driver of ${role} declares "${['values', ...fault.path].join('.')}" wrongly. ${fault.message}.`,
      "Write each value like temperature: { units: 'degC', read: true, write: true, min: 10, max: 90, safe: 25 }.",
    );
  }
  const unknown = Object.keys(stated).find((name) => !Object.hasOwn(own, name));
  if (unknown) refuse(`The driver of ${role} offers no value "${unknown}".`, suggestName(unknown, Object.keys(own)));
  const offered = Object.entries(own).map(([name, { read = true, write, ...value }]): [string, OfferedValue] => {
    const { units, scale } = unitsOf(value.units ?? '');
    const narrowed = Object.hasOwn(stated, name) ? stated[name] : undefined;
    if (narrowed && narrowed.units !== units)
      refuse(`The driver gives ${role}.${name} in other units.`, `Give it "units: ${value.units ?? ''}".`);
    const min = Math.max(rounded(scale * (value.min ?? -Infinity)), narrowed?.min ?? -Infinity);
    const max = Math.min(rounded(scale * (value.max ?? Infinity)), narrowed?.max ?? Infinity);
    const safe = narrowed?.safe ?? (value.safe === undefined ? undefined : rounded(scale * value.safe));
    if (safe !== undefined && !(write && safe >= min && safe <= max)) {
      refuse(
        `${role}.${name} cannot be set to its safe setting.`,
        'It must be a value that can be written, between min and max.',
      );
    }
    return [name, { units, scale, read: read || undefined, write: write || undefined, min, max, safe }];
  });
  return Object.fromEntries(offered);
}
