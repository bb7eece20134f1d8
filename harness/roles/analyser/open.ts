import { analyserCapabilities } from '../../../drivers/catalogue.js';
import { openAnalyser } from '../../../drivers/index.js';
import type { OpenContext } from '../../../drivers/instruments/core/session.js';
import { BenchError } from '../../base/errors.js';
import type { CheckedAnalyser } from '../../bench/analyser-checks.js';
import type { InstrumentConfig, LiveBenchDescription } from '../../bench/description.js';
import type { Analyser } from '../../bench/instruments.js';
import type { BiasController } from '../../bias/controller.js';
import { visit, type Finding } from '../examine.js';
import type { Opening } from '../role.js';
import { LevelGuard } from './level-guard.js';

export async function analyserForSteps(opening: Opening): Promise<Analyser | undefined> {
  const { controller, isUsed, description, actions } = opening;
  const analyser: CheckedAnalyser | undefined = opening.analyser;
  const { vna } = description.instruments;
  if (!analyser || !vna || !isUsed) return undefined;
  const { rfOff } = await analyserCapabilities(vna);
  const warn = (text: string): void => opening.warn(`The analyser ${text}`);
  if (!rfOff) warn('has no command that switches RF off, so RF may be on while the fixture is handled.');
  if (!analyser.switchTerms && !vna.corrected)
    warn('cannot measure switch terms, so only a twelve-term method, such as solt, corrects its sweeps fully.');
  const survey = await analyser.survey?.();
  const left = survey?.leftovers.filter(({ changes }) => changes !== 'routine').map(({ what }) => what) ?? [];
  if (left.length > 0) warn(`was found with ${left.join(', ')}. The run undoes that.`);
  if (survey?.noHarmonics && actions.some((action) => action.kind === 'waves' && action.drive.harmonics > 1)) {
    throw new BenchError(`The analyser ${survey.noHarmonics}. Give calibrate_power "harmonics: 1".`);
  }
  return guardedAnalyser(analyser, controller, description);
}

/** The controller has to know of RF, to switch it off and to count the fixture as live meanwhile. */
export function guardedAnalyser(analyser: Analyser, controller: BiasController, bench: LiveBenchDescription): Analyser {
  const guard = new LevelGuard(analyser, { ...bench, receiverGain: bench.instruments.vna?.receiverGain });
  const switchTerms = analyser.switchTerms?.bind(analyser);
  const waves = analyser.waves?.bind(analyser);
  return {
    identity: analyser.identity,
    configure: (sweep, ports, signal) => guard.configure(sweep, ports, signal),
    setRf: (on) => controller.setRf(on).then(() => (on ? guard.release() : undefined)),
    // RF may have been on already when the sweep was set up.
    sweep: (signal) => guard.release().then(() => analyser.sweep(signal)),
    switchTerms: switchTerms && ((signal) => guard.release().then(() => switchTerms(signal))),
    waves: waves && ((request, signal) => guard.beforeTone(request, signal).then(() => waves(request, signal))),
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
