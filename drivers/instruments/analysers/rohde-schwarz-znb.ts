import { rohdeSchwarzDriver } from './rohde-schwarz.js';

export default rohdeSchwarzDriver({
  models: /ZN[BCDL]/,
  maxPoints: 100_001,
  holdOthers: 'INIT:CONT:ALL OFF',
  tuning: 'port',
  rawData: true,
});
