import type { Analyser, Sweep } from '../../bench/instruments.js';
import type { RawData } from '../../records/events.js';
import { driveKey } from '../../records/recording.js';
import type { CallRecorder } from '../call-recorder.js';
import { sweepSeconds } from './timing.js';

export function recordedAnalyser(analyser: Analyser, recorder: CallRecorder): Analyser {
  const { setting } = recorder;
  const sweeping = <T>(work: () => Promise<T>, asData: (result: T, sweep: Sweep) => RawData): Promise<T> => {
    const { settings, ports } = setting.sweep!;
    return recorder.read('sweeping', work, (result) => asData(result, settings), 10 * sweepSeconds(settings, ports));
  };
  return {
    identity: analyser.identity,
    close: () => analyser.close(),
    configure: async (settings, ports, signal) => {
      await recorder.call('setting up the analyser', () => analyser.configure(settings, ports, signal));
      setting.sweep = { settings, ports };
    },
    setRf: (on) => {
      if (!on) setting.drive = undefined;
      return recorder.call('switching RF', () => analyser.setRf(on));
    },
    sweep: (signal) =>
      sweeping(
        () => analyser.sweep(signal),
        (network, sweep) => ({ kind: 'sweep', network, sweep }),
      ),
    switchTerms:
      analyser.switchTerms &&
      ((signal) =>
        sweeping(
          () => analyser.switchTerms!(signal),
          (terms, sweep) => ({ kind: 'switch-terms', terms, sweep }),
        )),
    waves:
      analyser.waves &&
      ((request, signal) => {
        setting.drive = driveKey(request);
        return recorder.read(
          'reading the receivers',
          () => analyser.waves!(request, signal),
          (waves) => ({ kind: 'waves', waves }),
        );
      }),
    loadCalibration:
      analyser.loadCalibration &&
      ((name, terms) => recorder.call('storing the calibration', () => analyser.loadCalibration!(name, terms))),
  };
}
