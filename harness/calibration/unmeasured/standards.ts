import { InputError } from '../../base/errors.js';
import { describeConnection, type Measurement } from '../../kit/connection.js';
import { abs } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import type { CalibrationRequest, SParameter } from '../calibration.js';
import { findMethod } from '../catalogue.js';
import { isLoad, Lineup, type Placed } from '../solving/lineup.js';
import type { Method } from '../solving/method.js';
import { behaviourOf, describeFilled, isBlank, lacksPath, repeats } from './columns.js';

/** A constant below −60 dB is a filler. A larger one may be what a computed port without cables reads. */
const FILLER = 1e-3;

/** Refuses standards whose sweeps lack something that the method reads. */
export function requireMeasured({ method: name, kit, measured, options, isTrial }: CalibrationRequest): void {
  if (isTrial) return;
  const method = findMethod(name);
  const lineup = new Lineup(
    method,
    kit,
    measured.map(({ connection }) => connection),
    options,
  );
  const driven = (port: number): boolean => !method.partial || port === 0 || lineup.onPort(port).length > 0;
  const refuse = (measurement: number, sign: string, port: number): never => {
    const { connection } = measured[measurement];
    const needsBoth = port === 1 && !method.partial && lineup.ports === 2 && method.ports !== 'one';
    throw new InputError({
      cause: `In the sweep of ${describeConnection(connection)}, ${sign}: that was not measured.`,
      remedy: needsBoth
        ? `${method.name} needs both directions. Save all four S-parameters, or use one-path or enhanced-response if the analyser drives port 1 only.`
        : `Measure it again with port ${port + 1} driving, and save every S-parameter.`,
    });
  };
  for (const placed of lineup.placed) {
    const { raw } = measured[placed.measurement];
    for (const port of placed.ports.filter((each) => driven(each) && isSwept(placed, raw))) {
      const filled = filledEntries(placed, measured[placed.measurement], port, method.partial === true);
      if (filled.length > 0) refuse(placed.measurement, describeFilled(raw, filled), port);
    }
  }
  const copied = method.partial ? undefined : copiedSweep(method, lineup, measured);
  if (copied) refuse(copied.measurement, 'S22 repeats S11 and S12 repeats S21', 1);
}

/** A sweep with too few ports is refused elsewhere. */
const isSwept = ({ ports }: Placed, raw: Network): boolean =>
  ports.every((port) => port < raw.ports) || (ports.length === 1 && raw.ports === 1);

/** Of the entries that a standard gives with `port` driving. The other direction shows what a reading looks like. */
function filledEntries(
  { standard, ports }: Placed,
  { connection, raw }: Measurement,
  port: number,
  isPartial: boolean,
): SParameter[] {
  const own: SParameter = raw.ports === 1 ? [0, 0] : [port, port];
  const other = connection.findIndex((name, each) => name === standard.name && each !== port && each < raw.ports);
  const isFiller = (entry: SParameter): boolean =>
    behaviourOf(raw, entry) !== 'varies' && abs(entryAt(raw, 0, ...entry)) < FILLER;
  const lacksReflection = other >= 0 && isFiller(own) && behaviourOf(raw, [other, other]) === 'varies';
  if (ports.length === 1) {
    return lacksReflection || (!isLoad(standard) && isBlank(behaviourOf(raw, own))) ? [own] : [];
  }
  if (ports.length > 2 || standard.type === 'network') return [];
  if (lacksPath(raw, port, other)) return [[other, port], ...(behaviourOf(raw, own) === 'varies' ? [] : [own])];
  return lacksReflection && !isPartial ? [own] : [];
}

/**
 * Some programs fill the reverse direction with a copy of the forward one. A computed bench with equal ports reads
 * so too, but then in most sweeps, and with no noise between its reflects.
 */
function copiedSweep(method: Method, lineup: Lineup, measured: readonly Measurement[]): Placed | undefined {
  const onBoth = lineup.placed.filter(({ measurement, ports, standard }) => {
    const { connection, raw } = measured[measurement];
    return raw.ports === 2 && ports[0] === 0 && connection[1] === standard.name;
  });
  const rawOf = ({ measurement }: Placed): Network => measured[measurement].raw;
  const copies = onBoth.filter((each) => repeats(rawOf(each), [1, 1], [0, 0]) && repeats(rawOf(each), [0, 1], [1, 0]));
  const mayLeak =
    lineup.options.isolation === true || method.deembeds === true || method.options?.includes('leakage') === true;
  return copies
    .filter((each) => behaviourOf(rawOf(each), [1, 0]) === 'varies')
    .find(({ ports }) => (ports.length === 1 ? !mayLeak : copies.length < onBoth.length / 2));
}
