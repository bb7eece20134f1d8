import type { Sweep } from '../../bench/instruments.js';
import type { Check } from '../../checks/check.js';
import { isOfValue, type Quantity } from '../../checks/quantities.js';
import { connectionKey, describeConnection, standardsIn, type Connection } from '../../kit/connection.js';
import { isTwoPort, type Kit, type Standard } from '../../kit/kit.js';
import { chosenKit, kitChoiceSchema } from '../../sequence/kit-file.js';
import { checksSchema, planChecks } from '../../sequence/parts/checks.js';
import { onPorts, planWiring, standardsSchema } from '../../sequence/parts/connections.js';
import { warnOfGaps } from '../../sequence/parts/coverage.js';
import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, each, needed } from '../../sequence/yaml/reading.js';
import { count, keys, text } from '../../sequence/yaml/values.js';
import { correctedKeys, correctedPorts, planOverlay, sweepUnder, whyUncorrected } from '../common/corrected.js';
import type { PlannedCalibration, PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';

export interface VerifyStep extends Step {
  readonly type: 'verify';
  readonly calibration: string;
  readonly kit: Kit;
  readonly standards: readonly Connection[];
  readonly sweep: Sweep;
  readonly ports: number;
  readonly checks: readonly Check[];
  /** Further calibrations under which the same sweeps are drawn. They are not judged. */
  readonly overlay: readonly string[];
  /** How often each standard is put in, if more than once. */
  readonly repeat?: number;
  /** It is part of a fixture's test. */
  readonly ofFixture?: true;
}

export const verifySchema = keys('Connects known standards afresh, and checks them under a calibration.', {
  ...headingKeys,
  calibration: text('The name of the calibration to be verified.'),
  standards: standardsSchema,
  kit: kitChoiceSchema.optional(),
  ...correctedKeys,
  repeat: count('How often each standard is put in. It is taken out and clamped again in between.', {
    least: 1,
    most: 50,
  }).optional(),
  checks: checksSchema,
});

export const isOfRepeats = ({ of }: Pick<Check, 'of'>): boolean => of === 'repeatability';

type VerifyField = FieldOf<typeof verifySchema>;

export function planVerify(field: FieldOf<typeof verifySchema>, context: PlanningContext): Planned<VerifyStep> {
  const calibration = attempt(() => context.ownCalibration(field.get('calibration')));
  const ownKit = field.get('kit').optional;
  const kit = attempt(() => (ownKit ? chosenKit(ownKit) : (calibration?.kit ?? needed(context.defaults.kit()))));
  const sweep = attempt(() => sweepUnder(field.get('sweep'), needed(calibration)));
  const standards = attempt(() => planStandards(field, needed(kit), calibration));
  if (calibration && kit && standards) noteVerification(field, context, calibration, kit, standards);
  if (kit && standards && sweep) warnOfGaps(field.get('standards'), kit, standards, sweep.frequencies);

  const repeat = attempt(() => field.get('repeat').value ?? 1);
  const planned = all({
    repeat: () => (needed(repeat) > 1 ? repeat : undefined),
    overlay: () =>
      planOverlay(field.get('overlay'), context, () => ({ calibration: needed(calibration), sweep: needed(sweep) })),
    checks: () =>
      planChecks(field.get('checks'), {
        objection: (quantity) =>
          isOfRepeats({ of: quantity.name })
            ? whyNotRepeated(repeat)
            : (whyNotOfStandards(quantity, kit, standards) ?? (calibration && whyUncorrected(quantity, calibration))),
        frequencies: () => needed(sweep ?? context.defaults.sweep()).frequencies,
        hasUncertainty: () =>
          context.defaults.isStatistical()
            ? context.mayHaveBudget(needed(calibration))
            : needed(kit).residuals !== undefined,
        isStatistical: () => context.defaults.isStatistical(),
      }),
  });
  if (planned.checks.every(isOfValue)) {
    const cause = 'No check is of the standards, so any calibration would be verified.';
    field.get('checks').complain(cause, 'Add a check of the sweep, such as return_loss.');
  }
  const { name, ports } = needed(calibration);
  return {
    type: 'verify',
    name: `Verify ${name}`,
    calibration: name,
    ports,
    kit: needed(kit),
    standards: needed(standards),
    sweep: needed(sweep),
    ...planned,
    ...(context.section === 'fixture' && { ofFixture: true }),
  };
}

function planStandards(field: VerifyField, kit: Kit, calibration: PlannedCalibration | undefined): Connection[] {
  const seen = new Set<string>();
  return each(field.get('standards').items(), (item) => {
    const wiring = planWiring(item, kit);
    const { name, ports, standards } = needed(calibration);
    const positions = item.kind === 'map' ? item.get('positions').optional : undefined;
    positions?.refuse('A verification measures one position.', 'Remove "positions".');
    const connection = onPorts(item, wiring, ports, kit);
    if (seen.size === seen.add(connectionKey(connection)).size) {
      item.warn(`${describeConnection(connection)} is listed twice.`, 'Was another standard meant?');
    }
    const calibrated = connection.map((standard, port) => (standards.some((used) => used.at(port)) ? standard : null));
    const isWhole = calibrated.every((standard, port) => standard === connection[port]);
    if (!isWhole && (typeof wiring !== 'string' || isTwoPort(kit.standards.get(wiring)!))) {
      item.refuse(
        `${describeConnection(connection)} is on a port that ${name} does not calibrate.`,
        'Keep to its ports.',
      );
    }
    return correctedPorts(needed(calibration)) === 1 ? calibrated : connection;
  });
}

function noteVerification(
  field: VerifyField,
  context: PlanningContext,
  calibration: PlannedCalibration,
  kit: Kit,
  standards: readonly Connection[],
): void {
  const verifiedWith = context.verifiedWith(calibration);
  const took = standardsIn(calibration.standards.flat());
  for (const name of standardsIn(standards.flat())) verifiedWith.add(kit.standards.get(name)!);
  const isIndependent = ({ name }: Standard): boolean => kit.name !== calibration.kit.name || !took.includes(name);
  if ([...verifiedWith].some(isIndependent)) return;
  const spare = [...kit.standards.values()].filter(isIndependent).map(({ name }) => name);
  field
    .get('standards')
    .warn(
      `No standard here is independent of ${calibration.name}: each took part in it, so this shows repeatability only.`,
      spare.length > 0
        ? `Add one that did not: ${spare.join(', ')}.`
        : 'Add a line to the kit, and keep it for verification.',
    );
}

const whyNotRepeated = (repeat: number | undefined): [string, string] | undefined =>
  repeat === 1
    ? ['Each standard is put in once, so repeatability could never fail.', 'Add "repeat: 5" to the step.']
    : undefined;

function whyNotOfStandards(
  { name, needs, needsTransmission, needsCertificate, ofCalibration }: Quantity,
  kit?: Kit,
  standards: readonly Connection[] = [],
): [string, string] | undefined {
  if (ofCalibration) return [`A verification does not measure ${name}.`, 'Check it in the calibrate step.'];
  if (needs === 'terminals' || needs === 'derived') {
    return [
      `A verification does not measure ${name}.`,
      'Check return_loss, insertion_loss, phase_error or another quantity of the sweep.',
    ];
  }
  const named = (connection: Connection): Standard[] =>
    standardsIn(connection).map((each) => kit!.standards.get(each)!);
  const reflect = standards.find((connection) => !named(connection).some(isTwoPort));
  if (reflect && needsTransmission) {
    return [
      `Nothing passes through ${describeConnection(reflect)}, so it has no ${name}.`,
      'Verify it in a step of its own.',
    ];
  }
  const uncertified = standards.flatMap(named).find(({ uncertainty }) => !uncertainty);
  if (uncertified && needsCertificate) {
    return [
      `${name} needs the certified uncertainty of ${uncertified.name}.`,
      'Give the standard "uncertainty" in the kit.',
    ];
  }
  return undefined;
}
