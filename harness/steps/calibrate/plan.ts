import { LIMITS } from '../../base/limits.js';
import { findMethod, portsOf } from '../../calibration/catalogue.js';
import type { Check } from '../../checks/check.js';
import { dependsOnFrequency } from '../../checks/limits.js';
import { isOfValue } from '../../checks/quantities.js';
import { connectionKey, describeConnection, standardsIn, type Connection } from '../../kit/connection.js';
import { isTwoPort, type Kit } from '../../kit/kit.js';
import { chosenKit, kitChoiceSchema } from '../../sequence/kit-file.js';
import { checksSchema, planChecks } from '../../sequence/parts/checks.js';
import { onPorts, planWiring, standardsSchema, type StandardField } from '../../sequence/parts/connections.js';
import { warnOfGaps } from '../../sequence/parts/coverage.js';
import { methodKeys, planOptions, planPlane, requireStandards } from '../../sequence/parts/method.js';
import { planSweep, sweepSchema } from '../../sequence/parts/sweep.js';
import type { CalibrationStep } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, each, needed } from '../../sequence/yaml/reading.js';
import { count, flag, keys, text } from '../../sequence/yaml/values.js';
import { requireCalibrated } from '../common/corrected.js';
import type { PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';
import { whyNotOfCalibration } from './offered.js';

export interface CalibrateStep extends CalibrationStep {
  readonly type: 'calibrate';
  /** Of the fixture, which the calibration takes out of every result. */
  readonly checks?: readonly Check[];
}

const DEFAULT_POSITIONS = 5;

export const calibrateSchema = keys('Measures standards and solves a calibration.', {
  ...headingKeys,
  name: text('What later steps call this calibration. Default: the method.').optional(),
  ...methodKeys,
  standards: standardsSchema,
  kit: kitChoiceSchema.optional(),
  sweep: sweepSchema.optional(),
  ports: count('How many ports a bare name stands on. Default: the longest list, or 2; for osm, 1.', {
    least: 1,
    most: LIMITS.ports,
  }).optional(),
  switch_terms: flag('False leaves the switch terms out, even where the analyser can measure them.').optional(),
  first_tier: text('The earlier calibration that this one is the second tier of.').optional(),
  upload: flag("Also store the result in the analyser, under the calibration's name.").optional(),
  checks: checksSchema.optional(),
});

type CalibrateField = FieldOf<typeof calibrateSchema>;

export function planCalibrate(
  field: FieldOf<typeof calibrateSchema>,
  context: PlanningContext,
): Planned<CalibrateStep> {
  const name = field.get('name').value ?? field.get('method').value;
  return context.define(name, field.get('name'), () => planCalibration(name, field, context));
}

function planCalibration(name: string, field: CalibrateField, context: PlanningContext): Planned<CalibrateStep> {
  const ownKit = field.get('kit').optional;
  const kit = attempt(() => (ownKit ? chosenKit(ownKit) : context.kit(field)));
  const firstTier = field.get('first_tier').optional;
  const { solved, ...rest } = all({
    solved: () => {
      const { method, options, standards } = all({
        method: () => field.get('method').value,
        options: () => planOptions(field),
        standards: () => planStandards(field, needed(kit)),
      });
      requireStandards(field.get('standards'), method, needed(kit), standards, options);
      return { method, options, standards, ports: portsOf(method, standards) };
    },
    sweep: () => {
      const first = firstTier && context.calibration(firstTier);
      const sweep = planSweep(field.get('sweep'), first?.sweep ?? context.defaults.sweep());
      if (first) requireCalibrated(field.get('sweep'), sweep, first);
      return sweep;
    },
    switchTerms: () => field.get('switch_terms').value ?? true,
    upload: () => planUpload(field, context),
  });
  if (findMethod(solved.method).deembeds && !firstTier) {
    field
      .get('method')
      .warn(
        `${solved.method} takes a fixture off corrected sweeps, and an analyser gives raw ones.`,
        'Calibrate at the cables first, and name that as first_tier. Only a replay of corrected files needs none.',
      );
  }
  const plane = planPlane(field, solved.standards, rest.sweep.frequencies);
  warnOfGaps(field.get('standards'), needed(kit), solved.standards, rest.sweep.frequencies, solved.method);
  const step = { name, kit: needed(kit), firstTier: firstTier?.value, plane, ...solved, ...rest };
  return { type: 'calibrate', ...step, ...(field.get('checks').given && { checks: planFixtureChecks(field, step) }) };
}

function planFixtureChecks(field: CalibrateField, step: Omit<Planned<CalibrateStep>, 'type'>): Check[] {
  const checks = planChecks(field.get('checks'), {
    objection: (quantity) => whyNotOfCalibration(quantity, step),
    frequencies: () => step.sweep.frequencies,
    hasUncertainty: () => false,
  });
  for (const check of checks) {
    const complain = (cause: string, remedy: string): void => field.reading.complain({ at: check.at, cause, remedy });
    if (isOfValue(check))
      complain(`A calibrate step does not give ${check.of}.`, 'Check the name, or move the check to a verify step.');
    if (check.of === 'match.inductance' && dependsOnFrequency(check)) {
      complain('match.inductance is one value for the whole sweep.', 'Remove the band, "at" or the mask.');
    }
  }
  return checks;
}

function planUpload(field: CalibrateField, { section }: PlanningContext): boolean {
  if (!field.get('upload').value) return false;
  if (section === 'fixture') {
    field
      .get('upload')
      .refuse("A fixture's calibration would stay in the analyser for the next fixture.", 'Remove "upload".');
  }
  const method = findMethod(field.get('method').value);
  if (method.ports === undefined && !('entries' in method) && method.name !== 'tom-x') return true;
  const cause = `A calibration by ${method.name} cannot be stored in an analyser, which takes twelve terms.`;
  return field.get('upload').refuse(cause, 'Remove "upload", or use a full two-port method such as solt or trl.');
}

function planStandards(field: CalibrateField, kit: Kit): Connection[] {
  const items = field.get('standards').items();
  const wirings = each(items, (item) => planWiring(item, kit));
  const hasTwoPort = standardsIn(wirings.flat()).some((name) => isTwoPort(kit.standards.get(name)!));
  const fewest = !hasTwoPort && findMethod(field.get('method').value).ports === 'one' ? 1 : 2;
  const ports = wirings.reduce(
    (most, wiring) => Math.max(most, typeof wiring === 'string' ? 0 : wiring.length),
    field.get('ports').value ?? fewest,
  );
  const connections = each(items, (item, index) => onPorts(item, wirings[index], ports, kit));
  const times = new Map<string, number>();
  for (const key of connections.map(connectionKey)) times.set(key, (times.get(key) ?? 0) + 1);
  return each(connections, (connection, index) => {
    const isRepeated = times.get(connectionKey(connection))! > 1;
    return Array<Connection>(positionsOf(items[index], connection, kit, isRepeated)).fill(connection);
  }).flat();
}

/** A sliding load is listed once with its positions, or once for each. */
function positionsOf(item: StandardField, connection: Connection, kit: Kit, isRepeated: boolean): number {
  const positions = item.kind === 'map' ? item.get('positions').optional : undefined;
  if (standardsIn(connection).some((name) => kit.standards.get(name)!.sliding)) {
    return positions?.value ?? (isRepeated ? 1 : DEFAULT_POSITIONS);
  }
  positions?.refuse('Only a sliding load has positions.', 'Remove this, or give the load "sliding: true" in the kit.');
  if (isRepeated) item.refuse(`${describeConnection(connection)} is listed twice.`, 'Was another standard meant?');
  return 1;
}
