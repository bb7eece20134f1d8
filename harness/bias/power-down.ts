import { BenchError, messageOf } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { UnsafeBench } from '../bench/bench.js';
import type { SupplyReading } from '../bench/instruments.js';
import type { Output, Supplies } from './path.js';
import { endsWithin, Progress, wallClock } from './waiting.js';

/** The drain counts as discharged below this many volts. */
const DISCHARGED = 0.2;
/** A supply that reads less than this for so many seconds, and falls no further, shows its voltmeter's offset. */
const OFFSET = { volts: 0.5, seconds: 1 };
/** One reading could be a garbled reply. */
const CONFIRMATIONS = 2;
const ATTEMPTS = 3;
/** The most seconds for which the drain waits for RF to go off, and again for the gate to pinch off. */
export const PATIENCE = 0.3;
// In seconds too.
const RF_BEFORE_GATE = 1;
/** Ends the wait for a user's driver that keeps no deadline of its own. */
const RF_DEADLINE = 60;
const RETRY_PAUSE = 0.1;
const DISCHARGE = { poll: 0.002, standstill: 3, deadline: 60 };

export interface Shutdown {
  /** Absent when no supply can be on. */
  readonly supplies?: Supplies;
  /** Absent when RF cannot be on. */
  readonly rfOff?: () => Promise<void>;
  /** Absent when the part in the fixture is unknown: the gate then stays where it is until the drain is down. */
  readonly pinchOff?: number;
  /** What the drain gives a moment to go first. With the gate in doubt it waits for nothing. */
  readonly drainWaitsFor: 'rf-and-gate' | 'gate' | 'nothing';
}

/**
 * The one power-down order: RF off, gate to pinch-off, drain to zero and measured so, gate off. It assumes nothing about
 * the state that it finds. It rejects with an UnsafeBench if the drain is not confirmed down, and with a BenchError if
 * something else may still be on.
 */
export async function powerDown({ supplies, rfOff, pinchOff, drainWaitsFor }: Shutdown): Promise<void> {
  const rf = failureOf('RF', rfOff && (() => switchRfOff(rfOff)));
  if (drainWaitsFor === 'rf-and-gate') await endsWithin(PATIENCE, rf);
  const failures = [rf];
  if (supplies) {
    await lowerDrain(supplies, pinchOff, drainWaitsFor !== 'nothing').catch(async (error: unknown) => {
      await rf;
      throw new UnsafeBench(
        `DO NOT TOUCH THE FIXTURE: the drain could not be confirmed down, so the gate was left on. ${messageOf(error)}\n` +
          'Switch the drain supply off by hand, measure that the drain has discharged, and only then switch the gate off.',
      );
    });
    await endsWithin(RF_BEFORE_GATE, rf);
    failures.push(
      failureOf('The drain is down, but the gate supply', () => retry(() => supplies.gate.setOutput(false))),
    );
  }
  const messages = (await Promise.all(failures)).filter((message) => message !== undefined);
  if (messages.length > 0) throw new BenchError(messages.join('\n'));
}

function isOn({ state }: SupplyReading): boolean {
  return state === 'regulating' || state === 'limited';
}

/** Whether a supply is on, or has left charge on its terminal. */
export function isLive(reading: SupplyReading): boolean {
  return isOn(reading) || Math.abs(reading.voltage) >= DISCHARGED;
}

async function switchRfOff(rfOff: () => Promise<void>): Promise<void> {
  const switching = retry(rfOff);
  if (!(await endsWithin(RF_DEADLINE, switching))) throw new BenchError('The analyser does not answer.');
  return switching;
}

async function lowerDrain(supplies: Supplies, pinchOff: number | undefined, gateFirst: boolean): Promise<void> {
  const { gate, drain } = supplies;
  // A gate that does not answer must not hold the drain up, and shows itself when it is switched off.
  const pinch = async (): Promise<void> => {
    if (pinchOff !== undefined) await retry(() => gate.setVoltage(pinchOff)).catch(() => undefined);
  };
  if (gateFirst) await endsWithin(PATIENCE, pinch());
  const discharging = retry(async () => {
    await drain.setVoltage(0);
    await confirmDischarge(supplies);
  });
  if (!gateFirst) void pinch();
  try {
    await discharging;
  } catch (error) {
    await drain.setOutput(false).catch(() => undefined);
    throw error;
  }
  await retry(() => drain.setOutput(false));
}

async function confirmDischarge({ gate, drain, clock }: Supplies): Promise<void> {
  const progress = new Progress(clock);
  const deadline = clock.now() + DISCHARGE.deadline;
  for (let [confirmed, offsetReadings] = [0, 0]; confirmed < CONFIRMATIONS;) {
    const volts = Math.abs(await drainVoltage(gate, drain));
    confirmed = volts < DISCHARGED ? confirmed + 1 : 0;
    if (confirmed > 0) continue;
    const stalled = progress.stalledFor(volts);
    offsetReadings = volts < OFFSET.volts ? offsetReadings + 1 : 0;
    if (offsetReadings > CONFIRMATIONS && stalled > OFFSET.seconds) return;
    if (stalled > DISCHARGE.standstill || clock.now() > deadline) {
      throw new BenchError(`The drain is set to 0 V but reads ${formatValue(volts, 'V')}.`);
    }
    await clock.sleep(DISCHARGE.poll);
  }
}

/** An output that is off may hide the charge behind an open relay, so it is switched on, at 0 V, to measure. */
async function drainVoltage(gate: Output, drain: Output): Promise<number> {
  const found = await drain.read();
  if (isOn(found)) return found.voltage;
  if (!isLive(found) && (await gate.read().catch(() => undefined))?.state === 'off') return 0;
  await drain.setOutput(false);
  await drain.setOutput(true);
  const reading = await drain.read();
  if (!isOn(reading)) throw new BenchError(`The drain supply is ${reading.state}, so it cannot measure the drain.`);
  return reading.voltage;
}

async function failureOf(what: string, switchOff?: () => Promise<void>): Promise<string | undefined> {
  try {
    await switchOff?.();
    return undefined;
  } catch (error) {
    return `${what} could not be switched off: do so by hand. ${messageOf(error)}`;
  }
}

async function retry(action: () => Promise<void>): Promise<void> {
  for (let attempt = 1; attempt < ATTEMPTS; attempt++) {
    try {
      return await action();
    } catch {
      await wallClock.sleep((attempt - 1) * RETRY_PAUSE);
    }
  }
  return action();
}
