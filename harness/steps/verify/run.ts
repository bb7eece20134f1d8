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
import { connectionKey, describeConnection, standardsIn, type Connection } from '../../kit/connection.js';
import type { Network } from '../../rf/network.js';
import type { Action } from '../../roles/actions.js';
import { calibrationSteps, type Plan } from '../../sequence/plan.js';
import { readActions, readValues } from '../common/auxiliary.js';
import { adoptBudget } from '../common/budgets.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { explainFailure } from '../common/diagnosing.js';
import { judgeAll } from '../common/judging.js';
import type { KeptSweep } from '../common/kept-sweeps.js';
import { connect, takeSweep } from '../common/measuring.js';
import { correctSweep, isOuter, needsTurning, type RawSweeps } from '../common/observing.js';
import type { DryRun } from '../step-type.js';
import type { VerifyStep } from './plan.js';
import { verifySwitchTerms } from './switch-terms.js';

type Taken = RawSweeps & Pick<Observation, 'values'>;

interface Verified {
  readonly connection: Connection;
  readonly network: Network;
  readonly definition: Network;
  readonly passed: boolean;
}

export function verifyActions(step: VerifyStep, { plan }: DryRun): Action[] {
  return step.standards.flatMap((connection): Action[] => [
    ...targetsOf(step, plan, connection).flatMap((target): Action[] => [
      { kind: 'connect', target },
      { kind: 'sweep', sweep: step.sweep, ports: step.ports },
    ]),
    ...readActions(step),
    ...step.checks.map((check): Action => ({ kind: 'check', check, subject: subjectOf(connection) })),
  ]);
}

export async function runVerify(step: VerifyStep, context: StepContext): Promise<void> {
  const known = knownCalibration(context, step.calibration);
  const judged = planeOf(step, known.calibration);
  if (known.calibration.moved) {
    const plane = judged.moved ? 'the moved plane' : "the kit's plane, so they do not verify the move";
    context.emit({ type: 'note', note: { level: 'info', text: `These standards are judged at ${plane}.` } });
  }
  const standards: Verified[] = [];
  for (const [position, connection] of step.standards.entries()) {
    const sweeps = await measureAfresh(step, context, connection, position);
    if (!judged.moved) known.verified.set(connectionKey(connection), { connection, raw: sweeps.raw });
    standards.push(judgeStandard(step, context, connection, sweeps));
  }
  if (!standards.every(({ passed }) => passed)) return explainFailure(context, [known]);
  if (!verifySwitchTerms(step, context, known)) return;
  const found = residualsFromLines(judged, standards);
  known.residuals = largerResiduals(known.residuals, judged.moved ? found : movedResiduals(known.calibration, found));
  if (known.budget) {
    const { kit } = calibrationSteps(context.plan).find(({ name }) => name === step.calibration)!;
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

function targetsOf(step: VerifyStep, plan: Plan, connection: Connection): Target[] {
  const forward = { kind: 'standards', connection, kit: step.kit, outer: isOuter(plan, step.calibration) } as const;
  return needsTurning(plan, [step.calibration, ...step.overlay])
    ? [forward, { ...forward, reversed: true }]
    : [forward];
}

/** The sweeps are kept for this step alone: when one standard is measured again, the others need not be. */
async function measureAfresh(
  step: VerifyStep,
  context: StepContext,
  connection: Connection,
  position: number,
): Promise<Taken> {
  const sweeps: KeptSweep[] = [];
  for (const target of targetsOf(step, context.plan, connection)) {
    const kept = await context.state.sweeps.get(`verify ${step.name} ${position} ${sweeps.length}`, async () => {
      await connect(context, target);
      return {
        connection,
        raw: await takeSweep(context, step.sweep, step.ports),
        values: await readValues(step, context),
      };
    });
    sweeps.push(kept);
  }
  return { raw: sweeps[0].raw, reverse: sweeps.at(1)?.raw, values: sweeps[0].values };
}

function judgeStandard(step: VerifyStep, context: StepContext, connection: Connection, sweeps: Taken): Verified {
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

  const subject = subjectOf(connection);
  const tookPart = standardsIn(connection).some(
    (name) => calibration.kitName === kit.name && calibration.connections.flat().includes(name),
  );
  context.emit({ type: 'observed', ...corrected, subject, observation, checks });
  const passed = judgeAll(context, { step: step.name, subject, repeatabilityOnly: tookPart || undefined }, checks, [
    observation,
  ]);
  return { connection: seen, network, definition, passed };
}

/** A one-port calibration sees only its own port. */
function onCorrectedPorts(connection: Connection, { model }: Calibration, ports: number): Connection {
  if (model.kind === 'one-port') return [connection.at(model.port) ?? null];
  return Array.from({ length: ports }, (_, port) => connection.at(port) ?? null);
}
