import type { BiasSource } from '../../bench/bench.js';
import { biasKey } from '../../records/recording.js';
import type { CallRecorder } from '../call-recorder.js';

export function recordedBias(bias: BiasSource, recorder: CallRecorder): BiasSource {
  return {
    apply: (device, point, signal) => {
      recorder.setting.bias = { key: biasKey(point), name: point.name };
      recorder.emit({ type: 'biasing', point });
      return recorder.read(
        'biasing',
        () => bias.apply(device, point, signal),
        (reading) => ({ kind: 'bias', reading }),
      );
    },
    read: (signal) =>
      recorder.read(
        'reading the supplies',
        () => bias.read(signal),
        (reading) => ({ kind: 'reading', reading }),
      ),
    watch: (work, signal, options) => recorder.announcingFaults(bias.watch(work, signal, options)),
    creditRf: bias.creditRf?.bind(bias),
  };
}
