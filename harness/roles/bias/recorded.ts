import type { BiasSource } from '../../bench/bench.js';
import type { BiasReading } from '../../bench/device.js';
import { biasKey } from '../../records/recording.js';
import type { CallRecorder } from '../call-recorder.js';

export function recordedBias(bias: BiasSource, recorder: CallRecorder): BiasSource {
  const recordedReading = (read: () => Promise<BiasReading>): Promise<BiasReading> =>
    recorder.read('reading the supplies', read, (reading) => ({ kind: 'reading', reading }));
  return {
    apply: (device, point, signal, needs) => {
      recorder.setting.bias = { key: biasKey(point), name: point.name };
      recorder.emit({ type: 'biasing', point });
      return recorder.read(
        'biasing',
        () => bias.apply(device, point, signal, needs),
        (reading) => ({ kind: 'bias', reading }),
      );
    },
    read: (signal) => recordedReading(() => bias.read(signal)),
    swept: (signal) => recordedReading(() => bias.swept(signal)),
    watch: (work, signal, options) => recorder.announcingFaults(bias.watch(work, signal, options)),
    creditRf: bias.creditRf?.bind(bias),
  };
}
