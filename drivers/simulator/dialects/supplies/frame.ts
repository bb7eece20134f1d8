import { simulatedIdentity } from '../../identity.js';
import type { Output, OutputReading } from '../../world/output.js';
import type { World } from '../../world/world.js';
import { conflict, outOfRange, type SimulatedInstrument } from '../dialect.js';
import { ScpiInstrument, type ScpiDefinition } from '../scpi/instrument.js';
import { field, FLAG, real, setting, showReal } from '../scpi/settings.js';
import type { Call, Command, Commands, Kind } from '../scpi/settings.js';

/** One power-line cycle at 50 Hz. */
const INTEGRATION_TIME = 0.02;

export interface Rating {
  readonly voltage: number;
  readonly current: number;
}

export interface SupplyModel {
  /** By channel. */
  readonly ratings: readonly Rating[];
  /** A source-measure unit: it gives either sign, and sinks up to its limit. */
  readonly bipolar: boolean;
  /** The channels to wire up, best first. */
  readonly wiring: readonly number[];
  readonly defaultLimit: number;
  /** In seconds, for an output to go on or off. */
  readonly switchingTime: number;
  make(frame: Frame): SimulatedInstrument;
}

/** The most that an ordinary supply's down-programmer takes from a charged load. */
const DOWN_PROGRAMMER = 0.01;

/** A supply's channels, and the commands that differ between makers only in their names. */
export class Frame {
  constructor(
    readonly world: World,
    readonly model: SupplyModel,
    private readonly outputs: readonly Output[],
  ) {
    this.reset();
  }

  reset(): void {
    for (const output of this.outputs) {
      Object.assign(output, { on: false, voltage: 0, overVoltage: Infinity, tripsAtLimit: false, tripped: undefined });
      output.currentLimit = this.model.defaultLimit;
      Object.assign(output, { rangeLimit: Infinity, gain: 1 });
      output.sink = this.model.bipolar ? Infinity : DOWN_PROGRAMMER;
    }
  }

  output(channel: number): Output {
    const output = this.outputs[channel - 1] as Output | undefined;
    if (!output) throw outOfRange();
    return output;
  }

  rating(output: Output): Rating {
    return this.model.ratings[this.outputs.indexOf(output)];
  }

  /** Takes an integration time, and gives the state at its end. */
  async measure(output: Output): Promise<OutputReading> {
    await this.world.clock.spend(INTEGRATION_TIME);
    return this.world.read(output);
  }

  limited(output: Output): boolean {
    return this.world.read(output).limited;
  }

  turn(output: Output, on: boolean): Promise<void> {
    const switched = output.on !== on;
    // The state is changed first, so that time passes on the new one.
    this.world.change(() => (output.on = on));
    return this.world.clock.spend(switched ? this.model.switchingTime : 0);
  }

  scpi(maker: string, name: string, commands: () => Commands, more: Partial<ScpiDefinition> = {}): ScpiInstrument {
    return new ScpiInstrument({
      identity: simulatedIdentity(maker, name),
      commands,
      reset: () => this.reset(),
      change: (alter) => this.world.change(alter),
      ...more,
    });
  }
}

export type Select = (call: Call) => Output;

/** The commands of a supply that is not a source-measure unit. */
export function unipolarCommands(frame: Frame, select: Select): Commands {
  const upTo = (most: (rating: Rating) => number): Kind<number> => ({
    parse: (text, call) => real(0, most(frame.rating(select(call)))).parse(text, call),
    show: showReal,
  });
  const level = '[:LEVel][:IMMediate][:AMPLitude]';
  const meter = (key: 'voltage' | 'current'): Command => ({
    query: async (call) => (await frame.measure(select(call)))[key],
  });
  const ceiling = ({ voltage }: Rating): number => 1.1 * voltage;
  return {
    [`[SOURce:]VOLTage${level}`]: field(
      upTo(({ voltage }) => 1.02 * voltage),
      select,
      'voltage',
    ),
    [`[SOURce:]CURRent${level}`]: field(
      upTo(({ current }) => 1.02 * current),
      select,
      'currentLimit',
    ),
    '[SOURce:]VOLTage:PROTection[:LEVel]': setting(
      upTo(ceiling),
      (call) => Math.min(select(call).overVoltage, ceiling(frame.rating(select(call)))),
      (volts, call) => (select(call).overVoltage = volts),
    ),
    'OUTPut[:STATe]': setting(
      FLAG,
      (call) => select(call).on,
      (on, call) => frame.turn(select(call), on),
    ),
    'MEASure[:SCALar]:VOLTage[:DC]': meter('voltage'),
    'MEASure[:SCALar]:CURRent[:DC]': meter('current'),
  };
}

/** What the status registers of the E36300 and the R&S supplies say: 1 is constant current, 2 constant voltage. */
export function regulation(frame: Frame, output: Output): number {
  return !output.live ? 0 : frame.limited(output) ? 1 : 2;
}

/** A source-measure unit's voltage ranges. Each reaches 5 % beyond its name. */
export class Ranges {
  auto = true;
  private fixed: number;

  constructor(
    private readonly output: Output,
    private readonly steps: readonly number[],
  ) {
    this.fixed = steps[0];
  }

  get range(): number {
    return this.auto ? this.rangeFor(this.output.voltage) : this.fixed;
  }

  set range(volts: number) {
    const range = this.rangeFor(volts);
    if (Math.abs(this.output.voltage) > 1.05 * range) throw conflict();
    [this.fixed, this.auto] = [range, false];
  }

  get voltage(): number {
    return this.output.voltage;
  }

  set voltage(volts: number) {
    if (this.rangeFor(volts) > (this.auto ? Infinity : this.fixed)) throw outOfRange();
    this.output.voltage = volts;
  }

  private rangeFor(volts: number): number {
    const range = this.steps.find((step) => Math.abs(volts) <= 1.05 * step);
    if (range === undefined) throw outOfRange();
    return range;
  }
}
