// A gate supply that reaches its limit on the way to pinch-off may be wired wrongly, and the part be sound.
import { BenchError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { DeviceFault } from '../bench/device.js';
import type { Rails } from './rails.js';

/** In volts: where a gate's diode takes a few milliamperes forward, from GaAs to GaN. */
const FORWARD_DROP = { least: 0.5, most: 2 };
/** At half that voltage a diode takes less than this share of the current. A damaged gate is nearer to a resistor. */
const DIODE_SHARE = 0.02;
/** In seconds. */
const SETTLING = 0.2;

const WIRING_HINT =
  'If every part does this, the gate and drain leads may be exchanged or reversed: run "refplane commission".';

/** What to throw for `error`, which ended the gate's first move. It only lowers the gate's voltage, and leaves the drain off. */
export async function blameForGateLimit(rails: Rails, error: unknown): Promise<unknown> {
  const { gate, drain } = rails;
  if (!(error instanceof DeviceFault) || error.reading?.limited !== 'gate' || drain.setting !== undefined) return error;
  const drop = Math.abs(error.reading.vgs);
  if (drop > FORWARD_DROP.least && drop < FORWARD_DROP.most) {
    await gate.set(-drop / 2);
    await rails.wait(SETTLING + gate.meter.readingAge);
    const { state, current } = await gate.read();
    if (state === 'regulating' && Math.abs(current) + gate.meter.floor() < DIODE_SHARE * gate.limits.current)
      return new BenchError(
        `The gate conducts like a forward diode at ${formatValue(drop, 'V', 3)}, so the gate supply is reversed. ` +
          'Turn its leads round, or change its "reversed" in the bench file.',
      );
  }
  return new DeviceFault(`${error.message} ${WIRING_HINT}`, error.evidence, error.reading);
}
