import { InputError } from '../../harness/base/errors.js';
import { suggestName } from '../../harness/base/suggest.js';
import type { Target } from '../../harness/bench/bench.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../harness/bench/description.js';
import type { Protocol } from '../transports/servers/index.js';
import type { Engine } from './dialects/analysers/engine.js';
import { ANALYSERS, POWER_METERS, SUPPLIES, SWITCHES } from './dialects/catalogue.js';
import type { SimulatedInstrument } from './dialects/dialect.js';
import { thermalPlate } from './dialects/plate.js';
import { Frame } from './dialects/supplies/frame.js';
import { PLATE } from './ratings.js';
import { Output } from './world/output.js';
import type { World } from './world/world.js';

type Role = 'vna' | 'gate' | 'drain' | 'switch' | 'powerMeter';
export type Slot = Role | 'plate';

export interface RackOptions {
  /** The driver whose instrument stands in each slot. */
  readonly dialects?: Readonly<Partial<Record<Role, string>>>;
  /** Gate and drain are two channels of the drain's instrument. */
  readonly sharedSupply?: boolean;
  /** What is wired to the paths of an RF switch that stands in place of the simulator's connector. */
  readonly switched?: readonly Target[];
  /** A raw socket by default. */
  readonly protocol?: Protocol;
}

/** One instrument, and the entries of the bench file that lead to it. */
export interface Mounted {
  readonly instrument: SimulatedInstrument;
  readonly entries: readonly (Omit<InstrumentConfig, 'resource'> & { readonly slot: Slot })[];
}

export const DEFAULT_DIALECTS: Readonly<Record<Role, string>> = {
  vna: 'keysight-pna',
  gate: 'keithley-2400',
  drain: 'keysight-n6700',
  switch: 'simulator',
  powerMeter: 'keysight-u2000',
};

const OTHER = { gate: 'drain', drain: 'gate' } as const;

function choose<T>(catalogue: Readonly<Record<string, T>>, driver: string, role: string): T {
  if (Object.hasOwn(catalogue, driver)) return catalogue[driver];
  throw new InputError({
    cause: `The simulator has no "${driver}" to use as its ${role}.`,
    remedy: suggestName(driver, Object.keys(catalogue)),
  });
}

function mountSupply(world: World, driver: string, roles: readonly ('gate' | 'drain')[]): Mounted {
  const model = choose(SUPPLIES, driver, roles[0]);
  if (roles.length > model.wiring.length) {
    throw new InputError({ cause: `A ${driver} has one output.`, remedy: 'Give gate and drain a supply each.' });
  }
  const outputs = model.ratings.map(() => new Output());
  const entries = roles.map((role, index) => {
    const [channel, reversed] = [model.wiring[index], role === 'gate' && !model.bipolar];
    const { faults } = world.model;
    const reaches = faults.has('exchanged-supplies') ? OTHER[role] : role;
    outputs[channel - 1] = world.circuit[reaches];
    if (reaches === 'gate') world.circuit.gate.polarity = reversed === faults.has('reversed-gate') ? 1 : -1;
    return { slot: role, role, driver, ...(outputs.length > 1 && { channel }), ...(reversed && { reversed }) };
  });
  return { instrument: model.make(new Frame(world, model, outputs)), entries };
}

/** Makes the instruments and wires them to the bench. */
export function mountInstruments(world: World, engine: Engine, options: RackOptions): Mounted[] {
  const dialects = { ...DEFAULT_DIALECTS, ...options.dialects };
  const single = (slot: Role, role: string, instrument: SimulatedInstrument): Mounted => ({
    instrument,
    entries: [{ slot, role, driver: dialects[slot] }],
  });
  const supplies = options.sharedSupply
    ? [mountSupply(world, dialects.drain, ['drain', 'gate'])]
    : [mountSupply(world, dialects.gate, ['gate']), mountSupply(world, dialects.drain, ['drain'])];
  return [
    single('vna', 'vna', choose(ANALYSERS, dialects.vna, 'vna')(engine, options.protocol)),
    ...supplies,
    single('switch', 'switch', choose(SWITCHES, dialects.switch, 'switch').make(world, options.switched ?? [])),
    single('powerMeter', 'power_meter', choose(POWER_METERS, dialects.powerMeter, 'power meter')(world)),
    { instrument: thermalPlate(world), entries: [{ ...PLATE, slot: 'plate' }] },
  ];
}

export function connectionsOf({ dialects, switched = [] }: RackOptions): LiveBenchDescription['connections'] {
  const { pathTo } = SWITCHES[dialects?.switch ?? DEFAULT_DIALECTS.switch];
  if (!pathTo) return 'simulator';
  return switched.map((target, index) => ({
    to: target.kind === 'standards' ? target.connection : target.kind,
    path: pathTo(index),
  }));
}
