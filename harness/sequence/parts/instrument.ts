import { resolve } from 'node:path';
import * as z from 'zod';
import { suggestName } from '../../base/suggest.js';
import type { InstrumentConfig } from '../../bench/description.js';
import type { Field, FieldOf } from '../yaml/field.js';
import { isFile } from '../yaml/locate.js';
import { plainOf, type TextNode } from '../yaml/node.js';
import { all } from '../yaml/reading.js';
import { count, flagOf, quantity, text } from '../yaml/values.js';
import { withoutUndefined } from './without-undefined.js';

/** Each shipped driver's kind, by its name. */
export type DriverCatalogue = Readonly<Record<string, string>>;

/** Equal for two spellings of one resource. It may throw an InputError for text that is not one. */
export type ResourceKey = (resource: string) => string;

/** Every instrument's entry has these. */
export const instrumentKeys = {
  driver: text("A shipped driver's name, or the path of your own .js module."),
  resource: text('Its VISA resource string, such as "TCPIP::192.0.2.10::5025::SOCKET".'),
  channel: count('Which output of a supply that has several. Default: 1.').optional(),
  timeout: quantity('s', 'How long one exchange may take.', { above: 0, most: 86_400 }).optional(),
  visa: text("True sends a LAN resource through the VISA library too. Or that library's path.").optional(),
  options: z
    .record(z.string(), z.unknown())
    .describe('Passed to the driver as written, such as { lock: true }.')
    .optional(),
};

export type InstrumentField = FieldOf<z.ZodObject<typeof instrumentKeys>>;

export function planInstrument(
  field: InstrumentField,
  drivers: readonly string[],
  resourceKey: ResourceKey,
): InstrumentConfig {
  const role = field.place.label;
  const options = field.get('options').place.node;
  const config = all({
    role: () => role,
    driver: () => planDriver(field.get('driver'), role, drivers),
    resource: () => {
      const resource = field.get('resource');
      resource.adopt(() => resourceKey(resource.value));
      return resource.value;
    },
    channel: () => field.get('channel').value,
    timeout: () => field.get('timeout').value,
    visa: () => planVisa(field.get('visa')),
    options: () => options && (plainOf(options, typedOption) as InstrumentConfig['options']),
    at: () => field.at,
  });
  return withoutUndefined(config);
}

function planDriver(field: Field<string>, role: string, names: readonly string[]): string {
  const typed = field.value;
  if (/[/\\]|\.[cm]?[jt]s$/.test(typed)) {
    if (isFile(field.path)) return resolve(field.path);
    field.refuse(`The driver ${field.path} is missing.`, "Its path is from the bench file's folder.");
  }
  if (names.includes(typed.toLowerCase())) return typed.toLowerCase();
  return field.refuse(`"${typed}" is not a driver for "${role}".`, suggestName(typed, names));
}

function planVisa(field: Field<string | undefined>): InstrumentConfig['visa'] {
  const typed = field.value;
  if (typed === undefined) return undefined;
  // A bare name is left for the system to find.
  return flagOf(typed) ?? (/[/\\]/.test(typed) ? resolve(field.path) : typed);
}

/** A number or a truth value only where nothing of what was typed is lost. */
function typedOption({ text, quoted }: TextNode): unknown {
  if (quoted) return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(text) ? Number(text) : text;
}
