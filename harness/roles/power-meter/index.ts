import { openPowerMeter } from '../../../drivers/index.js';
import type { Player } from '../../../drivers/replay/player.js';
import { formatValue } from '../../base/format.js';
import type { PowerMeter } from '../../bench/instruments.js';
import { instrumentKeys } from '../../sequence/parts/instrument.js';
import { keys } from '../../sequence/yaml/values.js';
import { failing } from '../actions.js';
import type { CallRecorder } from '../call-recorder.js';
import { visit } from '../examine.js';
import { answer, nothing, replayedInstrument } from '../replaying.js';
import type { Role } from '../role.js';

declare module '../../bench/bench.js' {
  interface Instruments {
    readonly powerMeter?: PowerMeter;
  }
}

declare module '../actions.js' {
  interface Actions {
    power: { readonly frequency: number };
  }
}

declare module '../../records/recording.js' {
  interface Readings {
    power: { readonly kind: 'power'; readonly frequency: number; readonly watts: number };
  }
}

const SECONDS_A_READING = 0.5;

export const powerMeterRole: Role<'powerMeter'> = {
  name: 'powerMeter',
  entries: {
    power_meter: { slot: 'powerMeter', driverKind: 'power-meter', schema: keys('The power meter.', instrumentKeys) },
  },
  actions: {
    power: {
      describe: ({ frequency }) => formatValue(frequency, 'Hz'),
      seconds: () => SECONDS_A_READING,
      repeats: () => true,
      lacks: (_, { bench }) => failing([!bench.instruments.powerMeter, 'has no power_meter']),
      replay: ({ frequency }, player) => void recordedPower(player, frequency),
    },
  },
  examine: (config, _, context) => visit(config, openPowerMeter(config, context), () => ({ facts: [] })),

  async open(opening) {
    const config = opening.isUsed ? opening.description.instruments.powerMeter : undefined;
    return config && opening.keep(config, await openPowerMeter(config, opening.context));
  },

  recorded: recordedMeter,
  replayed: (player) => ({
    ...replayedInstrument(player),
    zero: nothing,
    measure: (frequency) => answer(() => recordedPower(player, frequency)),
  }),
};

function recordedMeter(meter: PowerMeter, recorder: CallRecorder): PowerMeter {
  return {
    identity: meter.identity,
    close: () => meter.close(),
    zero: () => recorder.call('zeroing the power meter', () => meter.zero()),
    measure: (frequency, signal) =>
      recorder.read(
        'reading the power meter',
        () => meter.measure(frequency, signal),
        (watts) => ({ kind: 'power', frequency, watts }),
      ),
  };
}

function recordedPower(player: Player, frequency: number): number {
  const recorded = player.next('power', (power) => power.frequency === frequency);
  return (recorded ?? player.missing(`power reading at ${formatValue(frequency, 'Hz')}`)).watts;
}
