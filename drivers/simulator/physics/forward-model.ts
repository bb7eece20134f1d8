import type { Target } from '../../../harness/bench/bench.js';
import { connectionKey, type Connection } from '../../../harness/kit/connection.js';
import type { Kit } from '../../../harness/kit/kit.js';
import { add, complex, div, mul, polar, scale, type Complex } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom, newNetwork, setEntry } from '../../../harness/rf/network.js';
import type { Network, SwitchTerms } from '../../../harness/rf/network.js';
import { traceFrom } from '../../../harness/rf/trace.js';
import { isAtPort, parseFaults, type FaultName } from '../faults.js';
import { BAD_LAUNCH, looseClamp, MadeFixture } from './fixture.js';
import { Hemt, hemtParameters, type HemtParameters, type Voltages } from './hemt.js';
import { alone, combReflection, coupler, fitted, passivePart, sensorReflection } from './passives.js';
import { Random } from './random.js';
import {
  cascade,
  diagonal,
  embed,
  identity,
  roundTrips,
  seriesImpedance,
  sideBySide,
  symmetric,
} from './scattering.js';
import { times, turnedRound, type Matrix, type Scatterer } from './scattering.js';
import { MadeKit, tabulated } from './standards.js';
import { MAX_PORTS, TestSet } from './test-set.js';

/** In W/Hz, at each receiver. */
const NOISE_DENSITY = 10 ** ((-128 - 30) / 10);
/** The standard deviations of a remade connection. */
const REPEATABILITY = { resistance: 0.02, inductance: 1e-12, delay: 0.01e-12 };
const BAD_CONTACT = { port: 1, resistance: 4 };

export interface ModelOptions {
  /** Another seed is another bench, with other standards and devices. */
  readonly seed?: number;
  /** Names from `FAULTS`. */
  readonly faults?: readonly string[];
  /** Scales the noise of receivers and meters. Like the next two, it defaults to 1, and 0 takes the effect away. */
  readonly noise?: number;
  /** Scales the difference between one connection and the next. */
  readonly repeatability?: number;
  /** Scales the difference between the standards and their definitions. */
  readonly imperfection?: number;
  /** The same bench on another night: new noise, new connections, and cables that have moved a little. */
  readonly night?: number;
  /** A slow drift of one cable (`port` counts from 0), as a share of `cable-drift` for each night after `from`. */
  readonly drift?: { readonly port: number; readonly perNight: number; readonly from?: number };
  /** The standard that is really connected, by the name of the one that was asked for. */
  readonly substitutes?: Readonly<Record<string, string>>;
  /** Ohms in series with one port (from 0), whenever the standard is on it. */
  readonly badContact?: { readonly standard: string; readonly port: number; readonly resistance: number };
  /** How many insertions each fixture under test has had before, by its serial number. */
  readonly wear?: ReadonlyMap<string, number>;
  /** Fixes parameters of every transistor. */
  readonly part?: Partial<HemtParameters>;
  /** A linear device to stand in for the built-in ones. */
  readonly device?: Network;
}

export interface SweepSettings {
  readonly ports: number;
  /** In dBm; -Infinity with the source off. */
  readonly power: number;
  /** The IF bandwidth divided by the number of averages. */
  readonly bandwidth: number;
}

/** Every receiver's reading in √W. The row is the receiver's port and the column is the driving port. */
export interface Readings {
  readonly a: Network;
  readonly b: Network;
}

const USUAL: SweepSettings = { ports: 2, power: -20, bandwidth: 1e3 };

export const amplitudeOf = (dbm: number): number => 10 ** ((dbm - 30) / 20);

function keyOf(target: Target): string {
  if (target.kind === 'standards') return connectionKey(target.connection) + (target.fixture ?? '');
  return target.kind === 'device' ? `device ${target.serial}` : `${target.kind} ${target.port}`;
}

/** From what is connected to what the receivers read. It knows nothing of time, instruments or calibration. */
export class ForwardModel {
  readonly faults: ReadonlySet<FaultName>;
  readonly testSet: TestSet;
  readonly noise: number;
  target: Target = { kind: 'device', serial: 'typical' };
  /** At the transistor's terminals. With no bias, the device is a passive part. */
  bias?: Voltages;
  private readonly seed: number;
  private readonly hemts = new Map<string, Hemt>();
  private readonly insertions = new Map<string, number>();
  private readonly uses = new Map<string, number>();
  private readonly fixtures = new Map<string, MadeFixture>();
  private contacts: Scatterer[] = [];

  constructor(private readonly options: ModelOptions = {}) {
    const { seed = 1, night, drift } = options;
    this.seed = seed;
    this.noise = options.noise ?? 1;
    this.faults = parseFaults(options.faults ?? []);
    const slowly = drift ? drift.perNight * Math.max(0, (night ?? 0) - (drift.from ?? 0)) : 0;
    const drifted = (port: number): number =>
      (isAtPort(this.faults, 'cable-drift', port) ? 1 : 0) + (drift?.port === port ? slowly : 0);
    const leaky = this.faults.has('leakage');
    this.testSet = new TestSet({ seed, night, leaky, drift: Array.from({ length: MAX_PORTS }, (_, p) => drifted(p)) });
    this.connect(this.target);
  }

  connect(target: Target): void {
    this.target = target;
    this.insertions.set(keyOf(target), this.insertion + 1);
    this.uses.clear();
    if (target.kind === 'standards' && this.fixture) this.fixture.insertions++;
    this.contacts = this.testSet.ports.map((_, port) => this.makeContact(port));
  }

  /** The fixture under test, if one is between the cables in place of the bench's own. */
  get fixture(): MadeFixture | undefined {
    const { target } = this;
    const serial =
      target.kind === 'standards' ? target.fixture : target.kind === 'device' && target.empty && target.serial;
    if (!serial) return undefined;
    if (!this.fixtures.has(serial))
      this.fixtures.set(serial, new MadeFixture(this.seed, serial, this.faults, this.options.wear?.get(serial)));
    return this.fixtures.get(serial);
  }

  /** The transistor in the fixture. It keeps any damage for as long as the model lives. */
  get hemt(): Hemt | undefined {
    if (this.target.kind !== 'device' || (this.target.empty && !this.faults.has('part-left-in'))) return undefined;
    const { serial } = this.target;
    const parameters = (): HemtParameters => ({
      ...hemtParameters(this.seed, serial, this.faults),
      ...this.options.part,
    });
    if (!this.hemts.has(serial)) this.hemts.set(serial, new Hemt(parameters()));
    return this.hemts.get(serial);
  }

  /** Numbers that belong to this insertion of this target, whatever was connected or measured before. */
  random(...purpose: readonly (string | number)[]): Random {
    return new Random(this.seed, this.options.night ?? '', keyOf(this.target), this.insertion, ...purpose);
  }

  /** Fresh noise for one acquisition by the receivers. */
  receiverNoise(purpose: string, bandwidth: number): () => Complex {
    const use = (this.uses.get(purpose) ?? 0) + 1;
    this.uses.set(purpose, use);
    const [random, rms] = [this.random(purpose, use), this.noise * Math.sqrt(NOISE_DENSITY * bandwidth)];
    return () => random.noise(rms);
  }

  /** What is really connected, at its own terminals. */
  connected(ports: number): Scatterer {
    const bare = this.upright(ports);
    const upright = ports === 2 && this.fixture ? this.fixture.withCrosstalk(bare) : bare;
    return this.target.reversed ? (frequency) => turnedRound(upright(frequency)) : upright;
  }

  /** From the end of a port's cable to the target. */
  approach(port: number, frequency: number): Matrix {
    const contact = this.contacts[port](frequency);
    return this.target.outer ? contact : cascade(this.launch(port, frequency), contact);
  }

  /** The hidden truth: from the end of a port's cable to the reference plane. */
  launch(port: number, frequency: number): Matrix {
    const sound = this.fixture?.launch(port, frequency) ?? this.testSet.ports[port].fixtureHalf(frequency);
    return isAtPort(this.faults, 'bad-launch', port) ? cascade(BAD_LAUNCH(frequency), sound) : sound;
  }

  /** What a perfect calibration at the cable ends would show. */
  atCableEnds(ports: number): Scatterer {
    const [connected, used] = [this.connected(ports), this.testSet.ports.slice(0, ports)];
    return (frequency) =>
      embed(sideBySide(used.map((_, port) => this.approach(port, frequency))), connected(frequency));
  }

  readings(frequencies: Float64Array, { ports, power, bandwidth }: SweepSettings): Readings {
    const [a, b] = [newNetwork(frequencies, ports), newNetwork(frequencies, ports)];
    const [atCableEnds, noise] = [this.atCableEnds(ports), this.receiverNoise('sweep', bandwidth)];
    frequencies.forEach((frequency, point) => {
      const seen = embed(this.testSet.network(ports, frequency), atCableEnds(frequency));
      const incident = roundTrips(diagonal(this.testSet.terminations(ports, frequency)), seen);
      const reflected = times(seen, incident);
      for (let column = 0; column < ports; column++) {
        const source = scale(this.testSet.ports[column].referenceGain(frequency), amplitudeOf(power));
        for (let row = 0; row < ports; row++) {
          setEntry(a, point, row, column, add(mul(incident[row][column], source), noise()));
          setEntry(b, point, row, column, add(mul(reflected[row][column], source), noise()));
        }
      }
    });
    return { a, b };
  }

  /** Connects the target and gives a raw sweep of it. */
  measure(target: Target, frequencies: Float64Array, settings: Partial<SweepSettings> = {}): Network {
    this.connect(target);
    const { a, b } = this.readings(frequencies, { ...USUAL, ...settings });
    return networkFrom(frequencies, a.ports, (point, row, column) =>
      div(entryAt(b, point, row, column), entryAt(a, point, column, column)),
    );
  }

  /** The true switch terms, without noise. */
  switchTerms(frequencies: Float64Array): SwitchTerms {
    const [reverse, forward] = this.testSet.ports.map((port) =>
      traceFrom(frequencies.length, (point) => port.termination(frequencies[point])),
    );
    return { frequencies, forward, reverse };
  }

  /** The hidden truth: the S-parameters of what is connected now. */
  actual(frequencies: Float64Array, ports = 2): Network {
    return sampled(frequencies, ports, this.connected(ports));
  }

  /** The hidden truth: one port's error box, from its receivers (port 1) to the reference plane (port 2). */
  errorBox(port: number, frequencies: Float64Array): Network {
    const side = this.testSet.ports[port];
    return sampled(frequencies, 2, (frequency) => cascade(side.toCableEnd(frequency), this.launch(port, frequency)));
  }

  private get insertion(): number {
    return this.insertions.get(keyOf(this.target)) ?? 0;
  }

  private upright(ports: number): Scatterer {
    const { target, hemt, bias } = this;
    if (target.kind === 'standards') {
      return this.made(target.kit).connected(
        this.reallyConnected(target.connection, target.kit),
        ports,
        this.insertion,
      );
    }
    if (target.kind !== 'device') {
      return alone(target.port, ports, target.kind === 'power_meter' ? sensorReflection : combReflection);
    }
    if (!hemt || this.faults.has('empty-socket')) return () => identity(ports);
    const { device } = this.options;
    const builtIn = bias ? hemt.smallSignal(bias) : ports > 2 ? coupler : passivePart(this.seed, target.serial);
    return (frequency) => fitted(device ? tabulated(device, frequency) : builtIn(frequency), ports);
  }

  private reallyConnected(connection: Connection, kit: Kit): Connection {
    const substitutes = new Map(Object.entries(this.options.substitutes ?? {}));
    const lines = [...kit.standards.values()].filter(({ type }) => type === 'line').map(({ name }) => name);
    if (this.faults.has('swapped-lines') && lines.length > 1) {
      const [one, other] = [lines[lines.length > 2 ? 1 : 0], lines[lines.length - 1]];
      substitutes.set(one, other).set(other, one);
    }
    return connection.map((name) => (name === null ? null : (substitutes.get(name) ?? name)));
  }

  private makeContact(port: number): Scatterer {
    const random = this.random('contact', port);
    const spread = this.options.repeatability ?? 1;
    const bad = this.badContact(port, random.between(0.8, 1.2)) ?? this.looseContact(port);
    const worn = spread * (1 + (this.fixture?.wear ?? 0));
    const resistance = Math.abs(random.normal(worn * REPEATABILITY.resistance));
    const inductance = random.normal(worn * REPEATABILITY.inductance);
    const delay = random.normal(spread * REPEATABILITY.delay);
    return (frequency) => {
      // Millimetre-wave contacts are made with more care, so the scatter levels off.
      const omega = (2 * Math.PI * frequency) / (1 + frequency / 30e9);
      const slip = symmetric(complex(0), polar(1, -omega * delay));
      const good = cascade(seriesImpedance(complex(resistance, omega * inductance)), slip);
      return bad ? cascade(bad(frequency), good) : good;
    };
  }

  private badContact(port: number, share: number): Scatterer | undefined {
    const { target } = this;
    if (target.kind !== 'standards') return undefined;
    const name = target.connection[port] ?? '';
    const byFault = this.faults.has('bad-contact') && target.kit.standards.get(name)?.type === 'thru';
    const bad = byFault ? { standard: name, ...BAD_CONTACT } : this.options.badContact;
    return bad?.port === port && bad.standard === name
      ? this.made(target.kit).badContact(bad.resistance * share)
      : undefined;
  }

  private looseContact(port: number): Scatterer | undefined {
    const { target } = this;
    if (target.outer || !isAtPort(this.faults, 'loose-clamp', port)) return undefined;
    const { resistance, inductance } = looseClamp(this.random('clamp', port), this.insertion);
    if (target.kind === 'standards') return this.made(target.kit).badContact(resistance, inductance);
    return (frequency) => seriesImpedance(complex(resistance, 2 * Math.PI * frequency * inductance));
  }

  /** Each fixture under test has inserts of its own. */
  private made(kit: Kit): MadeKit {
    return new MadeKit(
      kit,
      this.fixture ? `${this.seed} ${this.fixture.serial}` : this.seed,
      this.options.imperfection ?? 1,
    );
  }
}

function sampled(frequencies: Float64Array, ports: number, scatterer: Scatterer): Network {
  const matrices = Array.from(frequencies, scatterer);
  return networkFrom(frequencies, ports, (point, row, column) => matrices[point][row][column]);
}
