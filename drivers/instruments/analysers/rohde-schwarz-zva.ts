import { rohdeSchwarzDriver } from './rohde-schwarz.js';

export default rohdeSchwarzDriver({
  models: /ZV[ABT]/,
  maxPoints: 60_001,
  holdOthers: 'INIT1:SCOP SING',
  tuning: 'all receivers',
  rawData: false,
});
