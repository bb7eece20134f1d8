import { openSwitch, type OpenContext } from '../../../drivers/index.js';
import type { Connector, Target } from '../../bench/bench.js';
import type { LiveBenchDescription } from '../../bench/description.js';
import type { Instrument } from '../../bench/instruments.js';
import { needsOperator, switchPathTo } from '../../bench/operator.js';

export interface OpenedConnector {
  readonly connector: Connector;
  readonly instrument?: Instrument;
}

/** The operator, an RF switch with the operator for what it has no path to, or the simulator's own hands. */
export async function openConnector(
  { connections, instruments: { switch: config } }: LiveBenchDescription,
  context: OpenContext,
): Promise<OpenedConnector> {
  if (connections === 'operator' || !config) {
    return { connector: { needsOperator: () => true, connect: () => Promise.resolve() } };
  }
  if (connections === 'simulator') {
    const { openSimulatorConnector } = await import('../../../drivers/simulator/connector.js');
    const connector = await openSimulatorConnector(config, context);
    return { connector, instrument: connector };
  }

  const instrument = await openSwitch(config, context);
  const toFixture = connections.find(({ to }) => to === 'device')?.path;
  let loaded: string | null | undefined;
  const connect = async (target: Target): Promise<void> => {
    const own = switchPathTo(connections, target);
    // What has no path of its own, the operator has put where the device goes.
    if (own === undefined) loaded = null;
    else if (target.kind === 'device') loaded = target.serial;
    const path = own ?? toFixture;
    if (path !== undefined) await instrument.select(path);
  };
  return { instrument, connector: { needsOperator: (target) => needsOperator(connections, target, loaded), connect } };
}
