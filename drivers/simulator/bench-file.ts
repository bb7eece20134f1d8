import { stringify } from 'yaml';
import type { OfferedValue } from '../../harness/bench/auxiliary.js';
import { instrumentsOf, type LiveBenchDescription } from '../../harness/bench/description.js';

const HEADING = '# Written by `refplane sim`. These instruments are simulated, and exist only while it runs.\n';

const withUnit = (value: number | undefined, unit: string): string | undefined =>
  value === undefined ? undefined : `${value} ${unit}`;

function asWritten(values: Readonly<Record<string, OfferedValue>>): object {
  const written = ({ units, read, write, min, max, safe }: OfferedValue): object => ({
    ...{ units, read, write },
    ...{ min: withUnit(min, units), max: withUnit(max, units), safe: withUnit(safe, units) },
  });
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, written(value)]));
}

/** The bench file for a simulator that makes its own connections. */
export function formatBenchFile({ name, instruments, limits, powerPath }: LiveBenchDescription): string {
  const { amplifier, pads } = powerPath;
  const bench = {
    name,
    instruments: Object.fromEntries(
      instrumentsOf({ instruments }).map(({ role, values, ...entry }) => [
        role,
        { ...entry, values: values && asWritten(values) },
      ]),
    ),
    connections: 'simulator',
    limits: {
      bias_tee: { voltage: withUnit(limits.biasTee?.voltage, 'V'), current: withUnit(limits.biasTee?.current, 'A') },
      ports: limits.ports?.map(({ power }) => ({ power: withUnit(power, 'dBm') })),
      power_meter: limits.powerMeter && { power: withUnit(limits.powerMeter.power, 'dBm') },
    },
    power_path: {
      amplifier: amplifier && {
        gain: withUnit(amplifier.gain, 'dB'),
        max_output: withUnit(amplifier.maxOutput, 'dBm'),
      },
      pads: pads?.map((pad) => withUnit(pad, 'dB')),
    },
  };
  return HEADING + stringify(bench);
}
