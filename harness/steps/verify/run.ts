import type { Target } from '../../bench/bench.js';
import { withVerification } from '../../calibration/budget/estimate.js';
import type { Calibration } from '../../calibration/calibration.js';
import { atKitPlane } from '../../calibration/planes/move.js';
import { movedResiduals, statedResiduals } from '../../calibration/planes/residuals.js';
import {
  certifiedRadius,
  largerResiduals,
  residualsFromLines,
  verifiedDefinition,
} from '../../calibration/quality/uncertainty.js';
import type { Observation } from '../../checks/check.js';
import { isOfValue } from '../../checks/quantities.js';
import { connectionKey, describeConnection, standardsIn, type Connection } from '../../kit/connection.js';
import type { Action } from '../../roles/actions.js';
import { calibrationSteps, type Plan } from '../../sequence/plan.js';
import { readActions, readValues } from '../common/auxiliary.js';
import { adoptBudget } from '../common/budgets.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { explainFailure } from '../common/diagnosing.js';
import type { KeptSweep } from '../common/kept-sweeps.js';
import { connect, inFixture, takeSweep } from '../common/measuring.js';
import { correctSweep, isOuter, needsTurning, type RawSweeps } from '../common/observing.js';
import type { DryRun } from '../step-type.js';
import { judgeStandards, type Seen, type Verified } from './judging.js';
import { isOfRepeats, type VerifyStep } from './plan.js';
import { verifySwitchTerms } from './switch-terms.js';

type Taken = RawSweeps & Pick<Observation, 'values'>;

export function verifyActions(step: VerifyStep, { plan, serial }: DryRun): Action[] {
  const checksOf = (subject: string): Action[] => step.checks.map((check) => ({ kind: 'check', check, subject }));
  const measured = step.standards.flatMap((connection): Action[] => [
    ...insertionsOf(step, plan, connection, serial).flatMap((targets): Action[] => [
      ...targets.flatMap((target): Action[] => [
        { kind: 'connect', target },
        { kind: 'sweep', sweep: step.sweep, ports: step.ports },
      ]),
      ...readActions(step),
    ]),
    ...(step.ofFixture ? [] : checksOf(subjectOf(connection))),
  ]);
  return step.ofFixture ? [...measured, ...checksOf(serial)] : measured;
}

export async function runVerify(step: VerifyStep, context: StepContext): Promise<void> {
  const known = knownCalibration(context, step.calibration);
  const judged = planeOf(step, known.calibration);
  if (known.calibration.moved) {
    const plane = judged.moved ? 'the moved plane' : "the kit's plane, so they do not verify the move";
    context.emit({ type: 'note', note: { level: 'info', text: `These standards are judged at ${plane}.` } });
  }
  const verified: Verified[] = [];
  const verdicts: boolean[] = [];
  for (const [position, connection] of step.standards.entries()) {
    const repeats: Seen[] = [];
    for (const targets of insertionsOf(step, context.plan, connection, context.unit?.serial)) {
      const sweeps = await measureAfresh(step, context, targets, `${position} ${repeats.length}`);
      if (!judged.moved) known.verified.set(connectionKey(connection), { connection, raw: sweeps.raw });
      repeats.push(observeStandard(step, context, connection, sweeps));
    }
    verified.push(verifiedStandard(step, known.calibration, connection, repeats));
    if (!step.ofFixture) verdicts.push(judgeStandards(step, context, verified.slice(-1)));
  }
  if (step.ofFixture) verdicts.push(judgeStandards(step, context, verified));
  // Contacts can repeat well under a wrong calibration, and badly under a sound one.
  if (step.checks.every((check) => isOfRepeats(check) || isOfValue(check))) return;
  if (verdicts.includes(false)) return explainFailure(context, [known]);
  if (!verifySwitchTerms(step, context, known)) return;
  const sweepsOf = ({
    connection,
    repeats,
  }: Verified): (Pick<Verified, 'connection'> & Pick<Seen, 'network' | 'definition'>)[] =>
    repeats.map(({ network, definition }) => ({ connection, network, definition }));
  const found = residualsFromLines(judged, verified.flatMap(sweepsOf));
  known.residuals = largerResiduals(known.residuals, judged.moved ? found : movedResiduals(known.calibration, found));
  if (known.budget) {
    const { kit } = calibrationSteps(context.plan).find(({ name }) => name === step.calibration)!;
    // Repeats of one standard share its flaws, so they count once.
    const standards = verified.map((standard) => sweepsOf(standard)[0]);
    adoptBudget(context, step.calibration, withVerification(known.budget, kit, standards, step.kit));
  }
  context.emit({ type: 'verified', name: step.calibration, residuals: known.residuals, budget: known.budget });
}

/** A calibration's own kit is defined at the plane that it was solved at. Any other kit stands where a device does. */
function planeOf({ kit }: VerifyStep, calibration: Calibration): Calibration {
  return kit.name === calibration.kitName ? atKitPlane(calibration) : calibration;
}

function subjectOf(connection: Connection): string {
  const names = standardsIn(connection);
  return names.length === 1 ? names[0] : describeConnection(connection);
}

type Standards = Target & { kind: 'standards' };

/** For each time that a standard is put in: the way round that it goes, or both ways. */
function insertionsOf(step: VerifyStep, plan: Plan, connection: Connection, serial?: string): Standards[][] {
  const { kit, calibration, overlay, repeat } = step;
  const once: Standards = {
    kind: 'standards',
    connection,
    kit,
    outer: isOuter(plan, calibration),
    ...inFixture(serial),
  };
  return Array.from({ length: repeat ?? 1 }, (_, index) => {
    const forward = repeat ? { ...once, repeat: { number: index + 1, of: repeat } } : once;
    return needsTurning(plan, [calibration, ...overlay]) ? [forward, { ...forward, reversed: true }] : [forward];
  });
}

/** The sweeps are kept for this step alone: when one standard is measured again, the others need not be. */
async function measureAfresh(
  step: VerifyStep,
  context: StepContext,
  targets: readonly Standards[],
  place: string,
): Promise<Taken> {
  const sweeps: KeptSweep[] = [];
  for (const target of targets) {
    const kept = await context.state.sweeps.get(`verify ${step.name} ${place} ${sweeps.length}`, async () => {
      await connect(context, target);
      return {
        connection: target.connection,
        raw: await takeSweep(context, step.sweep, step.ports),
        values: await readValues(step, context),
      };
    });
    sweeps.push(kept);
  }
  return { raw: sweeps[0].raw, reverse: sweeps.at(1)?.raw, values: sweeps[0].values };
}

function observeStandard(step: VerifyStep, context: StepContext, connection: Connection, sweeps: Taken): Seen {
  const { kit, checks } = step;
  const { calibration } = knownCalibration(context, step.calibration);
  const { frequencies } = sweeps.raw;
  // Residuals that were estimated from the lines cannot judge those lines.
  const residuals = statedResiduals(planeOf(step, calibration), kit, frequencies);
  const corrected = correctSweep(
    context,
    step.calibration,
    step.overlay,
    { ...sweeps, ofStandards: true },
    residuals,
    (each) => planeOf(step, each),
  );
  const { network } = corrected.observation;
  const seen = onCorrectedPorts(connection, calibration, network.ports);
  const definition = verifiedDefinition(kit, seen, frequencies);
  const observation = {
    ...corrected.observation,
    definition,
    values: sweeps.values,
    certified: certifiedRadius(kit, seen, frequencies),
  };

  context.emit({ type: 'observed', ...corrected, subject: subjectOf(connection), observation, checks });
  return observation;
}

function verifiedStandard(
  { kit }: VerifyStep,
  calibration: Calibration,
  connection: Connection,
  repeats: readonly Seen[],
): Verified {
  const tookPart = standardsIn(connection).some(
    (name) => calibration.kitName === kit.name && calibration.connections.flat().includes(name),
  );
  const seen = onCorrectedPorts(connection, calibration, repeats[0].network.ports);
  return { subject: subjectOf(connection), connection: seen, repeats, tookPart };
}

/** A one-port calibration sees only its own port. */
function onCorrectedPorts(connection: Connection, { model }: Calibration, ports: number): Connection {
  if (model.kind === 'one-port') return [connection.at(model.port) ?? null];
  return Array.from({ length: ports }, (_, port) => connection.at(port) ?? null);
}
