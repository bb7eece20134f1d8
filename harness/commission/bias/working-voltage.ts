// The empty fixture at the working voltages: leakage, and how quickly the drain comes down.
import { formatValue } from '../../base/format.js';
import { TERMINALS, type Terminal } from '../../bias/path.js';
import type { Findings } from '../findings.js';
import type { Visit } from '../visit.js';
import type { Fixture } from './fixture.js';
import { stepOf, type Zero } from './meters.js';
import { LOW_CURRENT, type ByTerminal, type SupplyTrial } from './supply-trial.js';

/** The drain rises in so many steps, so that whatever breaks down does so at a low voltage. */
const RAMP = 4;
/** In amperes: more leakage than this would show in a part's own. */
const NOTABLE_LEAKAGE = 5e-6;
/** In seconds. */
const SLOW_POWER_DOWN = 3;
/** In amperes. The capacitors charge at these limits above the supply's lowest, which lie on no meter's steps and so show what those are. */
const ODD_LIMITS = [1.3717e-3, 2.6143e-3, 3.8259e-3];

export type WorkingPoint = ByTerminal<{ readonly set: number; readonly read: number }>;

export async function checkWorkingVoltage(
  { findings, settings }: Visit,
  trial: SupplyTrial,
  { conductance }: Fixture,
  zeros: ByTerminal<Zero>,
): Promise<WorkingPoint> {
  const wanted = { gate: settings.vgs, drain: settings.vds };
  const volts = { gate: await trial.allowed('gate', wanted.gate), drain: await trial.allowed('drain', wanted.drain) };
  for (const terminal of TERMINALS.filter((each) => volts[each] !== wanted[each])) {
    const [most, asked] = [volts[terminal], wanted[terminal]].map((value) => formatValue(value, 'V'));
    findings.add('warning', `The supply and the bench's limits allow the ${terminal} ${most}, and not ${asked}.`);
  }
  const work = async (): Promise<ByTerminal<{ voltage: number; current: number }>> => {
    // A bleed resistor takes its share.
    const limits = TERMINALS.map((each) => LOW_CURRENT + 1.5 * conductance[each] * Math.abs(volts[each]));
    for (const [index, terminal] of TERMINALS.entries()) await trial.limit(terminal, limits[index], volts[terminal]);
    await trial.reach('gate', volts.gate);
    for (let step = 1; step <= RAMP; step++) await trial.reach('drain', (step / RAMP) * volts.drain);
    const found = { gate: await trial.settled('gate'), drain: await trial.settled('drain') };
    if (zeros.drain.readingAge === 0) await showSteps(trial, volts.drain, limits[1]);
    await trial.reach('drain', volts.drain);
    return found;
  };
  const found = await trial.energised(volts, work, { pinchOff: volts.gate });

  for (const terminal of TERMINALS) {
    const leak = { terminal, volts: volts[terminal], amperes: found[terminal].current, noise: zeros[terminal].noise };
    await reportLeakage(findings, trial, leak);
  }
  const slow = trial.powerDownTime > SLOW_POWER_DOWN;
  const took = `The power-down from ${formatValue(volts.drain, 'V')} took ${formatValue(trial.powerDownTime, 's', 2)}`;
  findings.add(
    slow ? 'warning' : 'ok',
    `${took}, with the drain's discharge.${slow ? ' A bleed resistor would speed it up.' : ''}`,
  );
  return {
    gate: { set: volts.gate, read: found.gate.voltage },
    drain: { set: volts.drain, read: found.drain.voltage },
  };
}

async function reportLeakage(
  findings: Findings,
  trial: SupplyTrial,
  { terminal, volts, amperes, noise }: { terminal: Terminal; volts: number; amperes: number; noise: number },
): Promise<void> {
  const current = Math.abs(amperes);
  const step = stepOf(trial.readings[terminal].map((reading) => reading.current)) ?? 0;
  const unseen = Math.max(step, (await trial.modelOf(terminal)).resolution ?? 0) + 3 * noise;
  const leaks = current > NOTABLE_LEAKAGE + unseen;
  const facts = `At ${formatValue(volts, 'V')} the ${terminal}'s bias path takes ${formatValue(current, 'A', 2)}`;
  const ohms = formatValue(Math.abs(volts) / current, 'ohm', 2);
  if (leaks) findings.add('warning', `${facts}, which is ${ohms}. A run counts that as the part's current.`);
  else if (unseen < NOTABLE_LEAKAGE) findings.add('ok', `${facts}.`);
  else findings.add('warning', `${facts}, but its meter would not show less than ${formatValue(unseen, 'A', 2)}.`);
}

/** An empty fixture takes no current, so an ammeter's step shows only while the capacitors charge. */
async function showSteps(trial: SupplyTrial, volts: number, usualLimit: number): Promise<void> {
  const { leastLimit = 0 } = await trial.modelOf('drain');
  for (const limit of ODD_LIMITS) {
    await trial.reach('drain', 0);
    await trial.limit('drain', leastLimit + limit, volts);
    await trial.set('drain', volts);
    await trial.read('drain');
    await trial.limit('drain', usualLimit, volts);
  }
}
