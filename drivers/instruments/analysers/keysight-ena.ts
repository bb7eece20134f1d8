import { setFlag, setNumber, type Setting } from '../core/queries.js';
import type { Session } from '../core/session.js';
import { analyserDriver } from './analyser.js';
import type { AnalyserCommands } from './dialect.js';
import { switchedOff, undoing } from './leftovers.js';
import { NUMBERED_TRACE_CAPABILITIES, numberedTraceCommands } from './numbered-traces.js';

/** The E5061A and E5062A have the four S-parameters and no more. */
const BASIC = { models: /E506[12]A/, maxPoints: 1601, lowestLevel: -5, attenuatorStep: 10, maxAttenuation: 40 };

/** Its source covers 15 dB, and its attenuator does not follow by itself. */
function throughAttenuator(level: Setting, dBm: number): Setting {
  const steps = Math.max(0, Math.ceil((BASIC.lowestLevel - dBm) / BASIC.attenuatorStep));
  const attenuation = Math.min(steps * BASIC.attenuatorStep, BASIC.maxAttenuation);
  return { ...level, commands: [`SOUR1:POW:ATT ${attenuation}`, ...level.commands] };
}

function commands(session: Session): AnalyserCommands {
  const common = numberedTraceCommands(session, {
    binary: true,
    tellsFormat: true,
    neutral: () => [
      switchedOff('data', 'the fixture simulator on', 'CALC1:FSIM:STAT'),
      undoing('routine', 'a sweep delay', setNumber('SENS1:SWE:DEL', 0)),
      undoing('routine', 'a manual sweep time', setFlag('SENS1:SWE:TIME:AUTO', true)),
    ],
  });
  if (!BASIC.models.test(session.identity)) return common;
  let attenuator = false;
  return {
    ...common,
    receivers: false,
    maxPoints: BASIC.maxPoints,
    async examine(call) {
      attenuator = (await session.inquire(['SOUR1:POW:ATT?'], call))[0] !== undefined;
      return (await common.examine?.(call)) ?? { neutral: [] };
    },
    power: (dBm) => (attenuator ? throughAttenuator(common.power(dBm), dBm) : common.power(dBm)),
  };
}

export default analyserDriver({
  models: /E50[67]\d/,
  capabilities: { ...NUMBERED_TRACE_CAPABILITIES, maxPoints: 20_001 },
  commands,
});
