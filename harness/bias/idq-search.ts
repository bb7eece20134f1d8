import { BenchError } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { DeviceFault, type BiasReading, type IdqPoint } from '../bench/device.js';
import { noContact, openBy } from './contact.js';
import { benchErrorOf, unresolvedProblem, type Precision } from './fit.js';
import { MOST_STEPS, type Terminals } from './terminals.js';
import { ASSUMED_GROWTH } from './transfer-curve.js';

/** In tolerances: the search aims for the inner half, so that later readings stay inside. */
const NEAR_ENOUGH = 0.5;
/** Within this share of the Idq the curve's slope is fixed, since drift would falsify any that was measured later. */
const NEARBY = 0.05;
/** After so many passes over the target, there is no setting on it. */
const MOST_CROSSINGS = 6;
/** In volts: no supply moves in larger steps. */
const COARSEST_GATE = 0.05;
/** The channel counts as closed below this share of the Idq. */
const CLOSED_SHARE = 0.002;
const MOST_BLIND_STEPS = 500;
/** So many times, a step that takes the supply to its limit is taken back and tried at half its length. */
const MOST_RETREATS = 4;
const SHORTEST_STEP = 0.005;

/** Brings the drain current to an Idq by the gate, from below or from nearby. */
export class IdqSearch {
  /** The last readings on either side of the Idq. */
  private below?: BiasReading & { readonly gate: number };
  private above?: BiasReading & { readonly gate: number };
  /** In nepers for each volt. */
  private growth?: number;
  /** The gate voltages that took the supply to its limit. */
  private readonly tooHigh: number[] = [];

  constructor(
    private readonly terminals: Terminals,
    private readonly point: IdqPoint,
    private readonly precision: Precision,
  ) {}

  /** In tolerances, with its sign. */
  get miss(): number {
    return (this.terminals.reading.id / this.point.idq - 1) / this.point.tolerance;
  }

  /** From pinch-off. */
  async approach(): Promise<void> {
    const { terminals, point } = this;
    const { device } = terminals.rails;
    const ceiling = Math.min(device.ratings.vgsMax, openBy(device, terminals.partSeen));
    const isClosed = (): boolean =>
      terminals.curve.isDark(point.idq) || terminals.curve.gain < CLOSED_SHARE * point.idq;
    for (let steps = 0; isClosed() && this.miss < -1; steps++) {
      if (steps === MOST_BLIND_STEPS) throw this.outOfReach();
      if (terminals.gate >= ceiling) throw terminals.partSeen ? this.outOfReach() : noContact(terminals.reading);
      await this.tryGate(Math.min(ceiling, terminals.nextGate(point.idq)));
    }
    terminals.partSeen = true;
    await this.refine();
    await this.trim();
    this.growth ??= terminals.curve.growth(point.idq) ?? ASSUMED_GROWTH;
    this.tooHigh.length = 0;
  }

  /** From the latest reading, which must be fresh and refined. */
  async trim(): Promise<void> {
    const { terminals } = this;
    this.below = this.above = undefined;
    for (let [steps, crossings, before] = [0, 0, NaN]; ; steps++) {
      const { miss } = this;
      if (miss * before < 0) crossings++;
      if (Math.abs(miss) <= (crossings > 0 || Math.abs(before) <= 1 ? 1 : NEAR_ENOUGH)) return;
      this[miss < 0 ? 'below' : 'above'] = { ...terminals.reading, gate: terminals.gate };
      const next = crossings > 1 ? this.between(this.nextGate()) : this.nextGate();
      if (steps === MOST_STEPS || crossings === MOST_CROSSINGS || next === terminals.gate) {
        if (Math.abs(miss) <= 1) return;
        throw this.whyNotReached();
      }
      before = miss;
      await this.tryGate(next);
      await this.refine();
    }
  }

  /** One step towards the Idq. */
  async nudge(): Promise<void> {
    await this.terminals.setGate(this.nextGate());
    await this.refine();
  }

  /** Averages a reading that is too near the Idq for the noise. */
  async refine(): Promise<void> {
    const { terminals, point, precision } = this;
    const { rails, reading } = terminals;
    const meter = rails.meters.drain;
    if (Math.abs(reading.id - point.idq) > point.tolerance * point.idq + 2 * meter.floor()) return;
    terminals.update(await rails.average(reading, meter.readingsFor(precision.amperes)));
  }

  /** The supply's limit is near the Idq, so a part far outside its stated spread may reach it in one stride. */
  private async tryGate(wanted: number): Promise<void> {
    const { terminals, tooHigh } = this;
    const from = terminals.gate;
    const gate = Math.min(wanted, Math.max(from + SHORTEST_STEP, (from + (tooHigh.at(-1) ?? Infinity)) / 2));
    try {
      await terminals.setGate(gate);
    } catch (error) {
      if (!(error instanceof DeviceFault) || error.reading?.limited !== 'drain' || gate <= from) throw error;
      if (tooHigh.push(gate) > MOST_RETREATS) {
        throw this.outOfReach(
          " A little higher, the current jumps to the supply's limit, so the part may be oscillating.",
        );
      }
      terminals.update(await terminals.rails.retreatTo(from));
    }
  }

  private nextGate(): number {
    const { terminals, point } = this;
    const { device, meters } = terminals.rails;
    const share = terminals.reading.id / point.idq;
    if (Math.abs(share - 1) < NEARBY) this.growth ??= terminals.curve.growth(point.idq);
    const next = this.growth
      ? Math.max(device.pinchOff, terminals.gate - Math.log(Math.max(share, 0.8)) / this.growth)
      : terminals.nextGate(point.idq);
    return Math.min(next, device.ratings.vgsMax, meters.gate.model.maxVoltage ?? Infinity);
  }

  /** A search that has passed its target both ways stays between the two. */
  private between(gate: number): number {
    const [low, high] = [this.below!.gate, this.above!.gate];
    return gate > low && gate < high ? gate : (low + high) / 2;
  }

  /** A current that steps over its target does so by the ammeter, by the gate supply, or by itself. */
  private whyNotReached(): Error {
    const { below, above, terminals, point, precision } = this;
    if (!below || !above) return this.outOfReach();
    const { finestChange } = terminals.rails.meters.drain;
    if (finestChange > precision.amperes && finestChange < Infinity) {
      return benchErrorOf(unresolvedProblem('drain', 'resolution', finestChange, precision));
    }
    const [volts, nepers] = [above.vgs - below.vgs, Math.log(above.id / Math.max(below.id, point.idq / 100))];
    const [from, to] = [below.id, above.id].map((id) => formatValue(id, 'A'));
    if (nepers > volts * ASSUMED_GROWTH || volts > COARSEST_GATE) {
      return this.outOfReach(` The current jumps from ${from} to ${to}, so the part may be oscillating.`);
    }
    return new BenchError(
      `The gate supply's step of ${formatValue(volts, 'V', 2)} takes the drain current from ${from} to ${to}, so it ` +
        `cannot set ${precision.purpose}. Use a gate supply or a range with finer steps, or a wider tolerance.`,
    );
  }

  private outOfReach(hint?: string): Error {
    const { terminals } = this;
    const { idq } = this.point;
    const isPinched = terminals.gate <= terminals.rails.device.pinchOff && this.miss > 0;
    const leaking = isPinched ? ' The part leaks, or a bleed resistor in the fixture takes that current.' : undefined;
    return terminals.outOfReach('idq', idq, `An Idq of ${formatValue(idq, 'A')}`, hint ?? leaking);
  }
}
