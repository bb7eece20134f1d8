import { InputError } from '../../../base/errors.js';
import { standardsIn, type Connection, type Measurement } from '../../../kit/connection.js';
import { isTwoPort, type Kit, type Standard } from '../../../kit/kit.js';
import { abs, add, scale, sub, ZERO, type Complex } from '../../../rf/complex.js';
import { indicesOn } from '../../../rf/grid.js';
import { entryAt, networkFrom, type Network, type SwitchTerms } from '../../../rf/network.js';
import { pickTrace } from '../../../rf/select.js';
import type { CalibrationRequest } from '../../calibration.js';
import { thin } from '../../review/sample.js';
import { standardNetwork } from '../../standards.js';
import type { SweepName } from './hypothesis.js';
import { modelsLeakage } from './method-traits.js';

/** As shares of the strongest raw signal: the least that a line passes, and the most that two one-ports do. */
const LEAST_THROUGH = 0.003;
const MOST_LEAKED = 0.5;

export interface Sweep extends SweepName {
  /** With all of the bench's ports, on the thinned frequencies. */
  readonly raw: Network;
  /** The ports that drove it. */
  readonly driven: readonly number[];
  /** Undefined where the raw transmission leaves it open. */
  readonly transmits?: boolean;
}

/** All that is known, on a few frequencies. */
export interface Evidence {
  readonly request: CalibrationRequest;
  readonly frequencies: Float64Array;
  readonly ports: number;
  readonly sweeps: readonly Sweep[];
  readonly switchTerms?: SwitchTerms;
  /** For each port, the mean raw reflection. Taking it off keeps the fit well scaled. */
  readonly centres: readonly (readonly Complex[])[];
  /** A standard as a kit defines it, or undefined where it does not. */
  definitionOf(kit: Kit, name: string): Network | undefined;
}

export type Labelled = Measurement & SweepName;

/** Instruments write 9.91e37 for "not a number". */
export const isReading = (value: Complex): boolean => abs(value) < 1e30;

/** The ports of a raw sweep that count for its connection. */
export function namedPorts({ connection, raw }: Measurement): number[] {
  const named = connection.flatMap((name, port) => (name === null ? [] : [port]));
  return raw.ports === 1 ? named.slice(0, 1) : named.filter((port) => port < raw.ports);
}

export function rawEntry({ raw }: Measurement, point: number, row: number, column: number): Complex {
  return raw.ports === 1 ? entryAt(raw, point, 0, 0) : entryAt(raw, point, row, column);
}

/** Undefined when the sweeps share no frequency at which all of their standards may be used. */
export function gatherEvidence(
  request: CalibrationRequest,
  measurements: readonly Labelled[],
  points: number,
): Evidence | undefined {
  const frequencies = Float64Array.from(thin(sharedFrequencies(request, measurements), points));
  if (frequencies.length === 0) return undefined;
  const ports = Math.max(...measurements.flatMap(namedPorts)) + 1;
  const thinned = measurements.map((measurement) => thinSweep(measurement, frequencies, ports));
  const centres = Array.from({ length: ports }, (_, port) => {
    const driven = thinned.filter((sweep) => sweep.driven.includes(port));
    return Array.from(frequencies, (_, point) =>
      driven.reduce((sum, { raw }) => add(sum, scale(entryAt(raw, point, port, port), 1 / driven.length)), ZERO),
    );
  });
  const signalOf = ({ raw, driven }: Sweep): number =>
    typicalSize(raw, (point, row, column) =>
      abs(sub(entryAt(raw, point, row, column), row === column && driven.includes(row) ? centres[row][point] : ZERO)),
    );
  const strongest = Math.max(...thinned.map(signalOf));
  const sweeps = thinned.map((sweep) => ({ ...sweep, transmits: transmits(sweep, strongest, modelsLeakage(request)) }));
  const switchTerms = request.switchTerms && thinSwitchTerms(request.switchTerms, frequencies);
  return { request, frequencies, ports, sweeps, switchTerms, centres, definitionOf: definitionsOn(frequencies) };
}

function sharedFrequencies({ kit, switchTerms }: CalibrationRequest, measurements: readonly Labelled[]): number[] {
  const grids = [...measurements.map(({ raw }) => raw), ...(switchTerms ? [switchTerms] : [])];
  const standards = measurements
    .flatMap(({ connection }) => standardsIn(connection))
    .flatMap((name) => kit.standards.get(name) ?? []);
  const isDefinedAt = (standard: Standard, frequency: number): boolean => {
    const tabulated = standard.data?.frequencies ?? [0, Infinity];
    const { from, to } = (!isTwoPort(standard) && standard.range) || { from: 0, to: Infinity };
    return frequency >= Math.max(from, tabulated[0]) && frequency <= Math.min(to, tabulated[tabulated.length - 1]);
  };
  return [...grids[0].frequencies].filter(
    (frequency) =>
      frequency > 0 &&
      standards.every((standard) => isDefinedAt(standard, frequency)) &&
      grids.every(({ frequencies }) => indicesOn(frequencies, [frequency])),
  );
}

function thinSweep(measurement: Labelled, frequencies: Float64Array, ports: number): Sweep {
  const indices = indicesOn(measurement.raw.frequencies, frequencies) ?? [];
  const named = namedPorts(measurement);
  const raw = networkFrom(frequencies, ports, (point, row, column) => {
    const value =
      named.includes(row) && named.includes(column) ? rawEntry(measurement, indices[point], row, column) : ZERO;
    return isReading(value) ? value : ZERO;
  });
  const connection = Array.from({ length: ports }, (_, port) =>
    named.includes(port) ? measurement.connection[port] : null,
  );
  // An analyser with three receivers leaves the reverse sweep empty.
  const driven = named.filter(
    (port) => typicalSize(raw, (point, row) => abs(entryAt(raw, point, row, port))) > 0 || port === named[0],
  );
  return { ...measurement, connection, raw, driven };
}

function thinSwitchTerms(terms: SwitchTerms, frequencies: Float64Array): SwitchTerms {
  const indices = indicesOn(terms.frequencies, frequencies) ?? [];
  return { frequencies, forward: pickTrace(terms.forward, indices), reverse: pickTrace(terms.reverse, indices) };
}

/** The median over frequency of the largest size among the entries. */
function typicalSize(raw: Network, sizeOf: (point: number, row: number, column: number) => number): number {
  const all = [...raw.z0.keys()];
  const sizes = raw.frequencies.map((_, point) =>
    Math.max(...all.flatMap((row) => all.map((column) => sizeOf(point, row, column)))),
  );
  return sizes.sort()[sizes.length >> 1];
}

function transmits({ raw, connection }: Sweep, strongest: number, mayLeak: boolean): boolean | undefined {
  if (mayLeak || connection.filter((name) => name !== null).length !== 2) return undefined;
  const passed = typicalSize(raw, (point, row, column) => (row === column ? 0 : abs(entryAt(raw, point, row, column))));
  return passed < LEAST_THROUGH * strongest ? false : passed > MOST_LEAKED * strongest ? true : undefined;
}

/** Whether the raw sweep plainly is not what the connection says, whatever the error terms. */
export function contradicts({ transmits }: Sweep, kit: Kit, placed: Connection): boolean {
  const standard = kit.standards.get(standardsIn(placed)[0]);
  if (!standard || transmits === undefined) return false;
  return isTwoPort(standard) ? !transmits && (standard.type === 'thru' || standard.type === 'line') : transmits;
}

function definitionsOn(frequencies: Float64Array): Evidence['definitionOf'] {
  const known = new WeakMap<Kit, Map<string, Network | undefined>>();
  const define = (kit: Kit, name: string): Network | undefined => {
    const standard = kit.standards.get(name);
    if (!standard || standard.sliding || (standard.type === 'network' && !standard.data)) return undefined;
    try {
      return standardNetwork(kit, name, frequencies);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  return (kit, name) => {
    const ofKit = known.get(kit) ?? new Map<string, Network | undefined>();
    known.set(kit, ofKit);
    if (!ofKit.has(name)) ofKit.set(name, define(kit, name));
    return ofKit.get(name);
  };
}
