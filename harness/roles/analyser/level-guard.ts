// An analyser can give more than it says. So its reference receivers are read, at a low level, before it drives anything.
import { wasRefused } from '../../../drivers/instruments/core/session.js';
import { BenchError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import type { CheckedAnalyser } from '../../bench/analyser-checks.js';
import type { PowerPath } from '../../bench/description.js';
import { pathGain } from '../../bench/drive.js';
import type { Sweep, WaveRequest } from '../../bench/instruments.js';

/** In dB. A receiver that no meter has calibrated reads this close to the level, mismatch included. */
export const RECEIVER_TOLERANCE = 6;
/** The trial is so many dB below the plan: the first of these that the source can reach. */
const TRIAL = [20, 10];

const dbm = (level: number): string => formatValue(level, 'dBm', 3);

/** What stands between the source's setting and a reference receiver's reading. */
export interface ReceiverPath {
  readonly powerPath: PowerPath;
  /** In dB. */
  readonly receiverGain?: number;
}

/**
 * Why the readings at a `setting` in dBm are too high, if they are. One that is low harms nothing, and is usual where
 * a pad protects the receiver.
 */
export function excessIn(levels: ReadonlyMap<number, number>, setting: number, path: ReceiverPath): string | undefined {
  for (const [port, level] of levels) {
    // A pad may be on either side of the couplers, so it earns no credit.
    const gain = Math.max(0, pathGain({ amplifier: path.powerPath.amplifier }, port));
    const most = setting + gain + (path.receiverGain ?? 0);
    if (level <= most + RECEIVER_TOLERANCE) continue;
    return (
      `The reference receiver of port ${port + 1} reads ${dbm(level)}, where the bench should give ${dbm(most)} at most. ` +
      'Look for a power offset or a power calibration on the analyser, and for an amplifier that power_path leaves out. ' +
      'If a power meter shows that the level is right, give the vna a receiver_gain.'
    );
  }
  return undefined;
}

interface Reach {
  readonly ports: number;
  readonly low: number;
  readonly high: number;
}

function reachOf({ frequencies }: Sweep, ports: number): Reach {
  return { ports, low: frequencies[0], high: frequencies[frequencies.length - 1] };
}

export class LevelGuard {
  /** The sweep that was asked for, while the analyser stands at the trial level in its place. */
  private held?: { readonly sweep: Sweep; readonly ports: number };
  /** A sweep proves only its own ports and its own band, since an offset is one port's and a slope grows. */
  private readonly provenSweeps: Reach[] = [];
  private readonly provenTones = new Set<number>();

  constructor(
    private readonly analyser: CheckedAnalyser,
    private readonly path: ReceiverPath,
  ) {}

  async configure(sweep: Sweep, ports: number, signal?: AbortSignal): Promise<void> {
    const { analyser } = this;
    this.held = undefined;
    await analyser.configure(sweep, ports, signal);
    if (this.isProven(reachOf(sweep, ports)) || !analyser.referenceLevels) return;
    this.held = { sweep, ports };
    await atTrialLevel(sweep.power, (power) => analyser.configure({ ...sweep, power }, ports, signal));
  }

  /** To be called as soon as RF is on, and before each sweep. It switches nothing on, so a power-down cannot be undone by it. */
  async release(): Promise<void> {
    const { analyser, held } = this;
    const read = analyser.referenceLevels?.bind(analyser);
    if (!held || !read) return;
    const { sweep, ports } = held;
    const reach = reachOf(sweep, ports);
    if (!this.isProven(reach)) {
      const { result, power } = await atTrialLevel(sweep.power, async (level) => {
        await analyser.configure({ ...sweep, power: level }, ports);
        return read();
      });
      this.require(result, power);
      this.provenSweeps.push(reach);
    }
    await analyser.configure(sweep, ports);
    this.held = undefined;
  }

  /** A tone may take another path than a sweep, such as through an amplifier. */
  async beforeTone(request: WaveRequest, signal?: AbortSignal): Promise<void> {
    const { sourcePort } = request;
    const read = this.analyser.referenceLevels?.bind(this.analyser);
    if (!read || sourcePort === null || this.provenTones.has(sourcePort)) return;
    const { result, power } = await atTrialLevel(request.power, (level) => read({ ...request, power: level }, signal));
    this.require(result, power);
    this.provenTones.add(sourcePort);
  }

  private isProven({ ports, low, high }: Reach): boolean {
    return this.provenSweeps.some((proven) => ports <= proven.ports && low >= proven.low && high <= proven.high);
  }

  private require(levels: ReadonlyMap<number, number>, setting: number): void {
    const excess = excessIn(levels, setting, this.path);
    if (excess) throw new BenchError(excess);
  }
}

/** A source that refuses the lower levels, or is unlevelled there, is tried at the planned level. */
async function atTrialLevel<T>(
  planned: number,
  work: (power: number) => Promise<T>,
): Promise<{ result: T; power: number }> {
  for (const below of TRIAL) {
    try {
      return { result: await work(planned - below), power: planned - below };
    } catch (error) {
      if (!wasRefused(error)) throw error;
    }
  }
  return { result: await work(planned), power: planned };
}
