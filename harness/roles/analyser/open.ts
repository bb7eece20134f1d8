import { analyserCapabilities } from '../../../drivers/catalogue.js';
import { openAnalyser } from '../../../drivers/index.js';
import type { OpenContext } from '../../../drivers/instruments/core/session.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../bench/description.js';
import type { Analyser } from '../../bench/instruments.js';
import type { BiasController } from '../../bias/controller.js';
import { visit, type Finding } from '../examine.js';
import type { Opening } from '../role.js';

export async function analyserForSteps(opening: Opening): Promise<Analyser | undefined> {
  const { analyser, controller, isUsed, description } = opening;
  const { vna } = description.instruments;
  if (!analyser || !vna || !isUsed) return undefined;
  const { switchTerms, rfOff } = await analyserCapabilities(vna);
  const warn = (text: string): void => opening.warn(`The analyser ${text}`);
  if (!rfOff) warn('has no command that switches RF off, so RF may be on while the fixture is handled.');
  if (!switchTerms && !vna.corrected)
    warn('cannot measure switch terms, so only a twelve-term method, such as solt, corrects its sweeps fully.');
  return withTrackedRf(analyser, controller);
}

/** The controller has to know of RF, to switch it off and to count the fixture as live meanwhile. */
function withTrackedRf(analyser: Analyser, controller: BiasController): Analyser {
  return {
    identity: analyser.identity,
    configure: analyser.configure.bind(analyser),
    setRf: (on) => controller.setRf(on),
    sweep: analyser.sweep.bind(analyser),
    switchTerms: analyser.switchTerms?.bind(analyser),
    waves: analyser.waves?.bind(analyser),
    loadCalibration: analyser.loadCalibration?.bind(analyser),
    close: analyser.close.bind(analyser),
  };
}

export function examineAnalyser(
  config: InstrumentConfig,
  _: LiveBenchDescription,
  context: OpenContext,
): Promise<Finding> {
  return visit(config, openAnalyser(config, context), async (analyser) => {
    const { maxPoints, sweepTypes, switchTerms, waves, loadsCalibration, rfOff } = await analyserCapabilities(config);
    const abilities = [
      `${sweepTypes.join(', ')} sweeps of up to ${maxPoints} points`,
      ...(switchTerms ? ['switch terms'] : []),
      ...(waves ? ['waves'] : []),
      ...(loadsCalibration ? ['takes a calibration'] : []),
    ];
    const on = await analyser.rfIsOn?.();
    return {
      facts: [abilities.join('; '), ...(on === undefined ? [] : [`RF is ${on ? 'on' : 'off'}`])],
      warning: rfOff ? undefined : 'It has no command that switches RF off.',
    };
  });
}
