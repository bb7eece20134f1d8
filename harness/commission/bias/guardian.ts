// The guardian's own power-down, brought about as a frozen run would: by saying nothing.
import { BenchError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { TERMINALS } from '../../bias/path.js';
import { endsWithin, wallClock } from '../../bias/waiting.js';
import type { GuardianClient } from '../../guardian/client.js';
import type { Visit } from '../visit.js';
import { PROBE } from './fixture.js';
import type { SupplyTrial } from './supply-trial.js';

/** In seconds: for the guardian to notice the silence, and for all its attempts. */
const PATIENCE = 30;

/**
 * It comes last, because the guardian obeys nothing afterwards. The voltages are those that a part would survive.
 * `withRf` needs a sweep to have been set up.
 */
export async function rehearseGuardian(
  visit: Visit,
  guardian: GuardianClient,
  trial: SupplyTrial | undefined,
  withRf: boolean,
): Promise<void> {
  const { driver } = visit;
  const rf = withRf && driver?.rfIsOn !== undefined;
  if (!trial && !rf) return visit.findings.add('warning', 'The guardian had nothing that it could switch off.');
  const pinchOff = await trial?.allowed('gate', -PROBE);
  const rehearse = async (): Promise<void> => {
    await trial?.moveTo('gate', pinchOff ?? 0);
    await trial?.moveTo('drain', PROBE);
    const hazard = { supplies: trial !== undefined, pinchOff };
    await guardian.declare({ ...hazard, rf });
    if (rf) await driver.setRf(true);
    // Some sources are on only while they sweep.
    const rfIsOn = rf && (await driver.rfIsOn?.()) === true;
    await guardian.declare({ ...hazard, rf: rfIsOn });
    await fallSilent(visit, guardian, trial, rfIsOn);
  };
  try {
    await (trial ? trial.energised({ gate: PROBE, drain: PROBE }, rehearse, { pinchOff }) : rehearse());
  } finally {
    if (rf) await driver.setRf(false);
  }
}

async function fallSilent(
  visit: Visit,
  guardian: GuardianClient,
  trial: SupplyTrial | undefined,
  rf: boolean,
): Promise<void> {
  const { driver, findings, signal } = visit;
  if (!trial && !rf) return findings.add('warning', 'The guardian had nothing that it could switch off.');
  const start = wallClock.now();
  if (!(await endsWithin(PATIENCE, guardian.fallSilent())))
    throw new BenchError(`The guardian did not take over in ${PATIENCE} s of silence.`);
  const seconds = formatValue(wallClock.now() - start, 's', 2);
  signal.throwIfAborted();
  const stillOn: string[] = rf && (await driver?.rfIsOn?.()) ? ['RF'] : [];
  for (const terminal of trial ? TERMINALS : []) {
    if ((await trial?.path[terminal].read())?.state !== 'off') stillOn.push(`the ${terminal}`);
  }
  const hint = stillOn.includes('RF')
    ? ' It needs its own connection to the analyser, which "lock" would keep from it.'
    : '';
  if (stillOn.length > 0) throw new BenchError(`The guardian left ${stillOn.join(' and ')} on.${hint}`);
  const what = [...(rf ? ['RF'] : []), ...(trial ? ['both supplies'] : [])].join(' and ');
  findings.add('ok', `The guardian had switched off ${what} ${seconds} after refplane fell silent.`);
}
