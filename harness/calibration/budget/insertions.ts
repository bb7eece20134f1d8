import { describeConnection, standardsIn, type Connection, type Measurement } from '../../kit/connection.js';
import type { Kit, Standard } from '../../kit/kit.js';
import { indicesOn, sameGrid } from '../../rf/grid.js';
import { newNetwork, SPEED_OF_LIGHT, type Network } from '../../rf/network.js';
import type { Calibration } from '../calibration.js';
import { needsReverseSweep } from '../catalogue.js';
import { correct } from '../correct.js';
import { certifiedRadius } from '../quality/uncertainty.js';
import { connectionNetwork, findStandard, lengthAtPlane, portCount } from '../standards.js';
import type { ConnectedStandard, Insertion } from './budget.js';
import { Correction } from './correction-slopes.js';
import { portsOfModel } from './embed.js';

/** A standard that was measured to verify a calibration. */
export interface VerificationSweep {
  readonly connection: Connection;
  /** Corrected, at some or all of the calibration's frequencies. */
  readonly network: Network;
}

/** The analyser's port for each of the calibration's. */
export function analyserPorts({ model }: Calibration): number[] {
  return model.kind === 'one-port' ? [model.port] : [...Array(portsOfModel(model)).keys()];
}

/** Where a raw sweep holds what passes between two of the analyser's ports, as row·ports + column. */
export function rawEntry({ connection, raw }: Measurement, row: number, column: number): number | undefined {
  if (!connection[row] || !connection[column]) return undefined;
  return raw.ports === 1 ? 0 : row * raw.ports + column;
}

/** One of a calibration's own measurements. The calibration is at the kit's plane. */
export function solvedInsertion(calibration: Calibration, kit: Kit, measurement: Measurement): Insertion {
  const connection = analyserPorts(calibration).map((port) => measurement.connection[port] ?? null);
  const described = describe(kit, connection, calibration.frequencies);
  if (needsReverseSweep(calibration.method)) {
    return { ...described, s: connectionNetwork(kit, connection, calibration.frequencies).s };
  }
  const { s } = correct(calibration, countedPart(calibration, measurement));
  // A method may solve for any other two-port, and then it is under no duty to read as defined.
  const isDefined = ({ role, transmits }: ConnectedStandard): boolean =>
    role === 'line' ? calibration.method !== 'uosm' : !transmits;
  if (!described.standards.every(isDefined)) return { ...described, s };
  return { ...described, s, definition: definitionOf(kit, connection, calibration.frequencies) };
}

/** A calibration's own kit is defined at the plane that it was solved at. Any other stands where a device does. */
export function verifiedInsertion(calibration: Calibration, kit: Kit, sweep: VerificationSweep): Insertion {
  const { frequencies } = calibration;
  const ports = analyserPorts(calibration);
  const isCut = ports.length === 1 && sweep.connection.length === 1;
  const connection = isCut ? sweep.connection : ports.map((port) => sweep.connection[port] ?? null);
  const s = onAllPoints(frequencies, sweep.network);
  const definition = onAllPoints(frequencies, {
    ...sweep.network,
    s: definitionOf(kit, connection, sweep.network.frequencies),
  });
  const described = describe(kit, connection, frequencies);
  if (kit.name === calibration.kitName || !calibration.moved) return { ...described, s, definition };
  const correction = new Correction(calibration);
  return { ...described, s: correction.toKitPlane(s), definition: correction.toKitPlane(definition) };
}

/** A sweep on a grid that holds its frequencies, with NaN at the others. */
export function onAllPoints(frequencies: Float64Array, { frequencies: own, ports, s }: Network): Float64Array {
  const width = 2 * ports ** 2;
  if (sameGrid(own, frequencies)) return s;
  const all = new Float64Array(width * frequencies.length).fill(NaN);
  indicesOn(frequencies, own)?.forEach((point, at) => all.set(s.subarray(width * at, width * (at + 1)), width * point));
  return all;
}

/** The raw sweep on the calibration's ports. What a port without a standard read must not reach the others. */
function countedPart(calibration: Calibration, measurement: Measurement): Network {
  const { raw } = measurement;
  const ports = analyserPorts(calibration);
  const counted = newNetwork(calibration.frequencies, ports.length);
  ports
    .flatMap((row) => ports.map((column) => rawEntry(measurement, row, column)))
    .forEach((from, to) => {
      if (from === undefined) return;
      for (let point = 0; point < raw.frequencies.length; point++) {
        const at = 2 * (point * raw.ports ** 2 + from);
        counted.s.set(raw.s.subarray(at, at + 2), 2 * (point * ports.length ** 2 + to));
      }
    });
  return counted;
}

/** NaN where a standard is outside its range, and throughout for one that the kit cannot define. */
function definitionOf(kit: Kit, connection: Connection, frequencies: Float64Array): Float64Array {
  const { s, ports } = connectionNetwork(kit, connection, frequencies);
  const standards = standardsIn(connection).map((name) => findStandard(kit, name));
  const holdsAt = (frequency: number): boolean =>
    standards.every(
      ({ range, sliding, type, data }) =>
        !sliding && (type !== 'network' || data) && (!range || (frequency >= range.from && frequency <= range.to)),
    );
  const width = 2 * ports ** 2;
  frequencies.forEach((frequency, point) => holdsAt(frequency) || s.fill(NaN, width * point, width * (point + 1)));
  return s;
}

function describe(kit: Kit, connection: Connection, frequencies: Float64Array): Pick<Insertion, 'label' | 'standards'> {
  const standards = standardsIn(connection).map((name): ConnectedStandard => {
    const standard = findStandard(kit, name);
    const role = roleOf(standard);
    const delay = role === 'line' ? (standard.delay ?? 0) : 0;
    const certified = certifiedRadius(kit, [name], frequencies);
    return {
      kit: kit.name,
      name,
      role,
      transmits: portCount(standard) > 1,
      ports: connection.flatMap((each, port) => (each === name ? [port] : [])),
      length: standard.data
        ? 0
        : lengthAtPlane(kit, standard) + (delay * SPEED_OF_LIGHT) / Math.sqrt(kit.medium.epsEff),
      ...(certified && { certified }),
    };
  });
  return { label: standards.length === 1 ? standards[0].name : describeConnection(connection), standards };
}

function roleOf(standard: Standard): ConnectedStandard['role'] {
  const { type, data } = standard;
  if (portCount(standard) > 1) return (type === 'thru' || type === 'line') && !data ? 'line' : 'network';
  return type === 'load' ? 'load' : type === 'network' ? 'network' : 'reflect';
}
