import { add, complex, type Complex } from '../../../harness/rf/complex.js';
import type { FaultName } from '../faults.js';
import { Random } from './random.js';
import { identity, inverse, matrixOf, minus, plus, SYSTEM_IMPEDANCE, times, type Matrix } from './scattering.js';

export interface Voltages {
  readonly vgs: number;
  readonly vds: number;
}

/** Into the gate and into the drain. */
export interface Currents {
  readonly ig: number;
  readonly id: number;
}

/** One CGH40010F-like part. */
export interface HemtParameters {
  /** The gate voltage for 3.6 mA at 10 V. */
  readonly threshold: number;
  /** In A/V^1.5. */
  readonly transconductance: number;
  /** In amperes, with 36 V from drain to gate. */
  readonly leakage: number;
  readonly gateCapacitance: number;
  /** At radio frequencies only, where traps and the substrate add their loss. */
  readonly outputResistance: number;
  /** Under drive the channel closes below this share of the drain bias, as when traps walk the knee out. */
  readonly kneeWalkout: number;
  /** The drain voltage at which avalanche sets in. */
  readonly breakdown: number;
  /** In K/W, from the channel to the base. */
  readonly thermalResistance: number;
  /** The share by which full traps change the current, and the seconds that they take to fill. */
  readonly trapping: number;
  readonly trappingTime: number;
  /** The amperes that an oscillation adds once RF starts it. */
  readonly oscillation: number;
}

const THRESHOLD_SPREAD = { min: -3.78, max: -2.32 };
const FULL_CURRENT = 2.4;
const KNEE = 2.5;
const SUBTHRESHOLD_WIDTH = 0.05;
const THRESHOLD_SHIFT_PER_DRAIN_VOLT = 0.002;
const THRESHOLD_TEST = { id: 3.6e-3, vds: 10 };
const GATE_DIODE = { voltage: 1.1, width: 0.04, resistance: 15 };
const RUINED_RESISTANCE = { gate: 150, drain: 4 };
const AVALANCHE = { width: 0.1, resistance: 20 };
/** In degC: the parameters hold at this temperature. */
export const ROOM_TEMPERATURE = 25;
const ZERO_CELSIUS = 273.15;
/** The threshold's shift in V/K, the power of the temperature that the mobility follows, and the leakage's barrier in K. */
const WITH_TEMPERATURE = { threshold: -0.4e-3, mobility: -0.8, barrier: 2900 };
/** In seconds. */
const THERMAL_TIME = 0.5;
/** Traps fill above this drain voltage, and empty below it. */
const TRAPPING_VDS = 20;
/** Below this current there is too little gain to oscillate. */
const OSCILLATES_ABOVE = 0.05;

/** A ramp with a rounded corner. */
const softRamp = (x: number, width: number): number => (x > 36 * width ? x : width * Math.log1p(Math.exp(x / width)));

/** The serial number `typical` is the middle of every spread. */
export function hemtParameters(seed: number, serial: string, faults: ReadonlySet<FaultName>): HemtParameters {
  const random = new Random(seed, 'hemt', serial);
  const draw = (low: number, high: number): number =>
    serial === 'typical' ? (low + high) / 2 : random.between(low, high);
  const weak = faults.has('low-gain');
  return {
    threshold: draw(THRESHOLD_SPREAD.min, THRESHOLD_SPREAD.max),
    transconductance: draw(0.57, 0.63),
    leakage: draw(20e-6, 80e-6) + (faults.has('leaky-gate') ? 2e-3 : 0),
    gateCapacitance: draw(4.3e-12, 4.7e-12) * (weak ? 1.7 : 1),
    outputResistance: draw(230, 270) / (weak ? 9 : 1),
    kneeWalkout: faults.has('early-compression') ? 0.5 : 0,
    breakdown: draw(92, 108) - (faults.has('low-breakdown') ? 35 : 0),
    thermalResistance: faults.has('self-heating') ? 8 : 0,
    trapping: faults.has('trapping') ? -0.2 : 0,
    trappingTime: 3,
    oscillation: faults.has('oscillation') ? 0.15 : 0,
  };
}

/** A nonlinear channel and gate diode inside linear parasitics. DC, S-parameters and large signals all come from it. */
export class Hemt {
  ruined = false;
  private readonly turnOn: number;
  private base = ROOM_TEMPERATURE;
  /** In kelvins above the base. */
  private warming = 0;
  /** From 0 to 1. */
  private trapsFilled = 0;
  /** What the temperature and the traps make of the parameters. */
  private effect = { shift: 0, current: 1, leakage: 1 };

  constructor(readonly parameters: HemtParameters) {
    const overdrive = (THRESHOLD_TEST.id / parameters.transconductance) ** (2 / 3);
    this.turnOn = parameters.threshold - SUBTHRESHOLD_WIDTH * Math.log(Math.expm1(overdrive / SUBTHRESHOLD_WIDTH));
  }

  /** In degC, under the self-heating. */
  get baseTemperature(): number {
    return this.base;
  }

  set baseTemperature(degrees: number) {
    this.base = degrees;
    this.updateEffect();
  }

  /** Whether it changes with time at a fixed bias. */
  get drifts(): boolean {
    return this.parameters.thermalResistance !== 0 || this.parameters.trapping !== 0;
  }

  /** All that its currents depend on, apart from the voltages. */
  get condition(): unknown {
    return [this.ruined, this.effect];
  }

  /** Lets so many seconds pass, with `heat` in watts. */
  age(seconds: number, vds: number, heat: number): void {
    const { thermalResistance, trappingTime } = this.parameters;
    this.warming -= (thermalResistance * heat - this.warming) * Math.expm1(-seconds / THERMAL_TIME);
    this.trapsFilled -= (Number(vds > TRAPPING_VDS) - this.trapsFilled) * Math.expm1(-seconds / trappingTime);
    this.updateEffect();
  }

  /** The current that an oscillation adds to `id` while RF is on. */
  oscillation(id: number): number {
    return this.parameters.oscillation * Math.min(1, Math.max(0, id / OSCILLATES_ABOVE - 1));
  }

  /** `bias` is the drain's mean voltage, given under drive only. */
  currents(vgs: number, vds: number, bias = 0): Currents {
    if (this.ruined) return { ig: vgs / RUINED_RESISTANCE.gate, id: vds / RUINED_RESISTANCE.drain };
    const { transconductance, leakage, kneeWalkout, breakdown } = this.parameters;
    const { effect } = this;
    const shift = THRESHOLD_SHIFT_PER_DRAIN_VOLT * (vds - THRESHOLD_TEST.vds) - effect.shift;
    const overdrive = softRamp(vgs - this.turnOn + shift, SUBTHRESHOLD_WIDTH);
    const saturated = FULL_CURRENT * Math.tanh((transconductance * overdrive * Math.sqrt(overdrive)) / FULL_CURRENT);
    const open = kneeWalkout * bias > 0 ? 1 / (1 + Math.exp((kneeWalkout - vds / bias) / 0.04)) : 1;
    const drainToGate = effect.leakage * leakage * ((vds - vgs) / 36) ** 3;
    const forward = softRamp(vgs - GATE_DIODE.voltage, GATE_DIODE.width) / GATE_DIODE.resistance;
    const beyond = vds - breakdown;
    const avalanche = beyond < -5 ? 0 : softRamp(beyond, AVALANCHE.width) / AVALANCHE.resistance;
    const channel = effect.current * saturated * Math.tanh(vds / KNEE) * open;
    return { ig: forward - drainToGate, id: channel + avalanche + drainToGate };
  }

  /** The linear admittances across the channel. The capacitances follow the bias but not the signal. */
  shunt({ vgs, vds }: Voltages, frequency: number): Matrix {
    const omega = 2 * Math.PI * frequency;
    const gate = this.parameters.gateCapacitance * (0.8 + 0.2 * Math.tanh((vgs - this.turnOn + 0.4) / 0.4));
    const feedback = 0.16e-12 + 0.9e-12 / (1 + (vds / 6) ** 2);
    const across = complex(0, -omega * feedback);
    return [
      [complex(0, omega * (gate + feedback)), across],
      [across, complex(1 / this.parameters.outputResistance, omega * (1.3e-12 + feedback))],
    ];
  }

  /** The package's leads, as an impedance matrix. */
  leads(frequency: number): Matrix {
    const omega = 2 * Math.PI * frequency;
    const source = complex(0.08, omega * 15e-12);
    return [
      [add(complex(1.2, omega * 0.55e-9), source), source],
      [source, add(complex(0.5, omega * 0.5e-9), source)],
    ];
  }

  /** The slopes of `currents` at a bias point. */
  conductances({ vgs, vds }: Voltages): Matrix {
    const slope = (gate: number, drain: number): Complex[] => {
      const [high, low] = [this.currents(vgs + gate, vds + drain), this.currents(vgs - gate, vds - drain)];
      return [high.ig - low.ig, high.id - low.id].map((change) => complex(change / (2 * (gate + drain))));
    };
    const columns = [slope(1e-5, 0), slope(0, 1e-5)];
    return matrixOf(2, (row, column) => columns[column][row]);
  }

  smallSignal(bias: Voltages): (frequency: number) => Matrix {
    const conductances = this.conductances(bias);
    const impedance = matrixOf(2, (row, column) => complex(row === column ? SYSTEM_IMPEDANCE : 0));
    return (frequency) => {
      // The terminals' currents and voltages, for each volt across the channel.
      const current = plus(this.shunt(bias, frequency), conductances);
      const voltage = plus(identity(2), times(this.leads(frequency), current));
      const drop = times(impedance, current);
      return times(minus(voltage, drop), inverse(plus(voltage, drop)));
    };
  }

  private updateEffect(): void {
    const [room, channel] = [ROOM_TEMPERATURE + ZERO_CELSIUS, this.base + this.warming + ZERO_CELSIUS];
    this.effect = {
      shift: WITH_TEMPERATURE.threshold * (channel - room),
      current: (channel / room) ** WITH_TEMPERATURE.mobility * (1 + this.parameters.trapping * this.trapsFilled),
      leakage: Math.exp(WITH_TEMPERATURE.barrier * (1 / room - 1 / channel)),
    };
  }
}
