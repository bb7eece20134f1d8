import { formatValue } from '../base/format.js';
import { DeviceFault, isTrimmed, type BiasPoint, type BiasReading, type Device } from '../bench/device.js';
import { describeVoltages } from '../bench/ratings.js';
import { meanOf, rangeOf } from '../statistics/moments.js';

/** Where the gate is left alone, a jump is more than a share of the current plus a share of the rating. */
const JUMP = { relative: 0.1, ofRating: 0.01 };
/** Heat and traps move a current by no more than this share each second, and in all. */
const CREEP = { perSecond: 0.2, most: 0.4 };

export interface Timed {
  readonly reading: BiasReading;
  readonly time: number;
}

/** The readings of one sweep, which should leave the current alone unless its power drives the device. */
export class SweepLog {
  private readonly readings: BiasReading[] = [];
  private recent: Timed[];

  /** `doubt` is in amperes: how far a reading may be off. */
  constructor(
    private readonly device: Device,
    private readonly point: BiasPoint,
    private readonly expected: { readonly doubt: number; readonly driven?: boolean },
    private readonly before: Timed,
  ) {
    this.recent = [before];
  }

  /** Throws if the current has jumped, or has left an Idq that is being held. */
  add(reading: BiasReading, time: number): void {
    const { point } = this;
    const { doubt, driven } = this.expected;
    const isHeld = isTrimmed(point) && !driven;
    const isOff = isHeld && Math.abs(reading.id - point.idq) > point.tolerance * point.idq + doubt;
    // A reading that straddles a jump shows only part of it, so the one before that counts too.
    if ((isOff || !isHeld) && this.recent.some((earlier) => this.jumped(earlier, { reading, time }))) {
      throw this.oscillation(reading);
    }
    if (isOff) {
      const message =
        `The Idq of ${formatValue(point.idq, 'A')} was not held during the sweep: ${formatValue(reading.id, 'A')} ` +
        `flowed with ${describeVoltages(reading)}. Give the point a longer dwell or a wider tolerance.`;
      throw new DeviceFault(message, { of: 'idq', value: reading.id, limit: point.idq, units: 'A' }, reading);
    }
    this.readings.push(reading);
    this.recent = [this.recent.at(-1)!, { reading, time }];
  }

  /** A trip on the drain's current is a jump too, if it came from nowhere. */
  explain(error: unknown, time: number): unknown {
    if (!(error instanceof DeviceFault) || !['id', 'dissipation'].includes(error.evidence.of)) return error;
    const { reading } = error;
    return reading && this.jumped(this.recent[0], { reading, time }) ? this.oscillation(reading) : error;
  }

  /** The mean of the readings, with the span of the currents. */
  summary(): BiasReading {
    const readings = this.readings.length > 0 ? this.readings : [this.before.reading];
    const of = (key: 'vgs' | 'vds' | 'id' | 'ig'): number[] => readings.map((reading) => reading[key]);
    // Of many readings some are bound to be high or low by their noise alone.
    const [id, { least, most }, noise] = [meanOf(of('id')), rangeOf(of('id')), this.expected.doubt / 2];
    const span = { least: Math.min(id, least + noise), most: Math.max(id, most - noise) };
    const swept = { id: span, ig: rangeOf(of('ig')), idBefore: this.before.reading.id };
    return { vgs: meanOf(of('vgs')), vds: meanOf(of('vds')), id, ig: meanOf(of('ig')), swept };
  }

  private jumped(from: Timed, to: Timed): boolean {
    const { point, device } = this;
    if (this.expected.driven) return false;
    const id = Math.abs(from.reading.id);
    const least = isTrimmed(point) ? point.tolerance * id : JUMP.relative * id + JUMP.ofRating * device.ratings.id;
    const creep = Math.min(CREEP.most, CREEP.perSecond * (to.time - from.time)) * id;
    return Math.abs(to.reading.id - from.reading.id) > least + creep + 2 * this.expected.doubt;
  }

  private oscillation(reading: BiasReading): DeviceFault {
    const { id } = this.recent[0].reading;
    return new DeviceFault(
      `The drain current jumped from ${formatValue(id, 'A')} to ${formatValue(reading.id, 'A')} with RF on, so the ` +
        "part is likely oscillating. If it is not, lower the sweep's power.",
      { of: 'oscillation', value: reading.id, limit: id, units: 'A' },
      reading,
    );
  }
}
