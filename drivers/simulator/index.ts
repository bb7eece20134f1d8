import type { Clock } from '../../harness/bench/bench.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../harness/bench/description.js';
import { serve, type Server } from '../transports/servers/index.js';
import { Engine, type AnalyserOptions } from './dialects/analysers/engine.js';
import type { ForwardModel } from './physics/forward-model.js';
import type { Voltages } from './physics/hemt.js';
import type { ToneResponse } from './physics/tone.js';
import { connectionsOf, mountInstruments, type Mounted, type RackOptions, type Slot } from './rack.js';
import { LIMITS } from './ratings.js';
import { Traffic, type Exchange, type Injection } from './traffic.js';
import type { JournalLine } from './world/journal.js';
import { World, type WorldOptions } from './world/world.js';

export { isSimulated } from './identity.js';

export interface SimulatorOptions extends WorldOptions, RackOptions {
  readonly analyser?: AnalyserOptions;
  /** Each supply turns a second client away. */
  readonly singleClient?: boolean;
  /** The bench is found biased, as a run that crashed would leave it. */
  readonly startLive?: Voltages & { readonly rf?: boolean };
}

/** What the instruments do not show. */
export interface Truth {
  /** What is connected, its S-parameters and the error boxes. */
  readonly model: ForwardModel;
  /** What ruined each transistor that was ruined. */
  readonly harm: readonly string[];
  terminals(): JournalLine;
  /** The waves under the tone that the analyser stands on, if it stands on one. */
  tone(): ToneResponse | undefined;
  /** In dBm: the most that any port of the analyser has given in a sweep, before any amplifier. */
  highestLevel(): number;
}

export interface Simulator {
  readonly description: LiveBenchDescription;
  readonly clock: Clock;
  readonly truth: Truth;
  /** The journal's latest lines, and the latest exchanges: 20,000 of each at least. */
  readonly journal: readonly JournalLine[];
  readonly exchanges: readonly Exchange[];
  /** The number of exchanges so far, and the seconds for which any instrument was at work. */
  usage(): { readonly exchanges: number; readonly busyTime: number };
  /** Settles when the fault has struck. */
  inject(injection: Injection): Promise<Exchange>;
  /** The instrument keeps its state and can never be reached again. */
  loseLink(role: string): Promise<void>;
  /** A protection shuts the supply down. */
  trip(role: 'gate' | 'drain'): void;
  /** Puts a resistance from the gate to ground, which a low one drives into compliance. */
  shortGate(ohms: number): void;
  close(): Promise<void>;
}

function energise({ circuit }: World, engine: Engine, { vgs, vds, rf = false }: Voltages & { rf?: boolean }): void {
  engine.change(() => {
    Object.assign(circuit.gate, { on: true, voltage: circuit.gate.polarity * vgs, currentLimit: 0.01 });
    Object.assign(circuit.drain, { on: true, voltage: vds, currentLimit: 0.5 });
    circuit.vds = vds;
    engine.channel.rf = rf;
  });
}

type Served = Map<Slot, { readonly config: InstrumentConfig; readonly server: Server }>;

async function serveOne(
  { instrument, entries }: Mounted,
  traffic: Traffic,
  options: SimulatorOptions,
  served: Served,
): Promise<void> {
  const [{ role }] = entries;
  const single = instrument.singleClient ?? (options.singleClient && (role === 'gate' || role === 'drain'));
  const server = await serve(options.protocol ?? 'socket', traffic.watch(role, instrument), {
    maxClients: single ? 1 : undefined,
    greeting: instrument.greeting,
  });
  for (const { slot, ...config } of entries)
    served.set(slot, { server, config: { ...config, resource: server.resource } });
}

/** Serves a whole bench on free loopback ports. */
export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const world = new World(options);
  const engine = new Engine(world, options.analyser);
  const traffic = new Traffic(world.clock);
  const served: Served = new Map();
  const stop = async (role?: string): Promise<void> => {
    const chosen = [...served.values()].filter(({ config }) => (role ?? config.role) === config.role);
    await Promise.all(chosen.map(({ server }) => server.close()));
  };
  const close = (): Promise<void> => stop().then(() => world.close());
  try {
    const rack = mountInstruments(world, engine, options);
    if (options.startLive) energise(world, engine, options.startLive);
    for (const mounted of rack) await serveOne(mounted, traffic, options, served);
  } catch (error) {
    await close();
    throw error;
  }
  const { clock, model, harm, biasResistance, powerPath } = world;
  const instruments = Object.fromEntries([...served].map(([slot, { config }]) => [slot, config]));
  return {
    description: {
      kind: 'live',
      name: 'simulator',
      instruments,
      connections: connectionsOf(options),
      limits: LIMITS,
      biasResistance,
      powerPath,
    },
    clock,
    truth: {
      model,
      harm,
      terminals: () => (world.catchUp(), world.terminals()),
      highestLevel: () => engine.highestLevel,
      tone: () => world.tone && world.respond(world.tone),
    },
    journal: world.journal.lines,
    exchanges: traffic.exchanges,
    usage: () => ({ exchanges: traffic.count, busyTime: clock.busyTime }),
    inject: (injection) => traffic.inject(injection),
    loseLink: stop,
    trip: (role) => world.change(() => (world.circuit[role].tripped = 'other')),
    shortGate: (ohms) => world.change(() => (world.gateShort = ohms)),
    close,
  };
}
