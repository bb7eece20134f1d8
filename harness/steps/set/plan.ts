import { describeSetting, type ValueSetting } from '../../bench/auxiliary.js';
import { isValueName, parseTolerance, parseValue } from '../../sequence/parts/auxiliary-value.js';
import { withoutUndefined } from '../../sequence/parts/without-undefined.js';
import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, needed } from '../../sequence/yaml/reading.js';
import { keys, quantity, text } from '../../sequence/yaml/values.js';
import { headingKeys, type Planned } from '../step-type.js';

/** In seconds. */
const DEFAULT_TIMEOUT = 600;

export interface SetStep extends Step {
  readonly type: 'set';
  readonly setting: ValueSetting;
}

export const setSchema = keys('Sets a value of an auxiliary instrument, and waits until it is there.', {
  ...headingKeys,
  of: text('The instrument and its value, as the bench file names them, such as plate.temperature.'),
  to: text('The setting, with its unit. A relay takes on or off.'),
  within: text('How near the reading must come, with its unit or as a percentage of the setting.').optional(),
  timeout: quantity('s', 'How long it may take to get there. Default: 10 min.', { above: 0, most: 86_400 }).optional(),
  dwell: quantity('s', 'The soak once it is there. Default: 0 s.', { least: 0, most: 86_400 }).optional(),
});

type SetField = FieldOf<typeof setSchema>;

export function planSet(field: SetField): Planned<SetStep> {
  const [of, to] = [field.get('of'), field.get('to')];
  const target = attempt(() => to.adopt(() => parseValue(to.value)));
  const rest = all({
    of: () => {
      if (isValueName(of.value)) return of.value;
      return of.refuse(
        `"${of.value}" is not a value of an auxiliary instrument.`,
        'Write the instrument, a dot and the value, such as plate.temperature.',
      );
    },
    within: () => planWithin(field, needed(target)),
    timeout: () => field.get('timeout').value ?? DEFAULT_TIMEOUT,
    dwell: () => field.get('dwell').value ?? 0,
  });
  const setting = withoutUndefined({ ...rest, to: needed(target).value, units: needed(target).units });
  return { type: 'set', name: `Set ${describeSetting(setting)}`, setting };
}

function planWithin(field: SetField, target: ReturnType<typeof parseValue>): number | undefined {
  const within = field.get('within').optional;
  if (!within) {
    const cause = `Nothing makes sure that ${field.get('of').value} gets there before the next step.`;
    if (target.units !== '' && !field.get('dwell').given)
      field.warn(cause, 'Add "within". For a value that cannot be read, add "dwell".');
    return undefined;
  }
  const band = within.adopt(() => parseTolerance(within.value, target));
  return band >= 0
    ? band
    : within.refuse('"within" is a distance, so it cannot be negative.', 'Remove the minus sign.');
}
