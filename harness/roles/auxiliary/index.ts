import type { AuxiliaryValues } from '../../bench/auxiliary.js';
import type { Role } from '../role.js';
import { auxiliaryActions } from './actions.js';
import { auxiliaryEntry } from './entry.js';
import { examineAuxiliary, writeSafeSettings } from './instrument.js';
import { offeredValues } from './offered.js';
import { openValues } from './open.js';
import { recordedValues, replayedValues } from './recorded.js';

declare module '../../bench/bench.js' {
  interface Instruments {
    readonly auxiliary?: AuxiliaryValues;
  }
}

/** Every instrument that has no role of its own: a thermal plate, a multimeter, a relay. */
export const auxiliaryRole: Role<'auxiliary'> = {
  name: 'auxiliary',
  otherEntries: auxiliaryEntry,
  actions: auxiliaryActions,
  checkEntry: offeredValues,
  examine: examineAuxiliary,
  open: openValues,
  recorded: recordedValues,
  replayed: replayedValues,
  leaveSafe: writeSafeSettings,
};
