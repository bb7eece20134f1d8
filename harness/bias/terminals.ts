import { BenchError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { DeviceFault, type BiasReading } from '../bench/device.js';
import { describeVoltages } from '../bench/ratings.js';
import { noContact, openBy, showsPart } from './contact.js';
import { ratedCurrent } from './current-limit.js';
import type { Terminal } from './path.js';
import type { Rails } from './rails.js';
import { TransferCurve } from './transfer-curve.js';

/** The drain rises in steps of at most this share of its rating, with a reading after each. */
const RAMP_STEP = 0.25;
/** Gate leakage is taken to grow with this power of the voltage. Near the limit, the drain rises by so many volts. */
const LEAKAGE = { power: 4, shortestStep: 0.5 };
/** Below this many volts on the drain, the current says too little about the current at a higher voltage. */
const TELLING_VDS = 0.1;
/** The threshold is where some current already flows, so the search slows down this many volts before it. */
const THRESHOLD_MARGIN = 0.3;
/** A gate voltage is approached up to a current just beyond the limit, so that a part which exceeds it trips. */
const JUST_BEYOND = 1.02;
/** The drop across the bias path is made up for to within so many volts. */
const DROP_TOLERANCE = { gate: 0.001, drain: 0.005 };
/** Where a rating keeps it from being made up for, the drain may fall short by this fraction. */
const SHORTFALL = 0.01;
/** The capacitors count as charged once the current changes by less than this share, or these amperes. */
const AT_REST = { relative: 0.001, absolute: 1e-6 };
/** An open channel passes more than this share of the rated current. */
const CONDUCTING = 0.002;
export const MOST_STEPS = 60;

/** A powered device, and the careful ways to move its gate and its drain. */
export class Terminals {
  curve: TransferCurve;
  /** Some current has shown that a part is in the socket. */
  partSeen = false;

  constructor(
    readonly rails: Rails,
    /** The latest. */
    public reading: BiasReading,
  ) {
    this.curve = this.newCurve();
  }

  get gate(): number {
    return this.rails.setting('gate');
  }

  get drain(): number {
    return this.rails.setting('drain');
  }

  /** Takes a later reading at the same settings. */
  update(reading: BiasReading): void {
    this.reading = reading;
    this.curve.add(this.gate, reading);
  }

  async setGate(volts: number): Promise<void> {
    this.update(await this.rails.moveTo('gate', volts));
  }

  async setDrain(volts: number): Promise<void> {
    this.reading = await this.rails.moveTo('drain', volts);
    this.restartCurve();
  }

  /** From here on, the current of so many siemens across the drain is not the part's. */
  setBleed(siemens: number): void {
    const { reading, rails } = this;
    if (siemens === rails.bleed) return;
    this.reading = { ...reading, id: reading.id + (rails.bleed - siemens) * reading.vds };
    rails.bleed = siemens;
    this.restartCurve();
  }

  restartCurve(): void {
    this.curve = this.newCurve();
  }

  async lowerGate(volts: number): Promise<void> {
    if (volts < this.gate) await this.setGate(volts);
  }

  async raiseGate(volts: number): Promise<void> {
    for (let steps = 0; this.gate < volts; steps++) {
      const allowed = this.rails.drain.limits.current;
      if (steps === 2 * MOST_STEPS) throw this.outOfReach('id', allowed, `${formatValue(volts, 'V')} on the gate`);
      await this.setGate(Math.min(volts, this.nextGate(JUST_BEYOND * allowed + this.rails.meters.drain.floor())));
      this.requireContact();
    }
    this.requireContact();
  }

  /** The gate voltage to try next for the drain current `aim`. */
  nextGate(aim: number): number {
    const { gate, curve, rails } = this;
    const { threshold, pinchOff } = rails.device;
    if (gate < pinchOff) return pinchOff;
    const longest = TransferCurve.blindStep(ratedCurrent(rails.device, this.drain));
    const next = gate + Math.min(curve.stepTo(aim), longest);
    // A part may lie outside the stated spread, so even the way to it is taken in bounded strides.
    if (threshold && curve.isDark(aim) && next > gate) {
      return Math.max(next, Math.min(threshold.min - THRESHOLD_MARGIN, gate + 2 * longest));
    }
    return Math.max(next, pinchOff);
  }

  /** The current grows no faster than the drain voltage, which bounds it after a short step. */
  isSafeStep(vds: number, limit: number): boolean {
    const { vds: now, id } = this.reading;
    if (id > limit) return false;
    if (vds <= now) return true;
    const short = vds - now <= RAMP_STEP * this.rails.device.ratings.vds;
    return short && now >= TELLING_VDS && (id * vds) / now <= limit;
  }

  async rampDrain(volts: number): Promise<void> {
    const [from, before] = [this.drain, this.reading];
    if (volts === from) return;
    const steps = Math.max(1, Math.ceil((volts - from) / (RAMP_STEP * Math.max(volts, this.rails.device.ratings.vds))));
    for (let left = steps - 1; left >= 0; left--) {
      const next = volts - ((volts - from) * left) / steps;
      while (next - this.drain > this.leakageStep()) await this.setDrain(this.drain + this.leakageStep());
      await this.setDrain(next);
    }
    this.partSeen ||= showsPart(before, this.reading, this.rails.meters.gate.floor());
    const within = 2 * this.rails.meters.drain.floor() + AT_REST.absolute;
    if (!mayBeCharging(before, this.reading, within)) return;
    this.reading = await this.rails.untilSteady(
      this.reading,
      'id',
      within + AT_REST.relative * Math.abs(this.reading.id),
    );
    this.restartCurve();
  }

  /** Each correction falls short, because the current grows with it, so the aim is approached from the safe side. */
  async makeUpForDrop(terminal: Terminal, aim: number): Promise<void> {
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const setting = this.correction(terminal, aim);
      if (setting === undefined) return;
      if (terminal === 'gate') await this.setGate(setting);
      else this.update(await this.rails.moveTo('drain', setting));
    }
    throw new BenchError(`The drop across the bias path does not settle, with ${describeVoltages(this.reading)}.`);
  }

  async holdDrain(vds: number): Promise<void> {
    await this.makeUpForDrop('drain', vds);
    const needed = vds + this.drainDrop(vds, this.reading.id);
    const allowed = this.drainSetting(vds, this.reading.id);
    if (needed - allowed <= SHORTFALL * vds + DROP_TOLERANCE.drain) return;
    throw new BenchError(
      `${formatValue(vds, 'V')} on the drain takes ${formatValue(needed, 'V')} at the supply, but the device and the ` +
        `bench allow ${formatValue(allowed, 'V')}. Lower the bias path's resistance or the drain voltage.`,
    );
  }

  /** Never above the rating, since the device sees all of it as soon as the current stops. */
  drainSetting(vds: number, id: number): number {
    const { device, drain } = this.rails;
    const rated = vds > device.ratings.vds ? (device.ratings.vdsPinched ?? 0) : device.ratings.vds;
    return Math.min(vds + this.drainDrop(vds, id), rated, drain.maxVoltage);
  }

  outOfReach(of: 'id' | 'idq', limit: number, what: string, hint = ''): DeviceFault {
    const { id } = this.reading;
    return new DeviceFault(
      `${what} cannot be reached: ${formatValue(id, 'A')} flows with ${describeVoltages(this.reading)}.${hint}`,
      { of, value: id, limit, units: 'A' },
      this.reading,
    );
  }

  private drainDrop(vds: number, id: number): number {
    const { bleed, drain } = this.rails;
    return Math.max(id + bleed * vds, 0) * drain.feed.resistance;
  }

  /** Leakage beyond the gate supply's limit lifts the gate by the rest of the step, so that limit is neared slowly. */
  private leakageStep(): number {
    const { vgs, vds, ig } = this.reading;
    const { limits, meter } = this.rails.gate;
    const leakage = -ig - meter.floor();
    if (leakage <= 0) return Infinity;
    return Math.max(LEAKAGE.shortestStep, (vds - vgs) * ((limits.current / leakage) ** (1 / LEAKAGE.power) - 1));
  }

  private requireContact(): void {
    const { device, meters } = this.rails;
    const { id, vds } = this.reading;
    if (this.gate <= device.pinchOff || vds < 2 * TELLING_VDS) return;
    // What flowed at pinch-off too may be a bleed resistor's.
    const opened = this.curve.closed ? this.curve.gain : id;
    this.partSeen ||= opened > CONDUCTING * device.ratings.id + 2 * meters.drain.floor();
    if (!this.partSeen && this.gate >= openBy(device, false)) throw noContact(this.reading);
  }

  private correction(terminal: Terminal, aim: number): number | undefined {
    const { feed, meter } = this.rails[terminal];
    if (feed.resistance === 0) return undefined;
    const { vgsMin, vgsMax } = this.rails.device.ratings;
    const setting =
      terminal === 'gate'
        ? Math.max(vgsMin, Math.min(vgsMax, aim + this.reading.ig * feed.resistance))
        : this.drainSetting(aim, this.reading.id);
    const tolerance = Math.max(DROP_TOLERANCE[terminal], meter.floor() * feed.resistance);
    return Math.abs(setting - this.rails.setting(terminal)) > tolerance ? setting : undefined;
  }

  private newCurve(): TransferCurve {
    const { meters, device } = this.rails;
    return new TransferCurve(meters, this.gate, this.reading, this.gate <= device.pinchOff);
  }
}

/** A channel's current follows the drain voltage no more than in proportion. What goes further may be a capacitor's. */
function mayBeCharging(before: BiasReading, after: BiasReading, within: number): boolean {
  const [was, is] = [before, after].map(({ id, ig }) => id + Math.min(ig, 0));
  const ratio = after.vds / Math.max(before.vds, TELLING_VDS);
  const known = Math.max(0, was - within);
  return ratio > 1 ? is > 1.02 * ratio * known + within : is < 0.98 * ratio * known - within;
}
