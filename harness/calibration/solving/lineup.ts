import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { describeConnection, standardsIn, type Connection } from '../../kit/connection.js';
import type { Kit, Standard, StandardType } from '../../kit/kit.js';
import { abs } from '../../rf/complex.js';
import { valueAt } from '../../rf/trace.js';
import type { CalibrationOptions } from '../calibration.js';
import { findStandard, portCount } from '../standards.js';

/** A one-port network that never reflects more than this serves as a load. */
const WORST_LOAD = 1 / 3;

/** What a method asks of its standards. */
export interface MethodNeeds {
  readonly name: string;
  /** The standards that it takes, in words that follow "needs". */
  readonly needs: string;
  /** How many ports it calibrates; by default two. */
  readonly ports?: 'one' | 'one or two' | 'any';
}

/** One standard in one measurement. */
export interface Placed {
  readonly standard: Standard;
  /** The index of its connection. */
  readonly measurement: number;
  /** The analyser ports that it stands on, counted from 0. */
  readonly ports: readonly number[];
}

/** A one-port standard on port 1 and on port 2. */
export type Pair = readonly [Placed, Placed];

/** The standards that are connected, sorted into the roles that methods ask for. */
export class Lineup {
  readonly placed: readonly Placed[];
  readonly ports: number;

  constructor(
    readonly method: MethodNeeds,
    readonly kit: Kit,
    readonly connections: readonly Connection[],
    readonly options: CalibrationOptions = {},
  ) {
    this.placed = connections.flatMap((connection, measurement) => place(kit, connection, measurement));
    this.ports = portsNamed(connections);
    if (method.ports !== 'one' && method.ports !== 'any' && this.ports > 2) {
      throw new InputError({
        cause: `${method.name} calibrates ports 1 and 2, but a standard is on port ${this.ports}.`,
        remedy: 'Use leaky for more ports, with "leakage: false" if they do not leak.',
      });
    }
  }

  /** Refuses the lineup. `what` follows "lacks", as in "a load on port 2". */
  lack(what: string, candidates: readonly StandardType[] = []): never {
    const { name, needs } = this.method;
    const inKit = [...this.kit.standards.values()].filter(({ type }) => candidates.includes(type));
    const hint = inKit.length > 0 ? ` (the kit has ${inKit.map((standard) => standard.name).join(', ')})` : '';
    throw new InputError({
      cause: `${name} lacks ${what}.`,
      remedy: `Add what is lacking${hint}: ${name} needs ${needs}.`,
    });
  }

  /** The two-port standards of these types, in the order of the types. Of repeated ones the last counts. */
  twoPorts(...types: StandardType[]): Placed[] {
    const all = latest(this.placed.filter(({ ports }) => ports.length === 2));
    return types.flatMap((type) => all.filter(({ standard }) => standard.type === type));
  }

  /** The thru, or failing that another two-port to stand in for it. */
  thru(): Placed {
    return this.twoPorts('thru', 'line', 'network', 'attenuator')[0] ?? this.lack('a thru', ['thru', 'line']);
  }

  /** The thru, where the method relies on its definition. */
  knownThru(): Placed {
    const thru = this.thru();
    requireKnown(thru.standard);
    return thru;
  }

  /** Every measurement of a one-port standard on a port. */
  onPort(port: number): Placed[] {
    return this.placed.filter(({ ports }) => ports.length === 1 && ports[0] === port);
  }

  load(port: number): Placed | undefined {
    return this.onPort(port).findLast(({ standard }) => isLoad(standard) && !standard.sliding);
  }

  /** The opens, shorts and other reflecting one-ports that were on both ports. */
  reflectPairs(): Pair[] {
    const [first, second] = [0, 1].map((port) => latest(this.onPort(port)));
    return first.flatMap((one) => {
      const other = second.find(({ standard }) => standard === one.standard);
      return other && !isLoad(one.standard) ? [[one, other] as const] : [];
    });
  }

  /** The same, where a method needs at least `least` of them. */
  reflects(least = 1): Pair[] {
    const pairs = this.reflectPairs();
    if (pairs.length >= least) return pairs;
    const alone = this.placed.find(
      ({ standard, ports }) =>
        ports.length === 1 && !isLoad(standard) && !pairs.some(([one]) => one.standard === standard),
    );
    if (alone) this.lack(`the reflect ${alone.standard.name} on port ${2 - alone.ports[0]}`);
    return this.lack(`${pairs.length > 0 ? 'a second' : 'a'} reflect, an open or a short on both ports`, [
      'open',
      'short',
    ]);
  }
}

/** Refuses a standard whose definition is incomplete, for a method that relies on it. */
export function requireKnown({ name, type, data, at }: Standard): void {
  if (type === 'network' && !data) {
    throw new InputError({ at, cause: `The network ${name} has no definition.`, remedy: 'Give its data in the kit.' });
  }
}

export function portsNamed(connections: readonly Connection[]): number {
  return connections.reduce((most, names) => Math.max(most, names.findLastIndex((name) => name !== null) + 1), 0);
}

export function isLoad({ type, data }: Standard): boolean {
  if (type !== 'network' || data?.ports !== 1) return type === 'load';
  return data.frequencies.every((_, point) => abs(valueAt(data.s, point)) <= WORST_LOAD);
}

function place(kit: Kit, connection: Connection, measurement: number): Placed[] {
  return standardsIn(connection).flatMap((name) => {
    const standard = findStandard(kit, name);
    const ports = connection.flatMap((each, port) => (each === name ? [port] : []));
    const own = portCount(standard);
    if (own === 1) return ports.map((port) => ({ standard, measurement, ports: [port] }));
    if (ports.length === own) return [{ standard, measurement, ports }];
    throw new InputError({
      cause: `${name} has ${own} ports, but "${describeConnection(connection)}" names it at ${plural(ports.length, 'port')}.`,
      remedy: `Name it once at each of the ${own} ports that it joins.`,
    });
  });
}

function latest(placed: readonly Placed[]): Placed[] {
  return [...new Map(placed.map((each) => [each.standard, each])).values()];
}
