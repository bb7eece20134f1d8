import { formatValue } from '../base/format.js';
import { DeviceFault, type BiasReading } from '../bench/device.js';
import { describeVoltages } from '../bench/ratings.js';
import { deviationOf } from '../statistics/moments.js';
import { proofLimit } from './current-limit.js';
import { blameForGateLimit } from './gate-wiring.js';
import { ZERO_READINGS } from './meter.js';
import type { Rail } from './rail.js';
import type { Rails } from './rails.js';

/** Pinch-off is proved at so many volts. */
const PROOF_VOLTS = 1.5;
/** The most volts that a supply may read at 0 V, unless it states more, and the seconds that it has to get there. */
const AT_ZERO = { gate: 0.15, drain: 0.5, seconds: 1, poll: 0.01 };

/**
 * Limits, then the gate to pinch-off, then proof at a harmless drain voltage that the gate really holds the channel.
 * Each ammeter is zeroed on the way, and `onZeroed` may then refuse to go on.
 */
export async function powerUp(rails: Rails, onZeroed: () => void): Promise<BiasReading> {
  const { gate, drain, device } = rails;
  const { ratings } = device;
  const voltage = Math.min(PROOF_VOLTS, ratings.vds);
  await gate.limit({ current: ratings.ig, voltage: Math.max(-ratings.vgsMin, ratings.vgsMax) });
  await drain.limit({ current: proofLimit(device), voltage });
  // A gate supply that is off holds 0 V too. One that reads otherwise here is judged at pinch-off.
  if (!gate.meter.isExact) await takeZero(rails, gate, 0);
  const pinched = await rails.pinchOff().catch(async (error: unknown) => {
    throw await blameForGateLimit(rails, error);
  });
  for (;;) {
    // With the channel closed, an offset of the supply's voltage drives no current.
    if (!(await takeZero(rails, drain, Math.max(0, -pinched.ig - gate.meter.floor()))))
      throw drain.astray(drain.latest.voltage);
    onZeroed();
    const reading = await prove(rails, voltage);
    if (drain.meter.isZeroed) return reading;
    await rails.moveTo('drain', 0);
  }
}

/** False if the supply does not come to 0 V. Of the gate's `leakage`, about half comes through the drain. */
async function takeZero(rails: Rails, rail: Rail, leakage: number): Promise<boolean> {
  const { meter } = rail;
  const read = async (): Promise<number> => {
    await rails.wait(meter.readingAge);
    await rail.read();
    return rail.latest.current - leakage / 2;
  };
  await rail.set(0);
  const deadline = rails.now() + AT_ZERO.seconds + 2 * meter.readingAge;
  const readings = [await read()];
  while (Math.abs(rail.latest.voltage) > Math.max(AT_ZERO[meter.terminal], meter.model.voltageError ?? 0)) {
    if (rails.now() > deadline) return false;
    await rails.wait(AT_ZERO.poll);
    readings[0] = await read();
  }
  meter.voltageZero = rail.latest.voltage;
  if (meter.confirmsZero(readings[0], leakage / 2)) return true;
  // The first may have caught the output as it came on.
  readings.pop();
  while (readings.length < ZERO_READINGS.few) readings.push(await read());
  const isNoisy = Math.max(deviationOf(readings), meter.model.noise ?? 0) > ZERO_READINGS.quiet;
  while (isNoisy && readings.length < ZERO_READINGS.many) readings.push(await read());
  meter.setZero(readings, leakage / 2);
  return true;
}

async function prove(rails: Rails, voltage: number): Promise<BiasReading> {
  const allowed = Math.min(proofLimit(rails.device), rails.drain.limits.current) / 2;
  const conducts = ({ id }: BiasReading): boolean => id > allowed + rails.meters.drain.floor();
  try {
    const first = await rails.moveTo('drain', voltage);
    const reading = conducts(first)
      ? await rails.untilSteady(first, 'id', allowed / 20 + rails.meters.drain.floor())
      : first;
    if (conducts(reading)) throw notPinchedOff(reading, allowed);
    return reading;
  } catch (error) {
    if (error instanceof DeviceFault && error.reading?.limited === 'drain') throw notPinchedOff(error.reading, allowed);
    throw error;
  }
}

function notPinchedOff(reading: BiasReading, limit: number): DeviceFault {
  return new DeviceFault(
    `The device does not pinch off: ${formatValue(reading.id, 'A')} flows with ${describeVoltages(reading)}. ` +
      'The gate contact may be open, the drain shorted, or pinch_off not negative enough.',
    { of: 'pinch_off', value: reading.id, limit, units: 'A' },
    reading,
  );
}
