import type { Player, RecordedAs } from '../../../drivers/replay/player.js';
import { formatDuration } from '../../base/duration.js';
import { formatValue } from '../../base/format.js';
import { describeSetting, type AuxiliaryValues, type ValueSetting } from '../../bench/auxiliary.js';
import type { CallRecorder } from '../call-recorder.js';
import { answer } from '../replaying.js';

declare module '../../records/recording.js' {
  interface Readings {
    set: { readonly kind: 'set'; readonly setting: ValueSetting; readonly reached?: number };
    value: { readonly kind: 'value'; readonly of: string; readonly value: number; readonly units: string };
  }
}

export function recordedValues(values: AuxiliaryValues, recorder: CallRecorder): AuxiliaryValues {
  return {
    set: (setting, signal) =>
      recorder.read(
        `setting ${setting.of}`,
        () => values.set(setting, signal),
        (reached) => ({ kind: 'set', setting, reached }),
        setting.timeout + setting.dwell,
      ),
    returnToSafe: (from, signal) =>
      recorder.call(`setting ${from.of}`, () => values.returnToSafe(from, signal), from.timeout + from.dwell),
    read: (of, signal) =>
      recorder.read(
        `reading ${of}`,
        () => values.read(of, signal),
        (value) => ({ kind: 'value', of, value, units: values.unitsOf(of) }),
      ),
    unitsOf: (of) => values.unitsOf(of),
  };
}

export function replayedValues(player: Player): AuxiliaryValues {
  const units = new Map<string, string>();
  return {
    set: (setting) => answer(() => recordedSetting(player, setting)),
    returnToSafe: () => answer(() => true),
    read: (of) =>
      answer(() => {
        const recorded = recordedValue(player, of);
        units.set(of, recorded.units);
        return recorded.value;
      }),
    unitsOf: (of) => units.get(of)!,
  };
}

/** A run that waited for a narrower band serves too. */
export function recordedSetting(player: Player, wanted: ValueSetting): number | undefined {
  player.powerDown();
  const serves = ({ of, to, units, dwell, within = Infinity }: ValueSetting): boolean =>
    of === wanted.of &&
    to === wanted.to &&
    units === wanted.units &&
    dwell === wanted.dwell &&
    within <= (wanted.within ?? Infinity);
  const found = player.next('set', ({ setting }) => serves(setting));
  if (found) return found.reached;
  const others = player
    .takes()
    .flatMap((each) => (each.kind === 'set' && each.setting.of === wanted.of ? inFull(each.setting) : []));
  const held = others.length > 0 ? `It set ${[...new Set(others)].join(', and ')}. ` : '';
  return player.refuse(
    `did not set ${inFull(wanted)}.`,
    `${held}A replay can change limits, but not the conditions of a measurement.`,
  );
}

function inFull(setting: ValueSetting): string {
  const { within, units, dwell } = setting;
  const band = within === undefined ? '' : ` within ${formatValue(within, units)}`;
  return `${describeSetting(setting)}${band}${dwell > 0 ? ` for ${formatDuration(dwell)}` : ''}`;
}

export function recordedValue(player: Player, of: string): RecordedAs<'value'> {
  const readings = player
    .takes()
    .filter((each): each is RecordedAs<'value'> => each.kind === 'value' && each.of === of);
  // Each value keeps its own turn, or reading one would skip a reading of another.
  return player.choose(readings, `value ${of}`) ?? player.missing(`${of} reading`);
}
