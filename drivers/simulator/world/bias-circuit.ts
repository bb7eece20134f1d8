import type { Currents, Voltages } from '../physics/hemt.js';
import { Output, type OutputReading } from './output.js';

/** The drain's bypass capacitors. */
const CAPACITANCE = 10e-6;
/** All that a supply that is off puts across the drain, so its time constant is 3 s. */
const OFF_RESISTANCE = 300e3;
/** This close to its final value, the drain is there. */
const SETTLED_VOLTS = 0.01;
const GATE_SETTLED_VOLTS = 1e-4;

/** The currents into whatever is in the fixture. */
export type Load = (vgs: number, vds: number) => Currents;

/** Where a falling function crosses zero. */
function crossing(falling: (x: number) => number, low: number, high: number): number {
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (falling(middle) > 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** The voltage at the load of a supply that is within its limit, found in few steps because each can be costly. */
function regulated(set: number, ohms: number, limit: number, drawn: (volts: number) => number): number | undefined {
  for (let [volts, tries] = [set, 0]; tries < 8; tries++) {
    const current = drawn(volts);
    if (Math.abs(set - ohms * current - volts) < 1e-7) return Math.abs(current) <= limit ? volts : undefined;
    volts = set - ohms * current;
  }
  return undefined;
}

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Two supplies, their leads and the capacitors. The drain takes time, and so does a gate that has a capacitor. */
export class BiasCircuit implements Voltages {
  readonly gate = new Output();
  readonly drain = new Output();
  /** At the fixture. */
  vgs = 0;
  vds = 0;
  private finalVds = 0;
  private finalVgs = 0;

  constructor(
    private readonly load: Load,
    private readonly resistance: { readonly gate: number; readonly drain: number },
    private readonly gateCapacitance = 0,
  ) {}

  get gateSettled(): boolean {
    return this.vgs === this.finalVgs;
  }

  get settled(): boolean {
    return this.vds === this.finalVds;
  }

  /** To be called after any change to a supply or to the load. */
  update(): void {
    for (const output of [this.gate, this.drain]) {
      if (output.live && Math.abs(output.voltage) > output.overVoltage) output.tripped = 'voltage';
    }
    this.aimGate();
    this.finalVds = this.finalDrainVoltage();
    if (Math.abs(this.finalVds - this.vds) < SETTLED_VOLTS) this.vds = this.finalVds;
    const atLimit = [this.gate, this.drain].find(
      (output) => output.tripsAtLimit && (output === this.gate || this.settled) && this.read(output).limited,
    );
    if (!atLimit) return;
    atLimit.tripped = 'current';
    this.update();
  }

  /** Moves the drain a short way towards its final voltage, and gives the time that took: at most `available`. */
  step(available: number): number {
    const gap = this.finalVds - this.vds;
    const stride = Math.sign(gap) * Math.min(Math.abs(gap), Math.max(Math.abs(gap) / 4, 5 * SETTLED_VOLTS));
    const needed = Math.abs((CAPACITANCE * stride) / this.chargingCurrent(this.vds + stride / 2));
    this.vds += stride * Math.min(1, available / needed);
    if (Math.abs(this.finalVds - this.vds) < SETTLED_VOLTS) this.vds = this.finalVds;
    if (this.settled) this.update();
    else this.aimGate();
    return Math.min(available, needed);
  }

  /** Charges the gate's capacitor for a short time. */
  chargeGate(seconds: number): void {
    if (this.gateSettled) return;
    const gap = this.finalVgs - this.vgs;
    const current = this.gateSupplyCurrent(this.vgs) - this.load(this.vgs, this.vds).ig;
    this.vgs += Math.sign(gap) * Math.min(Math.abs(gap), Math.abs((current * seconds) / this.gateCapacitance));
  }

  read(output: Output): OutputReading {
    if (output !== this.gate && output !== this.drain) {
      return { voltage: output.live ? output.voltage : 0, current: 0, limited: false };
    }
    const isGate = output === this.gate;
    const volts = isGate ? this.vgs : this.vds;
    if (!output.live) return { voltage: output.polarity * volts, current: 0, limited: false };
    const { ig, id } = this.load(this.vgs, this.vds);
    const gateCurrent = this.gateSettled ? ig : this.gateSupplyCurrent(volts);
    const current = isGate ? gateCurrent : this.settled ? id : this.drainSupplyCurrent(volts);
    const voltage = output.polarity * (volts + current * this.resistance[isGate ? 'gate' : 'drain']);
    const limited = Math.abs(voltage - output.trueVoltage) > 1e-4;
    return { voltage: limited ? voltage : output.trueVoltage, current: output.polarity * current, limited };
  }

  private aimGate(): void {
    this.finalVgs = this.finalGateVoltage();
    const isThere = Math.abs(this.finalVgs - this.vgs) < GATE_SETTLED_VOLTS;
    if (isThere || this.gateCapacitance === 0 || !this.gate.live) this.vgs = this.finalVgs;
  }

  private finalGateVoltage(): number {
    if (!this.gate.live) return 0;
    const set = this.gate.polarity * this.gate.trueVoltage;
    const drawn = (vgs: number): number => this.load(vgs, this.vds).ig;
    return (
      regulated(set, this.resistance.gate, this.gate.trueLimit, drawn) ??
      crossing((vgs) => this.gateSupplyCurrent(vgs) - drawn(vgs), Math.min(set, 0), Math.max(set, 0) + 2)
    );
  }

  private gateSupplyCurrent(vgs: number): number {
    const { polarity, trueVoltage, trueLimit } = this.gate;
    return clamp((polarity * trueVoltage - vgs) / (this.resistance.gate || 1e-9), -trueLimit, trueLimit);
  }

  private drainSupplyCurrent(vds: number): number {
    const { live, trueVoltage: voltage, currentLimit, trueLimit, sink } = this.drain;
    if (!live) return -vds / OFF_RESISTANCE;
    return clamp((voltage - vds) / (this.resistance.drain || 1e-9), -Math.min(sink, currentLimit), trueLimit);
  }

  private chargingCurrent(vds: number): number {
    return this.drainSupplyCurrent(vds) - this.load(this.vgs, vds).id;
  }

  private finalDrainVoltage(): number {
    const { live, trueVoltage: voltage, trueLimit } = this.drain;
    if (!live || voltage === 0) return 0;
    return (
      regulated(voltage, this.resistance.drain, trueLimit, (vds) => this.load(this.vgs, vds).id) ??
      crossing((vds) => this.chargingCurrent(vds), Math.min(0, voltage), Math.max(0, voltage))
    );
  }
}
