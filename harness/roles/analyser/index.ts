import type { Analyser } from '../../bench/instruments.js';
import { instrumentKeys } from '../../sequence/parts/instrument.js';
import { flag, keys, quantity } from '../../sequence/yaml/values.js';
import { benchEntry, type Role } from '../role.js';
import { analyserActions } from './actions.js';
import { exposureLacks } from './exposure.js';
import { analyserForSteps, examineAnalyser } from './open.js';
import { recordedAnalyser } from './recorded.js';
import { replayedAnalyser } from './replayed.js';

declare module '../../bench/bench.js' {
  interface Instruments {
    readonly analyser?: Analyser;
  }
}

export const analyserRole: Role<'analyser'> = {
  name: 'analyser',
  entries: {
    vna: benchEntry({
      driverKind: 'analyser',
      schema: keys('The network analyser.', {
        ...instrumentKeys,
        corrected: flag('The analyser applies its own calibration, as the first tier of two.').optional(),
        receiver_gain: quantity('dB', 'How far its reference receivers read above the true level.').optional(),
      }),
      plan: (field) => ({ corrected: field.get('corrected').value, receiverGain: field.get('receiver_gain').value }),
    }),
  },
  actions: analyserActions,
  lacksTogether: (actions, { device }, bench) => exposureLacks(actions, device, bench),
  examine: examineAnalyser,
  open: analyserForSteps,
  recorded: recordedAnalyser,
  replayed: replayedAnalyser,
};
