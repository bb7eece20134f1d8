import { supplyCapabilities } from '../../../drivers/catalogue.js';
import type { BiasSource } from '../../bench/bench.js';
import { instrumentKeys } from '../../sequence/parts/instrument.js';
import { flag, keys } from '../../sequence/yaml/values.js';
import { benchEntry, type BenchEntry, type Role } from '../role.js';
import { biasActions } from './actions.js';
import { examineSupply } from './examine.js';
import { recordedBias } from './recorded.js';
import { replayedBias } from './replayed.js';

declare module '../../bench/bench.js' {
  interface Instruments {
    readonly bias?: BiasSource;
  }
}

const supplyEntry = (help: string): BenchEntry =>
  benchEntry({
    driverKind: 'supply',
    schema: keys(help, {
      ...instrumentKeys,
      reversed: flag('A unipolar supply that is wired the other way round, for the gate.').optional(),
    }),
    plan: (field) => ({ reversed: field.get('reversed').value }),
  });

/** The gate and drain supplies together. session/live-bench.ts takes them over, and powers them down, in order. */
export const biasRole: Role<'bias'> = {
  name: 'bias',
  entries: { gate: supplyEntry('The gate supply.'), drain: supplyEntry('The drain supply.') },
  actions: biasActions,
  checkEntry: (config) => supplyCapabilities(config),
  examine: examineSupply,
  open: ({ isUsed, controller, description: { instruments } }) =>
    isUsed && instruments.gate && instruments.drain ? controller : undefined,
  recorded: recordedBias,
  replayed: replayedBias,
};
