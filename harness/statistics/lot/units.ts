import { tidyName } from '../../base/names.js';
import type { Lot, LotEvidence, LotTest } from './lot.js';
import { decides, standingOf, type Standing } from './standing.js';

export interface Unit {
  readonly attempts: readonly LotTest[];
  /** The first attempt that passed or failed the unit. */
  readonly first?: LotTest;
  /** The one of `attempts` that shows the standing in an export. */
  readonly final: LotTest;
  readonly standing: Standing;
}

const UNITS = new WeakMap<Lot, Map<string, Unit>>();

const isObjection = ({ state }: Standing): boolean => state === 'failed' || state === 'hold';

export function bySerial(tests: readonly LotTest[]): Map<string, LotTest[]> {
  const attempts = new Map<string, LotTest[]>();
  for (const test of tests) {
    if (test.serial === undefined) continue;
    if (!attempts.has(test.serial)) attempts.set(test.serial, []);
    attempts.get(test.serial)!.push(test);
  }
  return attempts;
}

export const inOrder = (tests: readonly LotTest[]): LotTest[] => tests.toSorted((a, b) => a.order - b.order);

/** By serial number, in the order in which they were first tested. */
export function unitsOf(lot: Lot): Map<string, Unit> {
  let units = UNITS.get(lot);
  if (units) return units;
  UNITS.set(lot, (units = new Map<string, Unit>()));
  const others = bySerial(lot.otherTests);
  for (const [serial, attempts] of bySerial(lot.tests)) {
    units.set(serial, unitOf(attempts, others.get(serial) ?? [], lot));
  }
  return units;
}

/** Another sequence's attempts can keep a unit from passing, or answer for its failure, but give it no verdict here. */
export function unitOf(attempts: readonly LotTest[], others: readonly LotTest[], evidence: LotEvidence): Unit {
  const own = standingOf(attempts, evidence);
  const whole =
    others.length > 0 && evidence.source !== 'replay' ? standingOf(inOrder([...attempts, ...others]), evidence) : own;
  const standing = asRecorded(isObjection(whole) || isObjection(own) ? whole : own, [...attempts, ...others], evidence);
  const final = attempts.includes(standing.attempt) ? standing.attempt : attempts.at(-1)!;
  return { attempts, first: attempts.find(decides), final, standing };
}

/** One unit's attempts in order, seen from one sequence: by default, the one that tested it last. */
export function latestUnit(attempts: readonly LotTest[], evidence: LotEvidence, sequence?: string): Unit {
  const nameOf = ({ run }: LotTest): string => run.header.sequence.name;
  const isOwn = (attempt: LotTest): boolean => nameOf(attempt) === (sequence ?? nameOf(attempts.at(-1)!));
  return unitOf(
    attempts.filter(isOwn),
    attempts.filter((attempt) => !isOwn(attempt)),
    evidence,
  );
}

/**
 * Where attempts that a run knew of are out of sight, its ending still says how they left the unit. That is so when
 * one run folder is read alone, and when an earlier one has been deleted or is on a drive that is away.
 */
function asRecorded(standing: Standing, all: readonly LotTest[], { partOf }: LotEvidence): Standing {
  const { attempt, state, reason } = standing;
  const isDecided = reason !== undefined;
  const lacksEarlier = !isDecided && all.some(({ lotAttempt = 0 }) => lotAttempt > all.length);
  if (state !== 'passed' || (partOf === undefined && !lacksEarlier)) return standing;
  const recorded = attempt.run.ending?.standings?.find(({ serial }) => serial === attempt.serial);
  return recorded ? { attempt, state: recorded.standing, bin: recorded.bin, reason: recorded.reason } : standing;
}

/** A sequence that is renamed in the middle of a lot must not take the failures before that out of sight. */
export function barredElsewhere(lot: Lot, units: ReadonlyMap<string, Unit>): string[] {
  return [...bySerial(lot.otherTests)]
    .filter(([serial, attempts]) => !units.has(serial) && isObjection(latestUnit(attempts, lot).standing))
    .map(([serial]) => serial);
}

/** The serial numbers that a run was given and that none reached. */
export function untestedOf({ runs }: Lot, units: ReadonlyMap<string, Unit>): string[] {
  return [...new Set(runs.flatMap(({ ending }) => ending?.untested.map(tidyName) ?? []))].filter(
    (serial) => !units.has(serial),
  );
}
