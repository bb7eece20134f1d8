import { rohdeSchwarzDriver } from './rohde-schwarz.js';

export default rohdeSchwarzDriver({
  models: /ZNA/,
  maxPoints: 100_001,
  holdOthers: 'INIT:CONT:ALL OFF',
  tuning: "a port's receivers",
  rawData: true,
});
