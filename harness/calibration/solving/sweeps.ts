import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { describeConnection, type Measurement } from '../../kit/connection.js';
import type { Kit, Standard } from '../../kit/kit.js';
import { requireSameGrid } from '../../rf/grid.js';
import type { Network, SwitchTerms } from '../../rf/network.js';
import type { Trace } from '../../rf/trace.js';
import { readingsOf, removeSwitchTerms } from '../raw.js';
import { whyNetworkTooSparse } from '../sparse.js';
import { guidedFrequencies, standardNetwork } from '../standards.js';
import { lacksPath } from '../unmeasured/columns.js';
import type { Placed } from './lineup.js';
import { Trust } from './trust.js';

/** A range's edge and a sweep's point may be one frequency, rounded differently. */
const EDGE = 1e-9;

export interface Readings {
  readonly values: Float64Array;
  /** 1 at each point where they may be used. */
  readonly usable: Uint8Array;
}

/** What a solver works on: each standard's readings and definition, laid out as `Network.s` is. */
export class Sweeps {
  readonly frequencies: Float64Array;
  /** What a line's phase is in proportion to: the frequencies, unless the kit is of waveguide. */
  readonly guidedFrequencies: Float64Array;
  readonly points: number;
  readonly trust: Trust;
  readonly warnings: string[] = [];
  private readonly raws = new Map<number, Network>();
  private readonly definitions = new Map<Standard, Float64Array>();

  private readonly readings = new Map<Placed, Readings>();
  private origins: Trace[] = [];

  constructor(
    readonly kit: Kit,
    private readonly measured: readonly Measurement[],
    private readonly switchTerms?: SwitchTerms,
  ) {
    const grids = measured.map(({ connection, raw }) => ({ ...raw, name: describeConnection(connection) }));
    for (const grid of grids) requireSameGrid(grids[0], grid);
    if (switchTerms) requireSameGrid(grids[0], { ...switchTerms, name: 'the sweep of switch terms' });
    measured.forEach(requirePorts);
    this.frequencies = grids[0].frequencies;
    this.guidedFrequencies = guidedFrequencies(kit.medium, this.frequencies);
    this.points = this.frequencies.length;
    this.trust = new Trust(this.frequencies);
  }

  /**
   * From now on each port's reflections are read from the thru's reading, which only moves the directivity. Behind a
   * lossy fixture all readings crowd round one value, and their cascade matrices would lose most of their digits.
   */
  centreOn({ measurement }: Placed): readonly Trace[] {
    this.origins = [0, 1].map((port) => this.entries(measurement, [port], [port]));
    return this.origins;
  }

  /** The readings of a standard that the method cannot do without. */
  raw(placed: Placed): Float64Array {
    const { values, usable } = this.optional(placed);
    this.require(placed.standard, usable);
    return values;
  }

  /** The readings of a standard that others can stand in for. */
  optional(placed: Placed): Readings {
    const cached = this.readings.get(placed);
    if (cached) return cached;
    const { standard, measurement, ports } = placed;
    const values = this.centred(this.entries(measurement, ports, ports), ports);
    const readings = { values, usable: this.usable(standard, values) };
    this.readings.set(placed, readings);
    return readings;
  }

  /** Some rows and columns of a measurement's matrix, unchecked. They may be the measurement's own array. */
  entries(measurement: number, rows: readonly number[], columns: readonly number[]): Float64Array {
    const { s, ports } = this.prepared(measurement);
    if (ports === 1 || (rows.length === ports && columns.length === ports)) return s;
    const width = 2 * rows.length * columns.length;
    const values = new Float64Array(width * this.points);
    const offsets = rows.flatMap((row) => columns.map((column) => 2 * (row * ports + column)));
    offsets.forEach((offset, entry) => copyEvery(s, offset, 2 * ports * ports, values, 2 * entry, width));
    return values;
  }

  /** 1 at each point that is within the standard's range and where all of `values` are finite. */
  usable(standard: Standard, values: Float64Array): Uint8Array {
    const usable = standard.range
      ? Uint8Array.from(this.frequencies, (frequency) => Number(isInRange(standard, frequency)))
      : new Uint8Array(this.points).fill(1);
    const width = values.length / this.points;
    for (let index = 0; index < values.length; index++) {
      if (!Number.isFinite(values[index])) usable[Math.floor(index / width)] = 0;
    }
    return usable;
  }

  /** Doubts each point at which a standard is not usable. */
  require(standard: Standard, usable: Uint8Array): void {
    for (let point = usable.indexOf(0); point >= 0; point = usable.indexOf(0, point + 1)) {
      this.trust.doubt(point, this.whyUnusable(standard, point));
    }
  }

  /** Whether a two-port's S12 was filled in. */
  lacksReverse({ measurement }: Placed): boolean {
    return lacksPath(this.measured[measurement].raw, 1, 0);
  }

  whyUnusable(standard: Standard, point: number): string {
    const { name } = standard;
    return isInRange(standard, this.frequencies[point])
      ? `the sweep of ${name} has no value`
      : `${name} is outside its range`;
  }

  definition(standard: Standard): Float64Array {
    const known = this.definitions.get(standard);
    if (known) return known;
    const { name, data } = standard;
    const { s } = standardNetwork(this.kit, name, this.frequencies);
    this.definitions.set(standard, s);
    const reasons = data ? whyNetworkTooSparse(`the data of ${name}`, data, this.frequencies) : [];
    reasons.forEach((reason, point) => {
      if (reason && isInRange(standard, this.frequencies[point])) this.trust.doubt(point, reason);
    });
    return s;
  }

  /** The standards whose definitions the method asked for. */
  defined(): Standard[] {
    return [...this.definitions.keys()];
  }

  /** The measurements that the method took nothing from. */
  unused(): Measurement[] {
    return this.measured.filter((_, measurement) => !this.raws.has(measurement));
  }

  private centred(readings: Float64Array, ports: readonly number[]): Float64Array {
    if (this.origins.length === 0) return readings;
    const values = readings.slice();
    const width = 2 * ports.length * ports.length;
    ports.forEach((port, side) => subtractEvery(values, 2 * side * (ports.length + 1), width, this.origins[port]));
    return values;
  }

  /** Where a port does not count, whatever it read must not reach the other through the switch terms. */
  private prepared(measurement: number): Network {
    const cached = this.raws.get(measurement);
    if (cached) return cached;
    const { connection, raw } = this.measured[measurement];
    const read = readingsOf(raw);
    const isTwoPort = raw.ports === 2 && connection.filter((name) => name !== null).length === 2;
    const network = this.switchTerms && isTwoPort ? removeSwitchTerms(read, this.switchTerms) : read;
    this.raws.set(measurement, network);
    return network;
  }
}

function copyEvery(from: Float64Array, start: number, step: number, to: Float64Array, at: number, width: number): void {
  for (; start < from.length; start += step, at += width) {
    to[at] = from[start];
    to[at + 1] = from[start + 1];
  }
}

function subtractEvery(values: Float64Array, at: number, width: number, trace: Trace): void {
  for (let from = 0; at < values.length; from += 2, at += width) {
    values[at] -= trace[from];
    values[at + 1] -= trace[from + 1];
  }
}

function isInRange({ range }: Standard, frequency: number): boolean {
  return !range || (frequency >= range.from * (1 - EDGE) && frequency <= range.to * (1 + EDGE));
}

function requirePorts({ connection, raw }: Measurement): void {
  const named = connection.flatMap((name, port) => (name === null ? [] : [port]));
  if (named.every((port) => port < raw.ports) || (named.length === 1 && raw.ports === 1)) return;
  throw new InputError({
    cause: `The sweep of ${describeConnection(connection)} has only ${plural(raw.ports, 'port')}.`,
    remedy: 'Give a sweep of every port that the standard is on; for a one-port file, say which port it is.',
  });
}
