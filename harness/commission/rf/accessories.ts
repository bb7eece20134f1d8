// The power meter and the RF switch.
import { formatValue } from '../../base/format.js';
import type { Target } from '../../bench/bench.js';
import { farFromPlan } from '../../bench/drive-level.js';
import { pathGain } from '../../bench/drive.js';
import { dbmOf } from '../../checks/power/drive-point.js';
import { describeConnection } from '../../kit/connection.js';
import { standardsTarget } from '../technician.js';
import type { Visit } from '../visit.js';
import { withRf } from './analyser.js';
import { trialSweep, trialTone } from './stimuli.js';

const SENSOR: Target = { kind: 'power_meter', port: 0 };

/** With no RF that can be trusted, the meter only shows that it takes its commands. */
export async function checkPowerMeter(visit: Visit, withDrive: boolean): Promise<void> {
  const { bench, findings, settings, technician, signal } = visit;
  const meter = bench.powerMeter!;
  const tone = { ...trialTone(settings), harmonics: 1 };
  const driven =
    withDrive &&
    bench.analyser?.waves &&
    (await technician.connect(SENSOR, "Connect the power sensor to port 1's cable."));
  await meter.zero();
  const floor = await meter.measure(tone.frequency, signal);
  findings.add('ok', `It zeroes, and then reads ${formatValue(floor, 'W', 2)} with RF off.`);
  if (bench.analyser && !bench.analyser.waves)
    return findings.add('warning', 'The analyser gives no single tones, so no sequence can use the meter.');
  if (!driven) return findings.add('skipped', "The power at port 1's cable was not measured.");

  const watts = await withRf(visit, trialSweep('linear', settings), async (analyser) => {
    await analyser.waves?.(tone, signal);
    return meter.measure(tone.frequency, signal);
  });
  const level = tone.power + pathGain(bench.powerPath, 0);
  const wrong = farFromPlan({ level, frequency: tone.frequency }, { seen: 'It reads', watts });
  const [found, planned] = [dbmOf(watts), level].map((power) => formatValue(power, 'dBm', 3));
  findings.add(wrong ? 'failed' : 'ok', wrong ?? `It reads ${found}, where power_path gives ${planned}.`);
}

/** Everything is off meanwhile. */
export async function checkSwitch({ bench, description, findings, settings, signal }: Visit): Promise<void> {
  const { connections } = description;
  for (const { to, path } of typeof connections === 'string' ? [] : connections) {
    const accessory = (kind: Exclude<typeof to, object>): Target =>
      kind === 'device' ? { kind, serial: 'none' } : { kind, port: 0 };
    const target = typeof to === 'string' ? accessory(to) : standardsTarget(to, settings.thru);
    await findings.attempt(async () => {
      await bench.connector.connect(target, signal);
      findings.add(
        'ok',
        `It sets and reads back "${path}", for ${typeof to === 'string' ? to : describeConnection(to)}.`,
      );
    });
  }
}
