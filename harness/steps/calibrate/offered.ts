// Which checks a calibration can answer, as far as the plan tells.
import { findMethod, solvesLines } from '../../calibration/catalogue.js';
import type { Quantity } from '../../checks/quantities.js';
import { standardsIn, type Connection } from '../../kit/connection.js';
import { isTwoPort, type Kit } from '../../kit/kit.js';
import type { CalibrationStep } from '../../sequence/plan.js';

type Objection = [cause: string, remedy: string] | undefined;
type Planned = Pick<CalibrationStep, 'method' | 'kit' | 'standards' | 'firstTier' | 'ports'>;

/** Their error terms are no two boxes. */
const WITHOUT_HALVES = ['leaky', 'tom-x', 'open-short'];

/** The ports, from 0, whose launch a quantity is of. */
export const launchPorts = (name: string): number[] => {
  const [, port] = /^launch([12])\./.exec(name) ?? [];
  return port === undefined ? [0, 1] : [Number(port) - 1];
};

export const isReflect = (kit: Kit, name: string | null): boolean => {
  const standard = name === null ? undefined : kit.standards.get(name);
  return standard !== undefined && !isTwoPort(standard) && standard.type !== 'load';
};

/** Both ports are closed, so whatever passes between them is crosstalk. */
export const isBlocking = (kit: Kit, connection: Connection): boolean =>
  connection.length === 2 && connection.every((name) => name !== null && !isTwoPort(kit.standards.get(name)!));

export function whyNotOfCalibration({ name, ofCalibration }: Quantity, step: Planned): Objection {
  const { method, kit, standards } = step;
  if (!ofCalibration) {
    const remedy =
      'Check launch.return_loss, eps_eff or another figure of the fixture here, and sweeps in a verify step.';
    return [`A calibrate step does not give ${name}.`, remedy];
  }
  if (name.startsWith('launch') || name === 'crosstalk') return whyNotOfFixture(name, step);
  if (name.startsWith('reflect.')) {
    if (findMethod(method).selfCalibrates && standards.flat().some((each) => isReflect(kit, each))) return undefined;
    return [
      `${method} solves no reflect, so ${name} could never fail.`,
      'Use a method that does, such as trl or lrrm.',
    ];
  }
  if (name.startsWith('match.')) {
    const isFitted = standardsIn(standards.flat()).some((each) => kit.standards.get(each)!.inductance === 'fit');
    if (isFitted && findMethod(method).name === 'lrrm') return undefined;
    return [`This calibration does not solve ${name}.`, 'Use lrrm, and give the load "inductance: fit" in the kit.'];
  }
  return solvesLines(method)
    ? undefined
    : [`${method} solves no lines, so it does not give ${name}.`, 'Use trl or multiline-trl.'];
}

function whyNotOfFixture(name: string, { method, kit, standards, firstTier }: Planned): Objection {
  if (firstTier === undefined) {
    return [
      `With no first tier, the error boxes hold the analyser and its cables too, so ${name} is not the fixture's.`,
      'Calibrate at the cable ends first, and name that calibration as "first_tier".',
    ];
  }
  if (name === 'crosstalk') {
    if (standards.some((connection) => isBlocking(kit, connection))) return undefined;
    return ['Crosstalk needs a reflect or a load on both ports at once.', 'Add one to the standards.'];
  }
  const found = findMethod(method);
  if (found.partial || WITHOUT_HALVES.includes(found.name)) {
    return [`A ${method} calibration does not split into two launches.`, 'Use a method such as trl, lrrm or solt.'];
  }
  const lacking = launchPorts(name).find((port) => !standards.some((connection) => connection.at(port)));
  if (lacking === undefined) return undefined;
  return [`${name} needs port ${lacking + 1}, which is not calibrated.`, `Check launch${2 - lacking} alone.`];
}
