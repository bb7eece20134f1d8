import {
  isTrimmed,
  type BiasPoint,
  type BiasReading,
  type ForcedPoint,
  type IdqPoint,
  type VgsPoint,
} from '../bench/device.js';
import type { BiasNeeds } from '../bench/needs.js';
import { isPinched } from '../bench/ratings.js';
import { measureBleed } from './bleed.js';
import { drainLimit } from './current-limit.js';
import { benchErrorOf, precisionFor, supplyProblems } from './fit.js';
import { forceCurrent, stopForcing } from './forced-current.js';
import { IdqSearch } from './idq-search.js';
import { TERMINALS, type Terminal } from './path.js';
import { powerUp } from './power-up.js';
import type { Rails } from './rails.js';
import { SweepLog } from './sweep-log.js';
import { Terminals } from './terminals.js';

/** In tolerances: the gate is nudged once the current is `least` off, or has gone `further` from where a trim left it. */
const DEAD_BAND = { least: 0.35, further: 0.15, most: 0.9, beforeSweep: 0.25 };
/**
 * A sweep waits, for `patience` seconds at most, until the current would drift by less than `drift` tolerances in its
 * first `horizon` seconds. A change of less than `flutter` tolerances between two readings is not taken for drift.
 */
const STEADY = { drift: 0.4, flutter: 0.025, horizon: 2, patience: 30, pause: 0.05 };
/** Under drive the limit is raised when it is this far behind. */
const LIMIT_LAG = 1.03;

/** A powered device at a bias point: how it gets there, and how it is kept there. */
export class OperatingPoint {
  private search?: IdqSearch;
  private deadBand = DEAD_BAND.least;
  private log?: SweepLog;
  private rfOn = false;
  private readAt = 0;
  /** The last reading that was averaged. */
  private averaged?: BiasReading;
  /** What the device's drain was last brought to. */
  private vds?: number;

  private constructor(
    private readonly terminals: Terminals,
    private point: BiasPoint,
    private needs: BiasNeeds,
  ) {}

  /** As far as the proof of pinch-off. `point` is the first that will be asked for. */
  static async powerUp(rails: Rails, point: BiasPoint, needs: BiasNeeds): Promise<OperatingPoint> {
    requireFit(rails, point, needs);
    const proof = await powerUp(rails, () => requireFit(rails, point, needs));
    return new OperatingPoint(new Terminals(rails, proof), point, needs);
  }

  async moveTo(point: BiasPoint, needs: BiasNeeds): Promise<BiasReading> {
    const { terminals, rails } = this;
    requireFit(rails, point, needs);
    await stopForcing(terminals, isPinched(rails.device, this.point) ? point.vds : 0);
    terminals.setBleed(0);
    [this.point, this.needs, this.search, this.log] = [point, needs, undefined, undefined];
    if (point.kind === 'idq') await this.moveToIdq(point);
    else if (point.kind === 'vgs') await this.moveToVgs(point);
    else await this.moveToForced(point);
    this.vds = point.kind === 'id' ? undefined : point.vds;
    // The readings on the way may have shown the ammeter's steps.
    requireFit(rails, point, needs);
    return this.judged();
  }

  /**
   * A fresh reading, at an Idq after the gate has been trimmed. Drive changes the drain current, and the drop with it.
   * The gate is then left alone, since what its resistor drops under drive protects it.
   */
  async read(): Promise<BiasReading> {
    const [before, since] = [this.terminals.reading, this.readAt];
    await this.takeReading(true, !this.rfOn);
    if (this.search && !this.rfOn) await this.steady(this.search, before, since);
    if (this.point.kind !== 'id') await this.terminals.holdDrain(this.point.vds);
    return this.judged();
  }

  /** One reading of a watch, which keeps an Idq on its target. The `last` one covers all of the work, and moves nothing. */
  async watch(last = false): Promise<void> {
    const { search, rails } = this;
    const log = this.rfOn ? this.log : undefined;
    try {
      if (search && !last && Math.abs(search.miss) > this.deadBand) await search.nudge();
      else await this.takeReading(last && log !== undefined, log !== undefined || search !== undefined);
    } catch (error) {
      throw log ? log.explain(error, rails.now()) : error;
    }
    this.readAt = rails.now();
    log?.add(this.terminals.reading, this.readAt);
  }

  /** To be called just before RF goes on, and when it has gone off. */
  setRf(on: boolean): void {
    const { point, rails, needs } = this;
    this.rfOn = on;
    if (!on) return;
    // Drive moves the current, and would be trimmed against.
    if (needs.driven) this.search = undefined;
    if (needs.driven && needs.sweepSeconds === undefined) return;
    const doubt = rails.meters.drain.floor(this.readingsFor('drain'));
    this.log = new SweepLog(
      rails.device,
      point,
      { doubt, driven: needs.driven },
      { reading: this.terminals.reading, time: this.readAt },
    );
  }

  /** What flowed while RF was last on. It asks the supplies nothing. */
  swept(): BiasReading {
    return this.withUncertainty(this.log?.summary() ?? this.terminals.reading);
  }

  /** The dissipation is less the RF power that the device adds, so the limit follows that. */
  async followDrive(): Promise<void> {
    const { rails, point, needs } = this;
    if (!needs.driven) return;
    const current = drainLimit(rails.device, point, needs, rails);
    const { limits } = rails.drain;
    const isDue = this.rfOn ? current > LIMIT_LAG * limits.current : current < limits.current;
    if (isDue) await rails.drain.limit({ ...limits, current });
  }

  private get rails(): Rails {
    return this.terminals.rails;
  }

  private async moveToIdq(point: IdqPoint): Promise<void> {
    const { terminals } = this;
    const { pinchOff } = this.rails.device;
    await terminals.lowerGate(pinchOff);
    await this.moveDrain(terminals.drainSetting(point.vds, point.idq));
    await terminals.raiseGate(pinchOff);
    terminals.setBleed(await measureBleed(terminals, point, this.readingsFor('drain')));
    await this.setLimit();
    terminals.restartCurve();
    const search = new IdqSearch(terminals, point, precisionFor('drain', point, this.needs));
    await search.approach();
    const setting = terminals.drain;
    await terminals.holdDrain(point.vds);
    if (terminals.drain !== setting) await search.refine().then(() => search.trim());
    if (isTrimmed(point)) this.hold(search);
  }

  private async moveToVgs(point: VgsPoint): Promise<void> {
    const { terminals, rails } = this;
    const isAtVds = this.vds === point.vds;
    const direct = isAtVds || terminals.isSafeStep(point.vds, drainLimit(rails.device, point, this.needs));
    await terminals.lowerGate(direct ? point.vgs : Math.min(point.vgs, rails.device.pinchOff));
    await this.moveDrain(isAtVds ? terminals.drain : point.vds);
    await terminals.raiseGate(point.vgs);
    await terminals.makeUpForDrop('gate', point.vgs);
    await terminals.holdDrain(point.vds);
  }

  /** An open channel takes its current from 0 V up, so that no charged capacitor empties into it. */
  private async moveToForced(point: ForcedPoint): Promise<void> {
    const { terminals, rails } = this;
    await terminals.lowerGate(Math.min(point.vgs, rails.device.pinchOff));
    const mayStay = isPinched(rails.device, point) && terminals.drain < point.vds && terminals.reading.id < point.id;
    if (!mayStay) await terminals.rampDrain(0);
    await this.setLimit();
    if (terminals.gate !== point.vgs) await terminals.setGate(point.vgs);
    await forceCurrent(terminals, point, this.readingsFor('drain'));
  }

  /** The limit and the voltage change in the order that keeps their product within the rating. */
  private async moveDrain(volts: number): Promise<void> {
    if (volts < this.terminals.drain) await this.terminals.rampDrain(volts);
    await this.setLimit();
    await this.terminals.rampDrain(volts);
  }

  private setLimit(): Promise<void> {
    const { terminals, point, rails } = this;
    const current = drainLimit(rails.device, point, this.needs, { bleed: rails.bleed });
    const voltage = Math.max(rails.drain.limits.voltage, terminals.drainSetting(point.vds, rails.device.ratings.id));
    return rails.drain.limit({ current, voltage });
  }

  private hold(search: IdqSearch): void {
    this.search = search;
    // A gate supply with coarse steps may have no better setting than the one that was found.
    this.deadBand = Math.max(DEAD_BAND.least, Math.min(DEAD_BAND.most, Math.abs(search.miss) + DEAD_BAND.further));
  }

  /** Trims the gate. Before a sweep it goes on doing so until the part drifts slowly enough to be held through it. */
  private async steady(search: IdqSearch, earlier: BiasReading, earlierAt: number): Promise<void> {
    const { terminals, rails, needs } = this;
    const { amperes } = precisionFor('drain', this.point, {});
    const noise = 1.5 * rails.meters.drain.floor(this.readingsFor('drain')) + STEADY.flutter * amperes;
    const horizon = needs.sweepSeconds ? Math.min(STEADY.horizon, needs.sweepSeconds) + 2 * rails.readingAge : 0;
    const deadline = rails.now() + STEADY.patience;
    for (let [before, since] = [earlier, earlierAt]; ;) {
      const change = Math.abs(terminals.reading.id - before.id) - noise;
      const drift = (change * horizon) / Math.max(rails.now() - since, 1e-3);
      // A drift that the ammeter's steps hide needs room on both sides.
      if (horizon > 0 && Math.abs(search.miss) > DEAD_BAND.beforeSweep) await search.nudge();
      await search.trim();
      this.hold(search);
      if (drift <= STEADY.drift * amperes || rails.now() > deadline) return;
      [before, since] = [terminals.reading, rails.now()];
      await rails.wait(STEADY.pause);
      await this.takeReading(true);
    }
  }

  private async takeReading(afresh: boolean, averaged = true): Promise<void> {
    const { rails } = this;
    const first = await (afresh ? rails.readAfresh() : rails.read());
    this.terminals.update(await rails.average(first, averaged ? this.readingsFor(...TERMINALS) : 1));
    this.averaged = this.terminals.reading;
  }

  /** The latest reading, averaged as far as its checks need. */
  private async judged(): Promise<BiasReading> {
    const { terminals, rails } = this;
    if (terminals.reading !== this.averaged) {
      // The drain's target has been averaged for already.
      const count = this.point.kind === 'vgs' ? this.readingsFor(...TERMINALS) : this.readingsFor('gate');
      terminals.update(await rails.average(terminals.reading, count));
    }
    this.readAt = rails.now();
    return this.withUncertainty(terminals.reading);
  }

  private readingsFor(...terminals: Terminal[]): number {
    const { rails, point, needs } = this;
    return Math.max(
      ...terminals.map((each) => rails.meters[each].readingsFor(precisionFor(each, point, needs).amperes)),
    );
  }

  private withUncertainty(reading: BiasReading): BiasReading {
    const { gate, drain } = this.rails;
    const id = drain.meter.currentUncertainty(reading.id, this.readingsFor('drain'));
    const ig = gate.meter.currentUncertainty(reading.ig, this.readingsFor('gate'));
    const vgs = gate.meter.voltageUncertainty(reading.vgs) + ig * gate.feed.resistance;
    const vds = drain.meter.voltageUncertainty(reading.vds) + id * drain.feed.resistance;
    return { ...reading, uncertainty: { vgs, vds, id, ig } };
  }
}

function requireFit({ meters, device }: Rails, point: BiasPoint, needs: BiasNeeds): void {
  const [problem] = supplyProblems(meters, device, point, needs);
  if (problem) throw benchErrorOf(problem);
}
