import { setFlag } from '../core/queries.js';
import { HMP } from './rohde-schwarz-hmp.js';
import { supplyDriver } from './supply.js';

/** As the HMP, but the over-voltage protection has to be armed. */
export default supplyDriver({
  ...HMP,
  models: /NG[AELMP]\d{3}/,
  capabilities: { minVoltage: 0, maxVoltage: 100, maxCurrent: 20 },
  commands(channel, found) {
    const hmp = HMP.commands(channel, found);
    const arm = setFlag('VOLT:PROT:STAT', true);
    return { ...hmp, limits: (limits) => [...hmp.limits(limits), arm] };
  },
});
