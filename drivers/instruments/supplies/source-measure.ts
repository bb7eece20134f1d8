// What the source-measure units have in common.
import type { SupplyModel } from '../../../harness/bench/instruments.js';
import { parseFinite, setFlag, setNumber, setWord, textFrom, type Query, type Setting } from '../core/queries.js';
import type { Session } from '../core/session.js';
import type { Found, SupplyCommands } from './supply.js';

/** The instrument takes the smallest range that holds the value, and a range reaches 5 % beyond its name. */
export function setRange(header: string, volts: number): Setting {
  return { ...setNumber(header, volts), accepts: holds(volts) };
}

export const holds =
  (volts: number) =>
  (range: string): boolean =>
    1.05 * (parseFinite(range) ?? NaN) >= volts;

/**
 * With autorange on, the range changes only during a reading, and the output can give no more than that range in
 * between. So the range is fixed at the limit's. Autorange comes on for a moment, since a fixed range bounds the limit.
 */
export function limitOnFixedRange(limit: Setting, range: Setting, autorange: (on: boolean) => Setting): Setting[] {
  const commands = [...autorange(true).commands, ...limit.commands, ...range.commands];
  return [{ ...limit, commands }, range, autorange(false)];
}

/** `sense` is the root of the ammeter's commands. */
export function scpiLimit(header: string, sense: string, current: number): Setting[] {
  const autorange = (on: boolean): Setting => setFlag(`${sense}:CURR:RANG:AUTO`, on);
  return limitOnFixedRange(
    setNumber(header, current, 0.01 * current),
    setRange(`${sense}:CURR:RANG`, current),
    autorange,
  );
}

/** A Keithley's choice of terminals. Only the bench file can say which are wired, so the rear ones are not guessed at. */
export function withTerminals(
  whileOff: readonly Setting[],
  { terminals }: Found,
): Pick<SupplyCommands, 'whileOff' | 'beforeOn'> {
  if (terminals) return { whileOff: [...whileOff, setWord('ROUT:TERM', terminals === 'rear' ? 'REAR' : 'FRON')] };
  const beforeOn = async (session: Session): Promise<void> => {
    const [chosen] = await session.ask([textFrom('ROUT:TERM?')]);
    if (!chosen.startsWith('REAR')) return;
    throw session.error(
      'its rear terminals are chosen; say which are wired, with "options: { terminals: rear }" or front',
    );
  };
  return { whileOff, beforeOn };
}

/** On the coarsest voltage range. */
export const ACCURACY: SupplyModel = { voltageError: 0.01 };

/** From a list of models, each with its highest voltage and current. */
export function bipolarModel(identity: string, models: readonly (readonly [RegExp, number, number])[]): SupplyModel {
  const found = models.find(([name]) => name.test(identity));
  return found ? { minVoltage: -found[1], maxVoltage: found[1], maxCurrent: found[2], ...ACCURACY } : ACCURACY;
}

const SOURCES = new Map([
  ['VOLT', true],
  ['CURR', false],
]);

/** Whether it is voltage that is sourced. */
export function sourcesVoltage({ query }: Setting): Query<boolean> {
  return { text: query, parse: (reply) => SOURCES.get(reply) };
}

/** How far a voltage may read back from what was sent: over half of a 200 V range's step, which is 5 mV. */
export const VOLTAGE_TOLERANCE = 3e-3;
