import { formatValue } from '../../../base/format.js';
import { standardsIn } from '../../../kit/connection.js';
import { MEASURE_SWITCH_TERMS, SWAPPED, swapped } from '../../review/reciprocity.js';
import { median } from '../../review/sample.js';
import { contradicts, type Evidence } from './evidence.js';
import { impedanceOf } from './expectation.js';
import type { Fitter } from './fit.js';
import type { Contact, Scenario } from './scenario.js';
import { listSweeps, sweepGroups, when, type Account, type Suspect } from './suspect.js';

/** As a share of the reference impedance. Good contacts differ by less. */
const LEAST_IMPEDANCE = 0.02;

/** Bad contacts, leakage, a port that changed, and a sweep that is simply at odds with the rest. */
export function benchFaults(evidence: Evidence, labelled: Scenario): Suspect[] {
  const { sweeps } = evidence;
  const ports = [...Array(evidence.ports).keys()];
  const groups = sweepGroups(evidence);
  const contacts = ports.flatMap((port) => {
    const isThere = (sweep: number): boolean => sweeps[sweep].connection[port] !== null;
    const suspect = (group: number[], handicap: number): Suspect => ({
      handicap,
      develop: (on, scenario, fit) => badContact(on, scenario, fit, group, port),
    });
    const single = groups
      .filter((group) => group.every(isThere))
      .map((group) => suspect(group, 1.2 + group.length / 10));
    return [...single, suspect([...sweeps.keys()].filter(isThere), 2)];
  });
  const verifications = sweeps.filter(({ role }) => role === 'verification').length;
  return [
    ...(hasTwoBoxes(evidence, labelled) ? [leakage()] : []),
    ...contacts,
    ...(verifications > 1 ? ports.map((port) => portChanged(port)) : []),
    ...groups.map((group): Suspect => ({ handicap: 2.5, develop: (on, scenario) => badSweep(on, scenario, group) })),
  ];
}

/** Finds the impedance at each frequency, and then holds it to what a contact can be: a resistance and an inductance. */
function badContact(
  evidence: Evidence,
  labelled: Scenario,
  fit: Fitter,
  group: number[],
  port: number,
): Account | undefined {
  const { z0 } = labelled.kit;
  const omegas = evidence.frequencies.map((frequency) => 2 * Math.PI * frequency);
  const free = group.map((sweep): Contact => ({ sweep, port }));
  const loose = fit({ ...labelled, contacts: free });
  if (!loose) return undefined;
  const found = free.map((contact) => {
    const impedances = loose.solved(impedanceOf(contact));
    return {
      resistance: z0 * median(impedances.map(({ re }) => re)),
      inductance: z0 * median(impedances.map(({ im }, point) => im / omegas[point])),
    };
  });
  const standards = [...new Set(group.flatMap((sweep) => evidence.sweeps[sweep].connection[port] ?? []))];
  // What all of a port's contacts have in common belongs to its error box, so only their differences show.
  const least = standards.length > 1 ? Math.min(...found.map(({ resistance }) => resistance)) : 0;
  const values = found.map((each) => ({ ...each, resistance: Math.max(0, each.resistance - least) }));
  const sizes = values.map((each) => Math.hypot(each.resistance, each.inductance * omegas[omegas.length >> 1]));
  const worst = values[sizes.indexOf(Math.max(...sizes))];
  if (!(Math.max(...sizes) > LEAST_IMPEDANCE * z0)) return undefined;
  const reactance = Math.abs(worst.inductance) * omegas[omegas.length - 1];
  const series = [
    worst.resistance > reactance / 10 && formatValue(worst.resistance, 'ohm', 2),
    reactance > worst.resistance / 10 && formatValue(worst.inductance, 'H', 2),
  ]
    .filter(Boolean)
    .join(' and ');
  return {
    kind: 'bad-contact',
    scenario: { ...labelled, contacts: free.map((contact, index) => ({ ...contact, values: values[index] })) },
    standards,
    port,
    spoilt: group,
    cause:
      standards.length > 1
        ? `Port ${port + 1} makes bad contact, differently with each standard.`
        : `${standards[0]} made bad contact on port ${port + 1}${when(evidence, group)}.`,
    amendment: `with ${standards.length > 1 ? 'up to ' : ''}${series} in series there`,
    remedy: `Clean and reseat the contact on port ${port + 1}, and measure again: ${listSweeps(evidence, group)}.`,
  };
}

function badSweep(evidence: Evidence, labelled: Scenario, group: number[]): Account {
  const sweep = evidence.sweeps[group[0]];
  const subject = `${listSweeps(evidence, group)}${when(evidence, group)}`;
  const isOpen = sweep.transmits === false && contradicts(sweep, labelled.kit, sweep.connection);
  return {
    kind: isOpen ? 'bad-contact' : 'bad-sweep',
    scenario: { ...labelled, placed: labelled.placed.map((each, index) => (group.includes(index) ? undefined : each)) },
    standards: standardsIn(sweep.connection),
    spoilt: group,
    cause: isOpen
      ? `Nothing passes through ${subject}: a contact is open, or it is not connected.`
      : `The sweep of ${subject} is at odds with the rest: the standard is damaged, badly seated or not of this kit.`,
    amendment: 'without it',
  };
}

const hasTwoBoxes = ({ ports }: Evidence, { model }: Scenario): boolean => model === 'boxes' && ports === 2;

function testSetFault(
  handicap: number,
  words: Pick<Account, 'kind' | 'cause' | 'amendment' | 'remedy'>,
  amend: (labelled: Scenario) => Partial<Scenario>,
): Suspect {
  return {
    handicap,
    develop: (_, labelled) => ({ ...words, scenario: { ...labelled, ...amend(labelled) }, standards: [], spoilt: [] }),
  };
}

/** Switch terms that are swapped, wrong or missing. */
export function switchFaults(evidence: Evidence, labelled: Scenario): Suspect[] {
  if (!hasTwoBoxes(evidence, labelled)) return [];
  const { switchTerms } = labelled;
  const unknown = {
    kind: switchTerms ? 'switch-terms-wrong' : 'switch-terms-missing',
    cause: switchTerms ? 'The switch terms do not belong to these sweeps.' : 'The switch terms are missing.',
    amendment: 'when the switch terms are fitted',
    remedy: MEASURE_SWITCH_TERMS,
  } as const;
  const swap = ({ switchTerms: terms }: Scenario): Partial<Scenario> => ({ switchTerms: terms && swapped(terms) });
  // A swap bends nothing, and that switch terms were not given is known, so both need less evidence than the rest.
  return [
    ...(switchTerms ? [testSetFault(0.6, { ...SWAPPED, amendment: 'with the two changed back' }, swap)] : []),
    testSetFault(switchTerms ? 1.8 : 0.7, unknown, () => ({ model: 'directions' })),
  ];
}

function leakage(): Suspect {
  const words = {
    kind: 'leakage',
    cause: 'Signal leaks between the ports, past the standards.',
    amendment: 'with leakage in the model',
    remedy: 'Shield the ports from each other, or calibrate with tom-x or leaky.',
  } as const;
  return testSetFault(2.5, words, () => ({ model: 'leaky' }));
}

function portChanged(port: number): Suspect {
  return {
    handicap: 2.5,
    develop: ({ sweeps }, labelled) => ({
      kind: 'port-changed',
      scenario: { ...labelled, changedPort: port },
      standards: [],
      port,
      spoilt: [...sweeps.keys()],
      cause: `Port ${port + 1} changed between the calibration and the verification.`,
      amendment: 'when that port has error terms of its own for each',
      remedy: `Tighten and fix the cable on port ${port + 1}, and calibrate again.`,
    }),
  };
}
