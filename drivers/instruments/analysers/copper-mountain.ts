import { parseResource } from '../../transports/resource.js';
import { setFlag, setNumber } from '../core/queries.js';
import type { Session } from '../core/session.js';
import { analyserDriver } from './analyser.js';
import { portsUpTo, switchedOff, undoing, type NeutralSetting } from './leftovers.js';
import { NUMBERED_TRACE_CAPABILITIES, numberedTraceCommands } from './numbered-traces.js';

function neutral({ config }: Session, ports: number): NeutralSetting[] {
  const networks = portsUpTo(ports).flatMap((port) => [
    switchedOff('data', `de-embedding on port ${port}`, `CALC1:FSIM:SEND:DEEM:PORT${port}:STAT`),
    switchedOff('data', `embedding on port ${port}`, `CALC1:FSIM:SEND:PMC:PORT${port}:STAT`),
  ]);
  return [
    // The factory's correction, which a preset switches on.
    ...(config.corrected ? [] : [setFlag('SYST:CORR', false)]),
    ...networks,
    switchedOff('data', 'a conversion of the port impedance', 'CALC1:FSIM:SEND:ZCON:STAT'),
    undoing('routine', 'a delay at each point', setNumber('SENS1:SWE:POIN:TIME', 0)),
  ];
}

export default analyserDriver({
  models: /^(CMT|Copper Mountain|Planar)/i,
  capabilities: { ...NUMBERED_TRACE_CAPABILITIES, maxPoints: 200_001 },
  commands: (session) =>
    numberedTraceCommands(session, {
      // Its manual allows binary data over HiSLIP only.
      binary: parseResource(session.config.resource).protocol === 'hislip',
      // Its Linux server does not.
      tellsFormat: false,
      neutral: (ports) => neutral(session, ports),
    }),
});
