import { formatValue } from '../base/format.js';
import { DeviceFault, type BiasPoint, type BiasReading, type Device } from './device.js';

/** In volts: a gate that is set to its rating may read a little beyond it. */
const GATE_ALLOWANCE = 0.1;

const RATED = {
  ig: { label: 'gate current', units: 'A', of: ({ ig }: BiasReading) => Math.abs(ig) },
  id: { label: 'drain current', units: 'A', of: ({ id }: BiasReading) => Math.abs(id) },
  dissipation: {
    label: 'dissipation',
    units: 'W',
    of: ({ vds, id }: BiasReading, addedRf: number) => vds * id - addedRf,
  },
};

export function describeVoltages({ vgs, vds }: BiasReading): string {
  return `${formatValue(vgs, 'V', 3)} on the gate and ${formatValue(vds, 'V', 3)} on the drain`;
}

export const isPinched = ({ pinchOff }: Device, point: BiasPoint): boolean =>
  point.kind !== 'idq' && point.vgs <= pinchOff;

/** The first rating that a reading exceeds, while the device adds so many watts of RF. */
export function exceededRating({ ratings }: Device, reading: BiasReading, addedRf: number): DeviceFault | undefined {
  for (const name of ['ig', 'id', 'dissipation'] as const) {
    const { label, units, of } = RATED[name];
    const [value, limit] = [of(reading, addedRf), ratings[name]];
    if (value <= limit) continue;
    return new DeviceFault(
      `The ${label} was ${formatValue(value, units)} with ${describeVoltages(reading)}, ` +
        `above the rating of ${formatValue(limit, units)}.`,
      { of: name, value, limit, units },
      reading,
    );
  }
  const limit = Math.max(ratings.vgsMin, Math.min(ratings.vgsMax, reading.vgs));
  if (Math.abs(reading.vgs - limit) <= GATE_ALLOWANCE) return undefined;
  return new DeviceFault(
    `The gate was beyond its rating of ${formatValue(limit, 'V')}, with ${describeVoltages(reading)}.`,
    { of: 'vgs', value: reading.vgs, limit, units: 'V' },
    reading,
  );
}

/** The device asks for more current than a supply was allowed to give. */
export function complianceFault(terminal: 'gate' | 'drain', limit: number, reading: BiasReading): DeviceFault {
  const name = terminal === 'gate' ? 'ig' : 'id';
  return new DeviceFault(
    `The ${RATED[name].label} reached the supply's limit of ${formatValue(limit, 'A')}, with ${describeVoltages(reading)}.`,
    { of: name, value: Math.max(limit, RATED[name].of(reading)), limit, units: 'A' },
    reading,
  );
}

/** The device asks for more current than its rated dissipation allows. */
export function dissipationFault(limit: number, reading: BiasReading): DeviceFault {
  return new DeviceFault(
    `The dissipation reached the rating of ${formatValue(limit, 'W')}: the supply held the drain current at ` +
      `${formatValue(reading.id, 'A')}, with ${describeVoltages(reading)}.`,
    { of: 'dissipation', value: Math.max(limit, reading.vds * reading.id), limit, units: 'W' },
    reading,
  );
}
