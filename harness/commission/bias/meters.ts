// How good each supply's meters are, measured on the empty fixture at 2 V or less.
import { formatValue } from '../../base/format.js';
import { TERMINALS, type Terminal } from '../../bias/path.js';
import { deviationOf, meanOf } from '../../statistics/moments.js';
import type { Visit } from '../visit.js';
import type { ByTerminal, SupplyTrial } from './supply-trial.js';

const HIGHEST: ByTerminal<number> = { gate: -2, drain: 2 };
const STAIRS = 4;
const ZERO_READINGS = 12;
/** In seconds: the longest that a reading is waited for. */
const OLDEST = 5;
/** In seconds. A voltage that starts to move within this is slewing, and its readings are not old. */
const FRESH = 0.05;

export interface Zero {
  readonly voltage: number;
  readonly offset: number;
  readonly noise: number;
  readonly readingAge: number;
}

export async function measureZeros(trial: SupplyTrial): Promise<ByTerminal<Zero>> {
  const highest = {
    gate: await trial.allowed('gate', HIGHEST.gate),
    drain: await trial.allowed('drain', HIGHEST.drain),
  };
  return trial.energised(highest, async () => ({
    gate: await measureZero(trial, 'gate', highest.gate),
    drain: await measureZero(trial, 'drain', highest.drain),
  }));
}

async function measureZero(trial: SupplyTrial, terminal: Terminal, highest: number): Promise<Zero> {
  const readingAge = highest === 0 ? 0 : await measureAge(trial, terminal, highest);
  trial.noteReadingAge(terminal, readingAge);
  await trial.reach(terminal, 0);
  const [voltages, currents]: number[][] = [[], []];
  while (currents.length < ZERO_READINGS) {
    const { voltage, current } = await trial.read(terminal);
    voltages.push(voltage);
    currents.push(current);
    await trial.pause(readingAge);
  }
  return { voltage: meanOf(voltages), offset: meanOf(currents), noise: deviationOf(currents), readingAge };
}

/** Each stair follows a fresh reading at once, so a meter that measures in the background shows its whole period. */
async function measureAge(trial: SupplyTrial, terminal: Terminal, highest: number): Promise<number> {
  const { clock } = trial.path;
  const stair = highest / STAIRS;
  let [age, before] = [0, (await trial.read(terminal)).voltage];
  for (let index = 1; index <= STAIRS; index++) {
    await trial.set(terminal, index * stair);
    const start = clock.now();
    for (let stale = 0; clock.now() - start < OLDEST; stale++) {
      const asked = clock.now() - start;
      const { voltage } = await trial.read(terminal);
      // A large capacitor charges slowly, so any movement will do.
      if (Math.abs(voltage - before) > Math.abs(stair) / 10) {
        if (stale > 0) age = Math.max(age, asked);
        before = voltage;
        break;
      }
      await trial.pause(FRESH / 10);
    }
  }
  return age > FRESH ? age : 0;
}

/**
 * The coarsest step that all the readings lie on, or 0 if they lie on none. Fewer than three different readings prove
 * nothing, and give undefined.
 */
export function stepOf(readings: readonly number[]): number | undefined {
  const values = [...new Set(readings)].sort((one, other) => one - other);
  if (values.length < 3) return undefined;
  const gaps = values.slice(1).map((value, index) => value - values[index]);
  const isStep = (step: number): boolean => gaps.every((gap) => Math.abs(gap / step - Math.round(gap / step)) < 1e-3);
  const least = Math.min(...gaps);
  // A few readings may all be even by chance.
  const digits = values.length < 8 ? [1] : [5, 2, 1];
  const decimal = [-2, -3, -4, -5, -6, -7, -8].flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)));
  // A converter's own step is not a round number, and shows when readings fall on neighbouring steps.
  const own = gaps.filter((gap) => gap < 1.001 * least).length > 1 ? [least] : [];
  return [...own, ...decimal].find((step) => step < 1.001 * least && isStep(step)) ?? 0;
}

/** In amperes and seconds: beyond these a meter is worth a warning. */
const NOTABLE = { offset: 1e-3, step: 0.5e-3, noise: 0.2e-3 };
/** A figure for the bench file has this much room, since it was measured on one day. */
const MARGIN = 1.5;
/** In volts: a smaller error is not worth stating. */
const NEGLIGIBLE_VOLTS = 0.01;
/** The share of its setting by which any supply's voltage may be off. */
const VOLTAGE_SHARE = 0.005;

const amperes = (value: number): string => formatValue(value, 'A', 2);

/** `working` is each supply's working voltage and what it read there, if it got that far. */
export async function reportMeters(
  { findings, figures }: Visit,
  trial: SupplyTrial,
  zeros: ByTerminal<Zero>,
  working?: ByTerminal<{ readonly set: number; readonly read: number }>,
): Promise<void> {
  for (const terminal of TERMINALS) {
    const { voltage, offset, noise, readingAge } = zeros[terminal];
    const step = stepOf(trial.readings[terminal].map(({ current }) => current));
    const times = trial.readingTimes[terminal].toSorted((one, other) => one - other);
    const steps =
      step === undefined ? 'Its step did not show' : `Its step is ${step ? amperes(step) : 'too fine to see'}`;
    const old = readingAge > 0 ? `, and is up to ${formatValue(readingAge, 's', 2)} old` : '';
    const poor =
      Math.abs(offset) > NOTABLE.offset || (step ?? 0) > NOTABLE.step || noise > NOTABLE.noise || readingAge > 0;
    findings.add(
      poor ? 'warning' : 'ok',
      `At 0 V the ${terminal} supply reads ${formatValue(voltage, 'V', 2)} and ${amperes(offset)}, with ${amperes(noise)} ` +
        `of noise. ${steps}. A reading takes ${formatValue(times[times.length >> 1], 's', 2)}${old}.`,
    );
    const { set = 0, read = voltage } = working?.[terminal] ?? {};
    const voltageError = Math.max(Math.abs(voltage), Math.abs(read - set) - VOLTAGE_SHARE * Math.abs(set));
    // One good day must not make a figure tighter than the model's own.
    const model = await trial.modelOf(terminal);
    const atLeast = (known: number | undefined, measured: number): number | undefined =>
      measured > 0 ? Math.max(known ?? 0, measured) : undefined;
    figures[terminal] = {
      resolution: atLeast(model.resolution, step ?? 0),
      offset: atLeast(model.offset, MARGIN * Math.abs(offset) + 3 * noise + (step ?? 0)),
      noise: atLeast(model.noise, noise),
      voltageError: atLeast(model.voltageError, voltageError > NEGLIGIBLE_VOLTS ? MARGIN * voltageError : 0),
      readingAge: readingAge > 0 ? readingAge + FRESH : undefined,
    };
  }
}
