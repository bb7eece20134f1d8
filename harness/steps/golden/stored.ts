import { settingsKey } from '../../bench/auxiliary.js';
import { readNetwork } from '../../files/read.js';
import type { Network } from '../../rf/network.js';
import { refuseRun, type StoredUse } from '../../store/stored-references.js';
import type { GoldenStep } from './plan.js';
import { addReference, referenceOf, type GoldenReference } from './references.js';

export const storedSweeps: StoredUse<GoldenStep> = {
  setBy: 'setGolden',
  find(step, wanted) {
    const remedy = 'On a bench that is known to be good, run the same command once with --set-golden.';
    const settings = settingsKey(step.settings);
    const lack = `no reference of ${step.serial} for this sweep, bias and dwell${settings ? `, with ${settings}` : ''}`;
    return (
      referenceOf(wanted.store, wanted.bench.source, step, wanted.conditionsOf(step)) ??
      refuseRun(step, lack, wanted, remedy)
    );
  },
  fromRecord: ({ remembered, observations }, pathOf): GoldenReference => ({
    madeAt: remembered!.madeAt,
    sweeps: observations.map(({ definition }) => readNetwork(pathOf(definition!), { allowNonFinite: true })),
  }),
  keep(step, { store, bench, setGolden, conditionsOf }) {
    let sweeps: Network[] = [];
    return {
      follow(event) {
        if (event.type === 'step-started') sweeps = [];
        if (event.type === 'observed') sweeps.push(event.observation.network!);
      },
      setupPassed() {
        if (setGolden) addReference(store, bench.source, step, conditionsOf(step), new Date().toISOString(), sweeps);
      },
    };
  },
};
