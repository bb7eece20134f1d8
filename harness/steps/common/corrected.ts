// What the steps that take a corrected sweep have in common.
import type { Sweep } from '../../bench/instruments.js';
import { entriesCorrectedBy } from '../../calibration/catalogue.js';
import type { Quantity } from '../../checks/quantities.js';
import { describeGrid, indicesOn } from '../../rf/grid.js';
import { networkFrom } from '../../rf/network.js';
import { planSweep, sweepSchema, type SweepField } from '../../sequence/parts/sweep.js';
import type { Field } from '../../sequence/yaml/field.js';
import { each } from '../../sequence/yaml/reading.js';
import { oneOrMore, text } from '../../sequence/yaml/values.js';
import type { PlannedCalibration, PlanningContext } from './planning.js';

export const correctedKeys = {
  sweep: sweepSchema.optional(),
  overlay: oneOrMore(
    'Further calibrations under which the same sweeps are drawn, but not judged.',
    text("A calibration's name."),
  ).optional(),
};

/** The calibration's sweep with a step's changes. */
export function sweepUnder(field: SweepField, calibration: PlannedCalibration): Sweep {
  const sweep = planSweep(field, calibration.sweep);
  requireCalibrated(field, sweep, calibration);
  return sweep;
}

export function requireCalibrated(
  field: Field<unknown>,
  { frequencies }: Sweep,
  { name, sweep }: PlannedCalibration,
): void {
  if (frequencies === sweep.frequencies || indicesOn(sweep.frequencies, frequencies)) return;
  field.refuse(
    `The step's ${describeGrid(frequencies)} are not all among those of ${name}: ${describeGrid(sweep.frequencies)}.`,
    "A calibration is never interpolated. Choose start, stop and points that land on the calibration's frequencies.",
  );
}

export function planOverlay(
  field: Field<string | string[] | undefined>,
  context: PlanningContext,
  under: () => { calibration: PlannedCalibration; sweep: Sweep },
): string[] {
  return each(field.items(), (item) => {
    const other = context.calibration(item);
    const { calibration, sweep } = under();
    if (other === calibration) item.refuse(`${other.name} is already the step's calibration.`, 'Overlay another one.');
    requireSamePorts(item, calibration, other);
    requireCalibrated(item, sweep, other);
    return other.name;
  });
}

export function requireSamePorts(field: Field<unknown>, first: PlannedCalibration, second: PlannedCalibration): void {
  if (first.ports === second.ports && correctedPorts(first) === correctedPorts(second)) return;
  field.refuse(`${first.name} and ${second.name} do not calibrate the same ports.`, 'Name two calibrations that do.');
}

/** Of the corrected sweep: a one-port calibration gives a one-port, whichever port it is on. */
export function correctedPorts({ method, kit, standards }: PlannedCalibration): number {
  return Math.max(...entriesCorrectedBy(method, kit, standards).flat()) + 1;
}

/** Why a quantity of the sweep cannot be had under a calibration, and the remedy. */
export function whyUncorrected(quantity: Quantity, calibration: PlannedCalibration): [string, string] | undefined {
  const { name, method, kit, standards } = calibration;
  const ports = correctedPorts(calibration);
  const label = ([row, column]: readonly number[]): string => `S${row + 1}${column + 1}`;
  const corrected = entriesCorrectedBy(method, kit, standards).map(label);
  const remedy = `It corrects only ${corrected.join(', ')}. Check one of those, or use a fuller method.`;
  if (quantity.ports > ports)
    return [`${quantity.name} needs ${quantity.ports} ports, and ${name} gives ${ports}.`, remedy];

  // The quantity says itself which entries it reads from a sweep such as this calibration gives.
  const network = networkFrom(Float64Array.of(1e9, 2e9), ports, (_, row, column) => {
    const value = corrected.includes(label([row, column])) ? 0.1 : NaN;
    return { re: value, im: value };
  });
  const reading = quantity.read({ network, definition: network }, { of: quantity.name }, [0, 1]);
  const lacking =
    typeof reading === 'string' ? [] : (reading.entries ?? []).map(label).filter((entry) => !corrected.includes(entry));
  if (lacking.length === 0) return undefined;
  return [
    `${quantity.name} needs ${[...new Set(lacking)].join(' and ')}, which ${name} (${method}) does not correct.`,
    remedy,
  ];
}
