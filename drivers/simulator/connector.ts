import type { Connector } from '../../harness/bench/bench.js';
import type { InstrumentConfig } from '../../harness/bench/description.js';
import type { Instrument } from '../../harness/bench/instruments.js';
import type { Kit } from '../../harness/kit/kit.js';
import { numberFrom } from '../instruments/core/queries.js';
import { Session, type OpenContext } from '../instruments/core/session.js';
import { SCPI } from '../instruments/core/syntax.js';
import { formatKit, formatTarget } from './target-message.js';

export { isSimulated } from './identity.js';

export interface SimulatorConnector extends Connector, Instrument {
  emptyFixture(): Promise<void>;
  /** What a voltmeter at the fixture would read. */
  voltageAt(terminal: 'gate' | 'drain'): Promise<number>;
}

/** Stands in for the operator: it tells the simulator what to put between the ports. */
export async function openSimulatorConnector(
  config: InstrumentConfig,
  context: OpenContext = {},
): Promise<SimulatorConnector> {
  const session = await Session.open(config, context, { models: /^refplane,Connector,/, syntax: SCPI, timeout: 10 });
  let sentKit: Kit | undefined;
  return {
    identity: session.identity,
    needsOperator: () => false,
    async connect(target, signal) {
      if (target.kind === 'standards' && target.kit !== sentKit) {
        sentKit = undefined;
        await session.ask([], { after: [`ROUT:KIT ${formatKit(target.kit)}`], signal });
        sentKit = target.kit;
      }
      await session.ask([], { after: [`ROUT:TARG ${formatTarget(target)}`], signal });
    },
    emptyFixture: async () => void (await session.ask([], { after: ['ROUT:EMPT'] })),
    voltageAt: async (terminal) => (await session.ask([numberFrom(`MEAS:VOLT? ${terminal.toUpperCase()}`)]))[0],
    close: () => session.close(),
  };
}
