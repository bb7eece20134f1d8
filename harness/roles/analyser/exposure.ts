// The most RF power that a step could put on each part of a bench.
import { formatValue } from '../../base/format.js';
import type { RatedBench } from '../../bench/bench.js';
import type { Device } from '../../bench/device.js';
import { pathGain, type Drive } from '../../bench/drive.js';
import { dbmOf, wattsOf } from '../../checks/power/drive-point.js';
import type { Action } from '../actions.js';

/** In dBm, by what it falls on. */
type Exposure = readonly [part: string, tolerated: number | undefined, power: number];

const PORTS = [0, 1];
const dbm = (power: number): string => formatValue(power, 'dBm', 3);

/** Why a step is not safe on a bench, in words that follow "The bench". */
export function exposureLacks(actions: readonly Action[], device: Device | undefined, bench: RatedBench): string[] {
  const worst = new Map<string, Exposure>();
  let [supplied, metering] = [0, false];
  const exposuresOf = (action: Action): Exposure[] => {
    if (action.kind === 'connect') [supplied, metering] = [0, action.target.kind === 'power_meter'];
    if (action.kind === 'bias') supplied = action.point.vds * (device?.ratings.id ?? Infinity);
    if (action.kind === 'waves') return ofTone(action.drive, supplied, metering, bench);
    if (action.kind !== 'sweep' || !bench.powerPath.amplifier) return [];
    const { gain, maxOutput = Infinity } = bench.powerPath.amplifier;
    const stated = ofPorts(0, Math.min(action.sweep.power + gain, maxOutput), supplied, bench);
    return stated.filter(([, tolerated]) => tolerated !== undefined);
  };
  for (const exposure of actions.flatMap(exposuresOf)) {
    const [part, , power] = exposure;
    if (!(power <= (worst.get(part)?.[2] ?? -Infinity))) worst.set(part, exposure);
  }
  return [...worst.values()].flatMap(([part, tolerated, power]) => {
    if (tolerated === undefined) return [`does not state the most power for ${part}, which a power test needs`];
    return power > tolerated + 1e-9
      ? [`allows ${dbm(tolerated)} for ${part}, but this step may give ${dbm(power)}`]
      : [];
  });
}

function ofTone({ level, sourcePort }: Drive, supplied: number, metering: boolean, bench: RatedBench): Exposure[] {
  if (sourcePort === null) return [];
  const { limits, powerPath } = bench;
  const beforePad = level - pathGain({ pads: powerPath.pads }, sourcePort);
  const amplifier = sourcePort === 0 ? powerPath.amplifier : undefined;
  const optional: (Exposure | undefined)[] = [
    amplifier && ["the amplifier's output (power_path.amplifier.max_output)", amplifier.maxOutput, beforePad],
    metering ? ['the power meter (limits.power_meter)', limits.powerMeter?.power, level] : undefined,
  ];
  const ports = ofPorts(sourcePort, beforePad, supplied, bench);
  return [...(metering ? [ports[sourcePort]] : ports), ...optional.filter((exposure) => exposure !== undefined)];
}

/**
 * The driving port may get all of its power back. The other may get the drive and all the DC power that the supply can
 * give, since nothing else is known to limit a device's output.
 */
function ofPorts(driving: number, power: number, supplied: number, { limits, powerPath }: RatedBench): Exposure[] {
  const padOf = (port: number): number => powerPath.pads?.[port] ?? 0;
  const output = dbmOf(wattsOf(power - padOf(driving)) + supplied);
  return PORTS.map((port) => [
    `port ${port + 1} (limits.ports)`,
    limits.ports?.[port]?.power,
    port === driving ? power : output - padOf(port),
  ]);
}
