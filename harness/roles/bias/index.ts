import { supplyCapabilities } from '../../../drivers/catalogue.js';
import { InputError, type Problem } from '../../base/errors.js';
import type { BiasSource } from '../../bench/bench.js';
import { instrumentKeys } from '../../sequence/parts/instrument.js';
import { flag, keys } from '../../sequence/yaml/values.js';
import { benchEntry, type BenchEntry, type Opening, type Role } from '../role.js';
import { biasActions } from './actions.js';
import { examineSupply } from './examine.js';
import { recordedBias } from './recorded.js';
import { replayedBias } from './replayed.js';
import { planTraits, traitKeys } from './traits.js';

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
      ...traitKeys,
    }),
    plan: (field) => ({ reversed: field.get('reversed').value, traits: planTraits(field) }),
  });

/** The gate and drain supplies together. session/live-bench.ts takes them over, and powers them down, in order. */
export const biasRole: Role<'bias'> = {
  name: 'bias',
  entries: { gate: supplyEntry('The gate supply.'), drain: supplyEntry('The drain supply.') },
  actions: biasActions,
  checkEntry: (config) => supplyCapabilities(config),
  examine: examineSupply,
  open: openBias,
  recorded: recordedBias,
  replayed: replayedBias,
};

/** Only now are the supplies' models known, so a plan that they cannot serve is refused here, before any part is biased. */
async function openBias({ isUsed, controller, actions, description }: Opening): Promise<BiasSource | undefined> {
  const { gate, drain } = description.instruments;
  if (!isUsed || !gate || !drain) return undefined;
  const problems = new Map<string, Problem>();
  for (const action of actions) {
    if (action.kind !== 'bias' || !action.device) continue;
    for (const problem of await controller.problemsWith(action.device, action.point, action.needs ?? {})) {
      // The points of a grid share a line, and one complaint of each kind does for them all.
      problems.set(JSON.stringify([problem.at, problem.remedy]), problem);
    }
  }
  if (problems.size > 0) throw new InputError([...problems.values()]);
  return controller;
}
