import { checkSwitchPath } from '../../../drivers/catalogue.js';
import { openSwitch } from '../../../drivers/index.js';
import { InputError, problemsOf, type Problem } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import type { Target } from '../../bench/bench.js';
import type { InstrumentConfig, LiveBenchDescription, SwitchPath } from '../../bench/description.js';
import { describeTarget } from '../../records/recording.js';
import { instrumentKeys } from '../../sequence/parts/instrument.js';
import { keys } from '../../sequence/yaml/values.js';
import { visit } from '../examine.js';
import { answer } from '../replaying.js';
import type { Role } from '../role.js';
import { openConnector } from './open.js';

declare module '../actions.js' {
  interface Actions {
    connect: { readonly target: Target };
  }
}

/** Whoever or whatever makes the connections: the operator, an RF switch or the simulator. */
export const connectorRole: Role<'connector'> = {
  name: 'connector',
  entries: {
    switch: { driverKind: 'switch', schema: keys('The RF switch or electronic calibration module.', instrumentKeys) },
  },
  actions: {
    connect: {
      describe: ({ target }) => describeTarget(target),
      replay({ target }, player) {
        player.powerDown();
        player.connect(target);
      },
    },
  },
  checkEntry: checkPaths,

  async examine(config, bench, context) {
    await checkPaths(config, bench);
    const opening = openConnector(bench, context).then(({ instrument }) => instrument ?? openSwitch(config, context));
    const facts = bench.connections === 'simulator' ? [] : [`${plural(pathsOf(bench).length, 'path')}, not tried`];
    return visit(config, opening, () => ({ facts }));
  },

  async open(opening) {
    const { description, context, controller } = opening;
    const { connector, instrument } = await openConnector(description, context);
    if (instrument) opening.keep(description.instruments.switch!, instrument);
    return {
      needsOperator: (target) => connector.needsOperator(target),
      connect: (target, signal) => controller.makeSafe().then(() => connector.connect(target, signal)),
    };
  },

  recorded: (connector, recorder) => ({
    needsOperator: (target) => connector.needsOperator(target),
    connect: async (target, signal) => {
      await recorder.call('making a connection', () => connector.connect(target, signal));
      recorder.setting.target = target;
    },
  }),

  replayed: (player) => ({ needsOperator: () => false, connect: (target) => answer(() => player.connect(target)) }),
};

const pathsOf = ({ connections }: LiveBenchDescription): readonly SwitchPath[] =>
  typeof connections === 'string' ? [] : connections;

async function checkPaths(config: InstrumentConfig, bench: LiveBenchDescription): Promise<void> {
  const problems: Problem[] = [];
  for (const { path } of pathsOf(bench)) problems.push(...(await problemsOf(checkSwitchPath(config, path), config.at)));
  if (problems.length > 0) throw new InputError(problems);
}
