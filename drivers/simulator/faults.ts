import { InputError } from '../../harness/base/errors.js';
import { suggestName } from '../../harness/base/suggest.js';

/** What `--fault` takes, and what each does to the simulated bench. */
export const FAULTS = {
  'swapped-lines': "the kit's second and last lines have changed places",
  'bad-contact': 'the thru makes poor contact at port 2',
  'cable-drift': 'the cable on port 2 has changed',
  'cable-drift:1': 'the cable on port 1 has changed',
  'cable-drift:2': 'the same as cable-drift',
  'bad-launch': "every fixture's connector at port 2 is badly soldered, and has about 9 dB of return loss at 6 GHz",
  'bad-launch:1': 'the same at port 1',
  'bad-launch:2': 'the same as bad-launch',
  'loose-clamp': "every fixture's clamp at port 2 presses unevenly, so no two insertions are alike",
  'loose-clamp:1': 'the same at port 1',
  'loose-clamp:2': 'the same as loose-clamp',
  'leaky-fixture': 'each fixture under test leaks through 200 kohm from its drain line to ground',
  leakage: 'the test set leaks between its two ports, at -16 dB',
  'low-gain': 'every device has about 8 dB too little gain',
  'leaky-gate': 'every gate leaks about 2 mA at -8 V and 28 V',
  'open-gate': 'the gate contact is open, so the device conducts fully',
  'early-compression': 'every device saturates about 5 dB early',
  'self-heating': 'every device warms by 8 K for each watt, and its current falls',
  trapping: "every device's current creeps down by 20 % in the seconds after the drain comes up",
  oscillation: 'every device oscillates once RF is on, and draws 150 mA more',
  'low-breakdown': 'every device breaks down near 65 V',
  'empty-socket': 'no device makes contact',
  'badly-seated': 'each device makes contact only when it is put in again',
  'meter-offset': "the drain supply's meters read 4 mA low and 80 mV high",
  'coarse-meter': "the drain supply's ammeter reads in steps of 1 mA",
  'stale-meter': "the drain supply's readings are up to 0.3 s old",
  'power-offset': "a power offset was left on the analyser's port 1, which gives 25 dB too much",
  'correction-on': 'de-embedding was left on, and a correction that no command removes acts on S-parameters',
  'missing-option': 'the analyser lacks the option that tunes its receivers to a harmonic',
  'reversed-gate': "the gate supply's leads are the wrong way round",
  'exchanged-supplies': 'the gate supply is wired to the drain, and the drain supply to the gate',
  'part-left-in': 'a transistor stays in the fixture when it should be emptied',
  'stuck-plate': 'the thermal plate gets no warmer than 40 degC',
} as const;

export type FaultName = keyof typeof FAULTS;

const isFaultName = (name: string): name is FaultName => Object.hasOwn(FAULTS, name);

/** Whether a fault that takes a port is at this one, counted from 0. With no port named, it is at port 2. */
export const isAtPort = (faults: ReadonlySet<string>, name: FaultName, port: number): boolean =>
  faults.has(`${name}:${port + 1}`) || (port === 1 && faults.has(name));

export function parseFaults(written: readonly string[]): ReadonlySet<FaultName> {
  const unknown = written.find((name) => !isFaultName(name));
  if (unknown === undefined) return new Set(written.filter(isFaultName));
  const remedy = suggestName(unknown, Object.keys(FAULTS));
  throw new InputError({ cause: `The simulator has no fault "${unknown}".`, remedy });
}
