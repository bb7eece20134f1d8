import { BenchError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { DeviceFault, type BiasPoint, type BiasReading } from '../bench/device.js';
import { describeVoltages } from '../bench/ratings.js';
import type { Terminal } from './path.js';
import { powerUp } from './power-up.js';
import type { Rails } from './rails.js';
import { TransferCurve } from './transfer-curve.js';

/** The drain rises in steps of at most this share of its rating, with a reading after each. */
const RAMP_STEP = 0.25;
/** Below this many volts on the drain, the current says too little about the current at a higher voltage. */
const TELLING_VDS = 0.1;
/** The threshold is where some current already flows, so the search slows down this many volts before it. */
const THRESHOLD_MARGIN = 0.3;
/** A gate voltage is approached up to a current just beyond the ratings, so that a part which exceeds them trips. */
const JUST_BEYOND = 1.02;
/** The drop across the bias path is made up for to within so many volts. */
const DROP_TOLERANCE = { gate: 0.001, drain: 0.005 };
/** Where a rating keeps it from being made up for, the drain may fall short by this fraction. */
const SHORTFALL = 0.01;
const MOST_STEPS = 60;

type IdqPoint = Extract<BiasPoint, { idq: number }>;

/** A powered device, and the ways from one bias point to the next. */
export class OperatingPoint {
  private curve: TransferCurve;
  /** What the device's terminals should be at. The gate has no aim after a search by current. */
  private aims: Partial<Record<Terminal, number>> = {};

  private constructor(
    private readonly rails: Rails,
    private reading: BiasReading,
  ) {
    this.curve = new TransferCurve(rails.setting('gate'), reading);
  }

  static async powerUp(rails: Rails): Promise<OperatingPoint> {
    return new OperatingPoint(rails, await powerUp(rails));
  }

  async moveTo(point: BiasPoint): Promise<BiasReading> {
    const { device } = this.rails;
    const before = this.aims.drain;
    this.aims = { drain: point.vds, gate: point.kind === 'vgs' ? point.vgs : undefined };
    await this.rails.limit('drain', {
      current: device.ratings.id,
      voltage: Math.max(this.rails.limits('drain').voltage, this.drainSetting(point.vds, device.ratings.id)),
    });
    if (point.kind === 'idq') {
      if (this.rails.setting('gate') !== device.pinchOff) await this.setGate(device.pinchOff);
      await this.rampDrain(this.drainSetting(point.vds, point.idq));
      await this.findIdq(point);
    } else {
      const direct = point.vds === before || this.isSafeStep(point.vds);
      await this.lowerGate(direct ? point.vgs : Math.min(point.vgs, device.pinchOff));
      if (point.vds !== before) await this.rampDrain(point.vds);
      await this.raiseGate(point.vgs);
    }
    await this.makeUpForDrop('gate');
    await this.holdDrain();
    return this.reading;
  }

  /**
   * A fresh reading. Drive changes the drain current, and the drop with it. The gate is left alone, since what its
   * resistor drops under drive protects it.
   */
  async read(): Promise<BiasReading> {
    this.reading = await this.rails.read();
    await this.holdDrain();
    return this.reading;
  }

  /** The current grows no faster than the drain voltage, which bounds it after a short step. */
  private isSafeStep(vds: number): boolean {
    const { vds: now, id } = this.reading;
    if (vds <= now) return true;
    const short = vds - now <= RAMP_STEP * this.rails.device.ratings.vds;
    return short && now >= TELLING_VDS && (id * vds) / now <= this.allowedCurrent(vds);
  }

  private async rampDrain(volts: number): Promise<void> {
    const from = this.rails.setting('drain');
    if (volts === from) return;
    const steps = Math.max(1, Math.ceil((volts - from) / (RAMP_STEP * this.rails.device.ratings.vds)));
    for (let left = steps - 1; left >= 0; left--) await this.setDrain(volts - ((volts - from) * left) / steps);
  }

  private async lowerGate(volts: number): Promise<void> {
    if (volts < this.rails.setting('gate')) await this.setGate(volts);
  }

  private async raiseGate(volts: number): Promise<void> {
    for (let steps = 0; this.rails.setting('gate') < volts; steps++) {
      const allowed = this.allowedCurrent(this.rails.setting('drain'));
      if (steps === MOST_STEPS) throw this.outOfReach('id', allowed, `${formatValue(volts, 'V')} on the gate`);
      await this.setGate(Math.min(volts, this.nextGate(JUST_BEYOND * allowed)));
    }
  }

  /** Aims for the inner half of the tolerance, so that later readings stay inside it. */
  private async findIdq({ idq, tolerance }: IdqPoint): Promise<void> {
    const { vgsMax } = this.rails.device.ratings;
    const missed = (): number => Math.abs(this.reading.id / idq - 1) / tolerance;
    this.startCurve(this.reading);
    // A current seen just after the ramp may be the capacitors'.
    if (!this.curve.isDark) this.startCurve(await this.rails.read());
    for (let steps = 0, before = Infinity; missed() > 0.5 && Math.max(missed(), before) > 1; steps++) {
      const next = Math.min(vgsMax, this.nextGate(idq));
      if (steps === MOST_STEPS || next === this.rails.setting('gate')) {
        if (missed() <= 1) return;
        throw this.outOfReach('idq', idq, `An Idq of ${formatValue(idq, 'A')}`);
      }
      before = missed();
      await this.setGate(next);
    }
  }

  private nextGate(aim: number): number {
    const { threshold, pinchOff } = this.rails.device;
    const gate = this.rails.setting('gate');
    if (gate < pinchOff) return pinchOff;
    const longest = TransferCurve.blindStep(this.allowedCurrent(this.rails.setting('drain')));
    const next = gate + Math.min(this.curve.stepTo(aim), longest);
    // A part may lie outside the stated spread, so even the way to it is taken in bounded strides.
    if (threshold && this.curve.isDark && next > gate) {
      return Math.max(next, Math.min(threshold.min - THRESHOLD_MARGIN, gate + 2 * longest));
    }
    return Math.max(next, pinchOff);
  }

  /** Each correction falls short, because the current grows with it, so the aim is approached from the safe side. */
  private async makeUpForDrop(terminal: Terminal): Promise<void> {
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const setting = this.correction(terminal);
      if (setting === undefined) return;
      await (terminal === 'gate' ? this.setGate(setting) : this.setDrain(setting));
    }
    throw new BenchError(`The drop across the bias path does not settle, with ${describeVoltages(this.reading)}.`);
  }

  private correction(terminal: Terminal): number | undefined {
    const aim = this.aims[terminal];
    const { resistance } = this.rails.path.feeds[terminal];
    if (aim === undefined || resistance === 0) return undefined;
    const { vgsMin, vgsMax } = this.rails.device.ratings;
    const setting =
      terminal === 'gate'
        ? Math.max(vgsMin, Math.min(vgsMax, aim + this.reading.ig * resistance))
        : this.drainSetting(aim, this.reading.id);
    return Math.abs(setting - this.rails.setting(terminal)) > DROP_TOLERANCE[terminal] ? setting : undefined;
  }

  private async holdDrain(): Promise<void> {
    await this.makeUpForDrop('drain');
    const { drain: vds = 0 } = this.aims;
    const needed = vds + this.reading.id * this.rails.path.feeds.drain.resistance;
    const allowed = this.drainSetting(vds, this.reading.id);
    if (needed - allowed <= SHORTFALL * vds + DROP_TOLERANCE.drain) return;
    throw new BenchError(
      `${formatValue(vds, 'V')} on the drain takes ${formatValue(needed, 'V')} at the supply, but the device and the ` +
        `bench allow ${formatValue(allowed, 'V')}. Lower the bias path's resistance or the drain voltage.`,
    );
  }

  /** Never above the rating, since the device sees all of it as soon as the current stops. */
  private drainSetting(vds: number, id: number): number {
    const { resistance, maxVoltage } = this.rails.path.feeds.drain;
    return Math.min(vds + Math.max(id, 0) * resistance, this.rails.device.ratings.vds, maxVoltage);
  }

  private allowedCurrent(vds: number): number {
    return Math.min(this.rails.limits('drain').current, this.rails.device.ratings.dissipation / Math.abs(vds));
  }

  private async setGate(volts: number): Promise<void> {
    this.reading = await this.rails.moveTo('gate', volts);
    this.curve.add(volts, this.reading);
  }

  private async setDrain(volts: number): Promise<void> {
    this.startCurve(await this.rails.moveTo('drain', volts));
  }

  private startCurve(reading: BiasReading): void {
    this.reading = reading;
    this.curve = new TransferCurve(this.rails.setting('gate'), reading);
  }

  private outOfReach(of: 'id' | 'idq', limit: number, what: string): DeviceFault {
    const { id } = this.reading;
    return new DeviceFault(
      `${what} cannot be reached: ${formatValue(id, 'A')} flows with ${describeVoltages(this.reading)}.`,
      { of, value: id, limit, units: 'A' },
      this.reading,
    );
  }
}
