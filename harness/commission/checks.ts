// The order of a visit, once the bench is open and the user has said that the fixture is empty.
import type { HeldBench } from '../session/live-bench.js';
import { checkFixture, type Fixture } from './bias/fixture.js';
import { rehearseGuardian } from './bias/guardian.js';
import { measureZeros, reportMeters } from './bias/meters.js';
import { SupplyTrial } from './bias/supply-trial.js';
import { checkWorkingVoltage } from './bias/working-voltage.js';
import { checkPowerMeter, checkSwitch } from './rf/accessories.js';
import { checkSettings, checkSweeps } from './rf/analyser.js';
import type { Visit } from './visit.js';

export interface Circumstances {
  /** The bench file has supplies, and they could not be opened. */
  readonly suppliesLost: boolean;
  /** False for a simulator on a clock of its own, which no guardian powers down. */
  readonly guarded: boolean;
}

export async function runChecks(
  visit: Visit,
  { path, guardian }: HeldBench,
  circumstances: Circumstances,
): Promise<void> {
  const { bench, description, findings, technician, signal } = visit;
  const trial = path && new SupplyTrial(path, (hazard) => guardian.declare(hazard), signal);
  if (Array.isArray(description.connections)) {
    findings.begin('Switch');
    await checkSwitch(visit);
  }

  findings.begin('Fixture');
  await findings.attempt(() => technician.emptyFixture());
  const fixture = trial && (await findings.attempt(() => checkFixture(visit, trial)));
  if (circumstances.suppliesLost) findings.add('skipped', 'The fixture and the supplies were not checked.');
  if (trial) await checkSupplies(visit, trial, fixture);
  // A bench with no supplies has only the user's word for it.
  const empty = trial ? fixture?.empty === true : !circumstances.suppliesLost;

  let rfSound = false;
  if (bench.analyser) {
    findings.begin('Analyser');
    await findings.attempt(() => checkSettings(visit));
    findings.begin('Sweeps');
    rfSound = await checkSweeps(visit, empty);
  }
  if (bench.powerMeter) {
    findings.begin('Power meter');
    await findings.attempt(() => checkPowerMeter(visit, rfSound));
  }

  findings.begin('Guardian');
  await findings.attempt(() => technician.emptyFixture());
  if (circumstances.guarded) await findings.attempt(() => rehearseGuardian(visit, guardian, trial, rfSound && empty));
  else findings.add('skipped', 'The guardian leaves a simulator inside this process alone.');
}

async function checkSupplies(visit: Visit, trial: SupplyTrial, fixture?: Fixture): Promise<void> {
  const { findings } = visit;
  findings.begin('Supplies');
  if (!fixture?.empty)
    return findings.add('skipped', 'They were not measured, because the fixture was not shown to be empty.');
  const zeros = await findings.attempt(() => measureZeros(trial));
  const goOn = zeros && fixture.fitForBias;
  const working = goOn ? await findings.attempt(() => checkWorkingVoltage(visit, trial, fixture, zeros)) : undefined;
  if (!goOn) findings.add('skipped', 'The leakage and the discharge were not measured: no more than 2 V was applied.');
  if (zeros) await reportMeters(visit, trial, zeros, working);
}
