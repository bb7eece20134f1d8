import type { BiasReading } from '../bench/device.js';
import { NEGLIGIBLE, type Meters } from './meter.js';

/** In nepers for each volt on the gate: 60 mV a decade, the thermal limit of any field-effect transistor. */
export const ASSUMED_GROWTH = Math.LN10 / 0.06;
/** In amperes: the step that an ammeter is taken to have until it has shown a finer one, and the share of the aim. */
const UNSEEN_STEP = { absolute: 1e-3, relative: 0.25 };
/** A gate ammeter that is this fine can say how much of the drain's current is the gate's leakage. */
const FINE_GATE_METER = 2e-6;
/** A current that flows anyway is steady to this share. */
const STEADINESS = 0.005;
/** A curve is believed to be flatter than assumed only once it has reached this share of the aim. */
const CONVINCING = 0.02;
/** Two readings give a slope if their currents differ by this share. */
const DISTINCT = 0.03;
/** A zero's few readings may understate the noise, so a slope rests only on currents that clear it by so many times more. */
const NOISE_MARGIN = 6;
/** On a flat curve, no step is more than so many times as long as the longest so far. */
const LENGTHENING = 2;

interface Point {
  readonly gate: number;
  /** The drain current, less the gate's leakage. */
  readonly current: number;
}

/**
 * What the readings at one drain voltage tell of the current at the next gate voltage. The logarithm of a transistor's
 * current only flattens as it turns on, so a step along the line through two earlier readings falls short and never
 * overshoots. Whatever the ammeter could hide is taken to be there.
 */
export class TransferCurve {
  private readonly points: Point[] = [];
  private readonly subtractsLeakage: boolean;
  private id = 0;
  /** What flows with the channel closed. */
  private base = 0;
  /** The true curve never falls, so a fall while it is dark measures what else moves the reading. */
  private largestFall = 0;
  private longestStep = 0;

  /** With `closed`, the first reading is known to hold none of the channel's current. */
  constructor(
    private readonly meters: Meters,
    gate: number,
    reading: BiasReading,
    readonly closed: boolean,
  ) {
    this.subtractsLeakage = meters.gate.floor() < FINE_GATE_METER;
    this.add(gate, reading);
    if (closed) this.base = this.latest.current;
  }

  add(gate: number, { id, ig }: BiasReading): void {
    const last = this.points.at(-1);
    const current = id + (this.subtractsLeakage ? Math.min(ig, 0) : 0);
    const fall = last ? Math.max(0, last.current - current) : 0;
    // A fall that takes back half of what was gained is no drift of an open channel.
    if (last && this.closed && gate > last.gate && current < this.base + this.largestFall + fall) {
      this.largestFall = Math.max(this.largestFall, fall);
      this.base = Math.min(this.base, current);
    }
    if (last) this.longestStep = Math.max(this.longestStep, gate - last.gate);
    if (last?.gate === gate) this.points.pop();
    this.points.push({ gate, current });
    this.id = id;
  }

  /** Whether nothing has been seen of the channel yet. */
  isDark(aim: number): boolean {
    return this.latest.current - this.base <= 2 * this.floor(aim);
  }

  /** The current that the channel has gained. */
  get gain(): number {
    return this.latest.current - this.base;
  }

  /** The change of gate voltage that should give the drain current `aim`. */
  stepTo(aim: number): number {
    const [floor, lacking] = [this.floor(aim), aim - this.id];
    const most = Math.max(this.gain, 0) + floor;
    const nepers = Math.log(Math.max(1 + lacking / most, 0.1));
    const step = nepers / (this.growth(aim) ?? ASSUMED_GROWTH);
    return Math.min(step, Math.max(nepers / ASSUMED_GROWTH, LENGTHENING * this.longestStep));
  }

  /** In nepers for each volt, at the present gate voltage or more. Undefined until two readings show it. */
  growth(aim: number): number | undefined {
    const floor = this.floor(aim);
    const { latest, gain } = this;
    const earlier = this.points.findLast(({ gate, current }) => {
      const isBelow = gate < latest.gate && latest.current - current > Math.max(DISTINCT * gain, 3 * floor);
      return isBelow && current - this.base > 2 * floor + NOISE_MARGIN * this.meters.drain.noise;
    });
    if (!earlier) return undefined;
    const between = (doubt: number): number =>
      Math.log((gain + doubt) / (earlier.current - this.base - doubt)) / (latest.gate - earlier.gate);
    const steepest = between(floor / 2);
    const believed = Math.min(steepest, Math.max(ASSUMED_GROWTH, between(-floor / 2)));
    return gain > CONVINCING * aim ? believed : Math.max(believed, ASSUMED_GROWTH);
  }

  /** The longest step that cannot take a current too small for any ammeter beyond `ceiling`. */
  static blindStep(ceiling: number): number {
    return Math.log1p(ceiling / NEGLIGIBLE) / ASSUMED_GROWTH;
  }

  private get latest(): Point {
    return this.points.at(-1)!;
  }

  /** The most current that the readings could hide. */
  private floor(aim: number): number {
    const { drain } = this.meters;
    const unseen = Math.min(drain.finestChange, UNSEEN_STEP.absolute, UNSEEN_STEP.relative * aim);
    return Math.max(drain.floor(), unseen, 2 * this.largestFall, STEADINESS * Math.abs(this.base));
  }
}
