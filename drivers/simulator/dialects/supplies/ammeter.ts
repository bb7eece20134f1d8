import type { Output, OutputReading } from '../../world/output.js';
import { outOfRange } from '../dialect.js';
import type { Frame } from './frame.js';

const RANGES = [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 3];
const OVER_RANGE = 1.05;
/** In amperes: the relative offset that the last user stored. */
const STORED_OFFSET = 1e-3;
/** With 4-wire sensing and the sense leads open, the source rises by this factor. */
const OPEN_SENSE = 1.5;

const rangeFor = (amperes: number): number | undefined =>
  RANGES.find((range) => Math.abs(amperes) <= OVER_RANGE * range);

/** A source-measure unit's ammeter. The output gives no more than its present range, which moves only in a reading. */
export class Ammeter {
  relative = false;
  auto = true;

  constructor(
    private readonly frame: Frame,
    private readonly output: Output,
  ) {}

  get range(): number {
    return Math.min(this.output.rangeLimit / OVER_RANGE, rangeFor(this.output.currentLimit)!);
  }

  set range(amperes: number) {
    const range = rangeFor(amperes);
    if (range === undefined) throw outOfRange();
    this.output.rangeLimit = OVER_RANGE * range;
    this.auto = false;
  }

  get fourWire(): boolean {
    return this.output.gain !== 1;
  }

  set fourWire(on: boolean) {
    this.output.gain = on ? OPEN_SENSE : 1;
  }

  async measure(): Promise<OutputReading> {
    const { frame, output } = this;
    if (this.auto) frame.world.change(() => (output.rangeLimit = Infinity));
    const reading = await frame.measure(output);
    if (this.auto) frame.world.change(() => (output.rangeLimit = OVER_RANGE * (rangeFor(reading.current) ?? Infinity)));
    const current = reading.current + (this.relative ? STORED_OFFSET : 0);
    return { ...reading, voltage: reading.voltage / output.gain, current };
  }
}
