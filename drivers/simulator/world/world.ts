import type { Target } from '../../../harness/bench/bench.js';
import type { PowerPath } from '../../../harness/bench/description.js';
import { ForwardModel, type ModelOptions } from '../physics/forward-model.js';
import type { SoftLimiter } from '../physics/harmonic-balance.js';
import { ROOM_TEMPERATURE, type Currents, type Hemt, type Voltages } from '../physics/hemt.js';
import { absorbedPower, respondToTone, type Tone, type ToneResponse } from '../physics/tone.js';
import { POWER_PATH } from '../ratings.js';
import { BiasCircuit } from './bias-circuit.js';
import { SimulatedClock } from './clock.js';
import { causeOfRuin, isLive } from './damage.js';
import { Journal, type JournalLine } from './journal.js';
import { drainFlaws, Meter, type SupplyFlaws } from './meter.js';
import type { Output, OutputReading } from './output.js';
import { Plate } from './plate.js';

/** How often a drain that is on the move is journalled when nobody asks. */
const TICK_MILLISECONDS = 25;
/** A faster change is journalled once, where it ends. */
const JOURNAL_RESOLUTION = 1e-3;
/** The seconds between two looks at a charging gate, and at a part that warms or traps. A long wait takes longer ones. */
const STRIDE = { gate: 2e-3, drift: 0.02, shareOfWait: 0.1 };
const METER_NOISE = { volts: 50e-6, amperes: 20e-9, share: 1e-4 };
const NO_CURRENT: Currents = { ig: 0, id: 0 };

export interface WorldOptions extends ModelOptions {
  /** Instruments and sleeps take their real time. */
  readonly realtime?: boolean;
  /** A file for the journal. */
  readonly journal?: string;
  /** In ohms, between each supply and the device. */
  readonly biasResistance?: { readonly gate: number; readonly drain: number };
  /** In farads, at the device's gate. With none, the gate follows its supply at once. */
  readonly gateCapacitance?: number;
  /** In ohms, from the fixture's drain to ground. */
  readonly drainBleed?: number;
  readonly supplyFlaws?: { readonly gate?: SupplyFlaws; readonly drain?: SupplyFlaws };
  /** In degC, of the transistor's base. */
  readonly baseTemperature?: number;
  readonly powerPath?: PowerPath;
  /** A device with a closed-form answer, in place of the transistor under drive. */
  readonly limiter?: SoftLimiter;
}

/** The one bench behind all the instruments. Every change goes through `change`, so the journal misses none. */
export class World {
  readonly model: ForwardModel;
  readonly clock: SimulatedClock;
  readonly circuit: BiasCircuit;
  readonly journal: Journal;
  readonly plate: Plate;
  readonly powerPath: PowerPath;
  readonly biasResistance: { readonly gate: number; readonly drain: number };
  /** What ruined each transistor that was ruined. */
  readonly harm: string[] = [];
  rf = false;
  /** Set while the analyser stands on one frequency. */
  tone?: Tone;
  /** In ohms, from the gate to ground. */
  gateShort = Infinity;
  private time = 0;
  private base = ROOM_TEMPERATURE;
  /** The serial numbers that have been put in, and whether the present one has been before. */
  private readonly inserted = new Set<string>();
  private reseated = false;
  private readonly meters = new Map<Output, Meter>();
  private readonly responses = new Map<string, ToneResponse>();
  private readonly ticker: NodeJS.Timeout;

  constructor(private readonly options: WorldOptions) {
    this.model = new ForwardModel(options);
    this.plate = new Plate(this.model.faults.has('stuck-plate'));
    this.powerPath = options.powerPath ?? POWER_PATH;
    this.biasResistance = options.biasResistance ?? { gate: 0, drain: 0 };
    this.clock = new SimulatedClock(options.realtime ?? false, () => this.catchUp());
    this.circuit = new BiasCircuit((vgs, vds) => this.load(vgs, vds), this.biasResistance, options.gateCapacitance);
    this.fitMeter('gate', { ...options.supplyFlaws?.gate });
    this.fitMeter('drain', { ...drainFlaws(this.model.faults), ...options.supplyFlaws?.drain });
    this.journal = new Journal(options.journal);
    this.ticker = setInterval(() => this.catchUp(), TICK_MILLISECONDS).unref();
    this.observe();
    if (options.baseTemperature !== undefined) this.baseTemperature = options.baseTemperature;
  }

  /** In degC: that of whatever transistor is in the fixture, under its self-heating. It may be set at any time. */
  get baseTemperature(): number {
    return this.base;
  }

  set baseTemperature(degrees: number) {
    this.change(() => {
      this.base = degrees;
      if (this.model.hemt) this.model.hemt.baseTemperature = degrees;
    });
  }

  change(alter: () => void): void {
    this.catchUp();
    alter();
    this.circuit.update();
    this.observe();
  }

  connect(target: Target): void {
    this.change(() => {
      const handledLive = (): void => {
        if (isLive(this.circuit)) this.ruin('it was handled in a live fixture');
      };
      handledLive();
      this.model.connect(target);
      if (target.kind === 'device' && this.model.hemt) this.seat(target.serial);
      this.responses.clear();
      handledLive();
    });
  }

  read(output: Output): OutputReading {
    this.catchUp();
    const sensed = this.sensed(output);
    return this.meters.get(output)?.show(sensed) ?? sensed;
  }

  terminals(): JournalLine {
    const { vgs, vds } = this.circuit;
    const bias = { vgs: this.gateOfDevice(vgs), vds };
    return { t: this.time, ...bias, id: this.deviceCurrents(bias).id, rf: this.rf };
  }

  /** The steady state under a tone, at the present bias unless another is given. */
  respond(tone: Tone, bias = this.model.bias): ToneResponse {
    const key = JSON.stringify([tone, bias, this.model.hemt?.condition]);
    const { powerPath, options } = this;
    const response =
      this.responses.get(key) ?? respondToTone(this.model, tone, { powerPath, limiter: options.limiter, bias });
    if (this.responses.size > 500) this.responses.clear();
    this.responses.set(key, response);
    return response;
  }

  /** Brings the circuit, the transistor and the meters up to the clock. */
  catchUp(): void {
    const now = this.clock.now();
    for (const [output, meter] of this.meters) {
      const due = meter.refreshDue(now);
      if (due === undefined) continue;
      this.advanceTo(due);
      meter.refresh(due, this.sensed(output));
    }
    this.advanceTo(now);
    this.followPlate(now);
  }

  close(): void {
    this.catchUp();
    clearInterval(this.ticker);
    this.clock.stop();
    this.journal.close();
  }

  private followPlate(now: number): void {
    const degrees = this.plate.temperatureAt(now);
    if (!this.plate.isOn || degrees === this.base) return;
    this.base = degrees;
    if (this.model.hemt) this.model.hemt.baseTemperature = degrees;
    this.circuit.update();
    this.observe();
  }

  private fitMeter(role: 'gate' | 'drain', flaws: SupplyFlaws): void {
    const { limitError = 0, voltageStep = 0 } = flaws;
    Object.assign(this.circuit[role], { limitError, voltageStep });
    this.meters.set(this.circuit[role], new Meter(flaws, this.model.random('flaws', role)));
  }

  /** A part comes in rested, and takes the base's temperature. */
  private seat(serial: string): void {
    const hemt = this.model.hemt!;
    hemt.age(Infinity, 0, 0);
    hemt.baseTemperature = this.base;
    if (!this.model.faults.has('badly-seated')) return;
    this.reseated = this.inserted.has(serial);
    this.inserted.add(serial);
  }

  /** The transistor that the supplies reach. */
  private get hemt(): Hemt | undefined {
    const { faults, hemt } = this.model;
    return faults.has('empty-socket') || (faults.has('badly-seated') && !this.reseated) ? undefined : hemt;
  }

  /** The same state always reads the same, so that results do not depend on how often anybody looked. */
  private sensed(output: Output): OutputReading {
    const { voltage, current, limited } = this.circuit.read(output);
    const random = this.model.random('meter', voltage.toFixed(5), current.toPrecision(4));
    const noise = (deviation: number): number => random.normal(deviation * this.model.noise);
    return {
      voltage: voltage + noise(METER_NOISE.volts),
      current: current * (1 + noise(METER_NOISE.share)) + noise(METER_NOISE.amperes),
      limited,
    };
  }

  private advanceTo(end: number): void {
    const { circuit, hemt } = this;
    while (this.time < end && (hemt?.drifts || !circuit.gateSettled)) {
      const left = end - this.time;
      const longest = circuit.gateSettled ? Math.max(STRIDE.drift, STRIDE.shareOfWait * left) : STRIDE.gate;
      const seconds = Math.min(left, longest);
      this.chargeDrainUntil(seconds === left ? end : this.time + seconds);
      hemt?.age(seconds, circuit.vds, this.heat());
      circuit.chargeGate(seconds);
      circuit.update();
      this.observe();
    }
    this.chargeDrainUntil(end);
  }

  private chargeDrainUntil(end: number): void {
    let journalled = this.time;
    while (!this.circuit.settled && this.time < end) {
      this.time += this.circuit.step(end - this.time);
      const worthALine = this.circuit.settled || this.time >= end || this.time - journalled >= JOURNAL_RESOLUTION;
      if (worthALine) journalled = this.time;
      this.observe(worthALine);
    }
    this.time = Math.max(this.time, end);
  }

  /** In watts. */
  private heat(): number {
    const bias = { vgs: this.gateOfDevice(this.circuit.vgs), vds: this.circuit.vds };
    const driven = this.underDrive(bias);
    return bias.vds * this.deviceCurrents(bias).id + (driven ? absorbedPower(driven, 0) + absorbedPower(driven, 1) : 0);
  }

  private get gateIsOpen(): boolean {
    return this.model.faults.has('open-gate');
  }

  private gateOfDevice(vgs: number): number {
    return this.gateIsOpen ? 0 : vgs;
  }

  private underDrive(bias: Voltages): ToneResponse | undefined {
    return this.rf && this.tone && this.tone.power > -Infinity ? this.respond(this.tone, bias) : undefined;
  }

  private deviceCurrents(bias: Voltages): Currents {
    const { hemt } = this;
    if (!hemt) return NO_CURRENT;
    const { ig, id } = this.underDrive(bias)?.currents ?? hemt.currents(bias.vgs, bias.vds);
    return { ig, id: id + (this.rf ? hemt.oscillation(id) : 0) };
  }

  private load(vgs: number, vds: number): Currents {
    const { ig, id } = this.deviceCurrents({ vgs: this.gateOfDevice(vgs), vds });
    const bleed = vds / (this.options.drainBleed ?? Infinity);
    const { gate = Infinity, drain = Infinity } = this.model.fixture?.insulation ?? {};
    return { ig: (this.gateIsOpen ? 0 : ig) + vgs / this.gateShort + vgs / gate, id: id + bleed + vds / drain };
  }

  private observe(journalled = true): void {
    const { gate, drain, vds } = this.circuit;
    const bias = { vgs: this.gateOfDevice(this.circuit.vgs), vds };
    this.model.bias = (gate.live || drain.live || vds !== 0) && this.hemt === this.model.hemt ? bias : undefined;
    const currents = this.deviceCurrents(bias);
    const heat = this.heat();
    const gateHeld = gate.live && !this.gateIsOpen;
    const cause = causeOfRuin({ ...bias, ...currents, heat, gateHeld, drainSetting: drain.voltage });
    if (journalled || cause) this.journal.record(this.terminals());
    if (cause) this.ruin(cause);
  }

  private ruin(cause: string): void {
    const [hemt, { target }] = [this.hemt, this.model];
    if (!hemt || hemt.ruined || target.kind !== 'device') return;
    hemt.ruined = true;
    this.harm.push(`${target.serial}: ${cause}`);
    this.circuit.update();
    this.observe();
  }
}
