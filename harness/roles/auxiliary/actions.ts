import { formatDuration } from '../../base/duration.js';
import { formatValue } from '../../base/format.js';
import { describeSetting, type OfferedValue, type ValueSetting } from '../../bench/auxiliary.js';
import { failing, type ActionHandlers, type ActionOf, type BenchFit } from '../actions.js';
import { auxiliariesOf, offeredValues } from './offered.js';
import { recordedSetting, recordedValue } from './recorded.js';

declare module '../actions.js' {
  interface Actions {
    /** With `undoneForNextUnit`, a unit's earlier steps need the value as it was before. */
    set: { readonly setting: ValueSetting; readonly undoneForNextUnit?: boolean };
    read: { readonly of: string; readonly units: string };
  }
}

const SECONDS_AN_EXCHANGE = 0.05;

export const auxiliaryActions: ActionHandlers = {
  set: {
    describe({ setting }) {
      const { within, units, timeout, dwell } = setting;
      const wait =
        within !== undefined && `within ${formatValue(within, units)}, waiting up to ${formatDuration(timeout)}`;
      return [describeSetting(setting), wait, dwell > 0 && `then ${formatDuration(dwell)} of soak`]
        .filter(Boolean)
        .join(', ');
    },
    seconds: ({ setting }) => SECONDS_AN_EXCHANGE + setting.dwell,
    lacks: (action, fit) => valueLacks(action.setting, fit, (value) => settingLacks(action, value, fit)),
    replay: ({ setting }, player) => void recordedSetting(player, setting),
  },
  read: {
    describe: ({ of }) => of,
    seconds: () => SECONDS_AN_EXCHANGE,
    lacks: (action, fit) => valueLacks(action, fit, ({ read }) => failing([!read, `cannot read ${action.of}`])),
    replay({ of, units }, player) {
      const recorded = recordedValue(player, of);
      if (recorded.units === units) return;
      player.refuse(`holds ${of} ${inUnits(recorded.units)}, not ${inUnits(units)}.`, 'Correct the unit.');
    },
  },
};

const inUnits = (units: string): string => (units === '' ? 'as a plain number' : `in ${units}`);

async function valueLacks(
  { of, units }: Pick<ValueSetting, 'of' | 'units'>,
  { bench }: BenchFit,
  lacks: (value: OfferedValue) => string[],
): Promise<string[]> {
  const known = new Map<string, OfferedValue>();
  for (const config of auxiliariesOf(bench)) {
    for (const [name, value] of Object.entries(await offeredValues(config))) known.set(`${config.role}.${name}`, value);
  }
  const value = known.get(of);
  if (!value) return [`has no value ${of}${known.size > 0 ? `, only ${[...known.keys()].join(', ')}` : ''}`];
  return value.units === units ? lacks(value) : [`has ${of} ${inUnits(value.units)}, not ${inUnits(units)}`];
}

function settingLacks(
  { setting, undoneForNextUnit }: ActionOf<'set'>,
  value: OfferedValue,
  { severalUnits }: BenchFit,
): string[] {
  const { of, to, within, units } = setting;
  const { min = -Infinity, max = Infinity } = value;
  const shown = (number: number): string => formatValue(number, units, 12);
  if (!value.write) return [`can only read ${of}`];
  return failing(
    [to < min, `sets ${of} to at least ${shown(min)}, not ${shown(to)}`],
    [to > max, `sets ${of} to at most ${shown(max)}, not ${shown(to)}`],
    [
      severalUnits && undoneForNextUnit === true && value.safe === undefined,
      `has no "safe" for ${of}, and no step sets it before a unit is first measured, so each unit would find it as the last one left it`,
    ],
    [within !== undefined && !value.read, `cannot read ${of}, which "within" needs`],
  );
}
