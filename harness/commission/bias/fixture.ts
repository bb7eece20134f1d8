// Whether the fixture is empty and is wired as the bench file says. Nothing here applies more than 1 V.
import { formatValue } from '../../base/format.js';
import { TERMINALS, type Terminal } from '../../bias/path.js';
import type { Visit } from '../visit.js';
import type { ByTerminal, Response, SupplyTrial } from './supply-trial.js';

/** In volts. A HEMT's channel conducts at 0 V on its gate, and its gate does not conduct at this, either way round. */
export const PROBE = 0.5;
/** In ohms. A channel has less than this, and a bleed resistor more. */
const CHANNEL = 100;
/** In amperes. A gate supply that gives more than this at `PROBE` may be reaching a channel through a resistor. */
const STRAY = 50e-6;
/** In ohms. Up to this, the drain's load may be a small transistor, or any transistor behind a resistor. */
const SMALL_CHANNEL = 1000;
/** The two differ in size, so that a voltmeter can tell which supply it has found. */
const MARKS: ByTerminal<number> = { gate: -PROBE, drain: 1 };
/** In volts. */
const MARK_TOLERANCE = 0.2;

export interface Fixture {
  readonly empty: boolean;
  /** Whether the working voltages may be applied. */
  readonly fitForBias: boolean;
  /** In siemens: of bleed resistors and the like. */
  readonly conductance: ByTerminal<number>;
}

const describe = ({ current, voltage }: Response): string =>
  `${formatValue(Math.abs(current), 'A', 2)} at ${formatValue(voltage, 'V', 2)}`;

export async function checkFixture(visit: Visit, trial: SupplyTrial): Promise<Fixture> {
  const { findings } = visit;
  const gateProbe = await trial.allowed('gate', -PROBE);
  if (gateProbe === 0)
    findings.add(
      'failed',
      'The gate supply cannot go negative. Wire it the other way round, and set "reversed: true".',
    );
  return trial.energised(MARKS, async () => {
    const drain = await probe(trial, 'drain', PROBE);
    const gate = await probe(trial, 'gate', gateProbe);
    const conductance = { gate: Math.abs(gate.current) / PROBE, drain: Math.abs(drain.current) / PROBE };
    // A coarse or noisy meter can show a current where there is none.
    const { resolution = 0, noise = 0 } = await trial.modelOf('drain');
    const isBelow = (ohms: number): boolean =>
      Math.abs(drain.current) > PROBE / (ohms + 2 * trial.path.feeds.drain.resistance) + resolution + 3 * noise;
    const channel = drain.state === 'limited' || isBelow(CHANNEL);
    const occupied = channel ? partLeftIn(drain) : gate.state === 'limited' ? gateConducts(gate) : '';
    if (occupied) {
      findings.add('failed', occupied);
      findings.add('skipped', 'The wiring was not checked, because the fixture is not empty.');
      return { empty: false, fitForBias: false, conductance };
    }
    // A supply that gives no voltage would show no current either.
    await trial.reach('drain', MARKS.drain);
    await trial.reach('gate', gateProbe);
    const { wiring, drainVolts } = await checkWiring(visit, { gate: gateProbe, drain: MARKS.drain });
    const doubts = [
      ...(isBelow(SMALL_CHANNEL) ? [smallChannel(drain)] : []),
      ...(wiring !== 'right' && Math.abs(gate.current) > STRAY ? [strayCurrent(gate)] : []),
      ...(Math.abs(drainVolts ?? Infinity) < MARK_TOLERANCE ? [UNREACHED] : []),
    ];
    for (const doubt of doubts) findings.add('warning', doubt);
    const empty = doubts.length === 0;
    if (empty) findings.add('ok', `The fixture is empty: the drain takes ${describe(drain)}.`);
    return { empty, fitForBias: empty && wiring !== 'wrong' && gateProbe < 0, conductance };
  });
}

async function probe(trial: SupplyTrial, terminal: Terminal, volts: number): Promise<Response> {
  const response = await trial.moveTo(terminal, volts);
  await trial.moveTo(terminal, 0);
  return response;
}

const partLeftIn = (drain: Response): string =>
  `The fixture is not empty: the drain takes ${describe(drain)}. Take out the transistor that was left in. ` +
  'If there is none, look for a short from the drain to ground or to the gate.';

const gateConducts = (gate: Response): string =>
  `The fixture is not empty: the gate takes ${describe(gate)}, and the drain nothing. Either a transistor was left in ` +
  'and the gate and drain leads are exchanged, or the gate is shorted to ground.';

const strayCurrent = (gate: Response): string =>
  `The gate takes ${describe(gate)}. That may be a bleed resistor, or a transistor behind exchanged leads. ` +
  'Check the wiring with a voltmeter to tell them apart.';

const smallChannel = (drain: Response): string =>
  `The drain takes ${describe(drain)}. That may be a small transistor, or one behind a resistor. ` +
  `If it is a bleed resistor, take it off for this visit, or fit one of more than ${formatValue(SMALL_CHANNEL, 'ohm')}.`;

const UNREACHED = 'No voltage reaches the drain contact, so a transistor in the fixture would not show.';

type Wiring = 'right' | 'wrong' | 'unknown';

/** A supply cannot see which way round its leads are, nor where they go. So this takes a voltmeter at the fixture. */
async function checkWiring(visit: Visit, marks: ByTerminal<number>): Promise<{ wiring: Wiring; drainVolts?: number }> {
  const { findings, technician } = visit;
  const expected = [-MARKS.drain, -PROBE, 0, PROBE, MARKS.drain];
  const verdicts: Wiring[] = [];
  let drainVolts: number | undefined;
  for (const terminal of TERMINALS) {
    const volts = await technician.voltageAt(terminal, expected);
    if (terminal === 'drain') drainVolts = volts;
    const fault = volts === undefined ? undefined : wiringFault(terminal, volts, marks);
    verdicts.push(volts === undefined ? 'unknown' : fault ? 'wrong' : 'right');
    if (fault) findings.add('failed', fault);
    else if (volts !== undefined)
      findings.add('ok', `The ${terminal} supply reaches the ${terminal}, the right way round.`);
    else
      findings.add(
        'skipped',
        `The ${terminal}'s lead and polarity were not checked: that takes a voltmeter at the fixture.`,
      );
  }
  const wiring = verdicts.includes('wrong') ? 'wrong' : verdicts.includes('unknown') ? 'unknown' : 'right';
  return { wiring, drainVolts };
}

export function wiringFault(terminal: Terminal, volts: number, marks: ByTerminal<number>): string | undefined {
  const is = (mark: number): boolean => Math.abs(volts - mark) < MARK_TOLERANCE;
  const [own, other] = [marks[terminal], marks[terminal === 'gate' ? 'drain' : 'gate']];
  const facts = `The ${terminal} contact is at ${formatValue(volts, 'V', 2)}, and should be at ${formatValue(own, 'V')}.`;
  if (is(own)) return undefined;
  if (is(-own)) return `${facts} The ${terminal} supply is reversed: turn its leads round, or change its "reversed".`;
  if (is(0)) return `${facts} The ${terminal} supply does not reach it: check its leads, its bias tee and any fuse.`;
  if (is(other) || is(-other)) return `${facts} Gate and drain are exchanged, in their leads or in the bench file.`;
  return `${facts} Check the ${terminal} supply's leads and its ground.`;
}
