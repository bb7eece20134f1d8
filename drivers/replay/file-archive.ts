import type { Target } from '../../harness/bench/bench.js';
import type { ReplayFileDescription } from '../../harness/bench/description.js';
import { connectionKey, describeConnection, type Connection, type Measurement } from '../../harness/kit/connection.js';
import { ZERO } from '../../harness/rf/complex.js';
import { requireSameGrid } from '../../harness/rf/grid.js';
import { entryAt, networkFrom, type Network } from '../../harness/rf/network.js';
import type { Archive, RecordedReading } from './recorded-reading.js';

/** A bench file that lists raw sweeps. A passive device is listed as a standard is, under its serial number. */
export function fileArchive({ name, file, measured, switchTerms }: ReplayFileDescription): Archive {
  const terms: RecordedReading[] = switchTerms ? [{ kind: 'switch-terms', test: 0, load: () => switchTerms }] : [];
  return {
    path: file,
    identity: { name, source: 'replay', instruments: {} },
    limits: {},
    powerPath: {},
    hasSwitchTerms: switchTerms !== undefined,
    contents: () => [
      ...new Set(measured.map(({ connection, unit }) => describeConnection(connection) + (unit ? ` in ${unit}` : ''))),
    ],
    readingsOf(target): RecordedReading[] {
      if (!target) return [];
      const sweeps = target.reversed ? [] : ofRepeat(target, sweepsOf(target, ofItsFixture(target, measured)));
      return [...sweeps.map((raw): RecordedReading => ({ kind: 'sweep', test: 0, load: () => raw })), ...terms];
    },
  };
}

/** A sweep of one fixture serves no other, and one that names no fixture serves none. */
function ofItsFixture(target: Target, measured: ReplayFileDescription['measured']): Measurement[] {
  if (target.kind === 'device') return measured.filter(({ unit = target.serial }) => unit === target.serial);
  return measured.filter(({ unit }) => unit === (target.kind === 'standards' ? target.fixture : undefined));
}

/** Each repeat needs a sweep of its own. They are the last that are listed, since a calibration takes the first. */
function ofRepeat(target: Target, sweeps: Network[]): Network[] {
  if (target.kind !== 'standards' || !target.repeat) return sweeps;
  const { number, of } = target.repeat;
  return sweeps.slice(-of).slice(number - 1, number);
}

function sweepsOf(target: Target, measured: readonly Measurement[]): Network[] {
  const matching = (test: (connection: Connection) => boolean): Network[] =>
    measured.filter(({ connection }) => test(connection)).map(({ raw }) => raw);
  if (target.kind === 'device') return matching((connection) => connection.every((name) => name === target.serial));
  if (target.kind !== 'standards') return [];

  const wanted = target.connection;
  const exact = matching((connection) => connectionKey(connection) === connectionKey(wanted));
  if (exact.length > 0) return exact;
  const wider = matching((connection) => wanted.every((name, port) => name === null || name === connection[port]));
  return wider.length > 0 ? wider : joinedPorts(wanted, measured);
}

/** A one-port standard that was recorded one port at a time. */
function joinedPorts(wanted: Connection, measured: readonly Measurement[]): Network[] {
  const alone = (port: number): string => connectionKey(wanted.map((name, other) => (other === port ? name : null)));
  const parts = wanted.flatMap(
    (_, port) => measured.find(({ connection }) => connectionKey(connection) === alone(port))?.raw ?? [],
  );
  if (parts.length < wanted.length) return [];
  const gridOf = (port: number): { name: string; frequencies: Float64Array } => ({
    name: `${wanted[port]} on port ${port + 1}`,
    frequencies: parts[port].frequencies,
  });
  parts.forEach((_, port) => requireSameGrid(gridOf(0), gridOf(port)));
  return [
    networkFrom(parts[0].frequencies, parts.length, (point, row, column) => {
      const port = parts[row].ports === 1 ? 0 : row;
      return row === column ? entryAt(parts[row], point, port, port) : ZERO;
    }),
  ];
}
