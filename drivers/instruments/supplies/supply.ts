import type { Supply, SupplyCapabilities, SupplyModel, SupplyReading } from '../../../harness/bench/instruments.js';
import { formatValue } from '../../../harness/base/format.js';
import { Turns } from '../../transports/turns.js';
import type { SupplyDriver } from '../core/driver.js';
import { flagFrom, numberFrom, textFrom, type Query, type Setting } from '../core/queries.js';
import { refusalsAmong } from '../core/refusals.js';
import { Session } from '../core/session.js';
import { SCPI, type Syntax } from '../core/syntax.js';
import { supplyOptions, type SupplyOptions } from './options.js';
import { openGates, Watchdog, type WatchdogCommands } from './watchdog.js';

export interface SupplyLimits {
  readonly current: number;
  readonly gate: boolean;
}

/** The commands for one channel. */
export interface SupplyCommands {
  /** On a supply that has a current channel, makes it this one. */
  readonly select?: Setting;
  /** Puts measuring in order. None of it may change the output. */
  readonly prepare?: readonly Setting[];
  /** Undoes what the last user may have left. It is only ever sent with the output off, which it could disturb. */
  readonly whileOff?: readonly Setting[];
  /** Runs before the output is switched on. */
  beforeOn?(session: Session): Promise<void>;
  readonly watchdog?: WatchdogCommands;
  /** The model's range and accuracy, where they are known. */
  describe?(session: Session): SupplyModel | Promise<SupplyModel>;
  /** On a source-measure unit, chooses voltage as what is sourced. It is only ever sent with the output off. */
  readonly voltageSource?: Setting;
  /** The highest level that the over-voltage protection takes. */
  readonly maxProtection?: Query<number>;
  /** Resets a protection that has tripped. It is only ever sent with the output programmed off. */
  readonly clearTrip?: readonly string[];
  /** A supply must stay on at its current limit, so nothing that trips on current may be armed. */
  limits(limits: SupplyLimits): readonly Setting[];
  /** Makes room for `volts`: the source's range, or the over-voltage protection at the level `protection`. */
  headroom(volts: number, protection: number): Setting;
  voltage(volts: number): Setting;
  output(on: boolean): Setting;
  /** Must not switch the output on. `tripped` is the protection's latch, whether the output is `on` or not. */
  read(session: Session): Promise<Measured>;
}

export interface Measured {
  readonly on: boolean;
  readonly voltage: number;
  readonly current: number;
  readonly limited: boolean;
  readonly tripped: boolean;
}

export interface SupplyDialect {
  readonly models: RegExp;
  readonly capabilities: SupplyCapabilities;
  readonly channels?: number;
  readonly syntax?: Syntax;
  /** Rejects an instrument that is the right model but cannot be driven as it is set up. */
  check?(session: Session): Promise<void>;
  commands(channel: number, found: Found): SupplyCommands;
}

/** What the commands may depend on. `identity` is empty until the instrument has answered. */
export interface Found extends SupplyOptions {
  readonly identity: string;
}

/** From a supply that cannot measure while its output is off. */
export const UNMEASURED: Measured = { on: false, voltage: NaN, current: NaN, limited: false, tripped: false };

/** Short, because a power-down waits on it. */
const TIMEOUT = 2;

export function supplyDriver(dialect: SupplyDialect): SupplyDriver {
  const { models, capabilities, channels, syntax = SCPI } = dialect;
  return {
    kind: 'supply',
    capabilities,
    channels,
    async open(config, context) {
      const options = supplyOptions(config);
      const commandsFor = (identity: string): SupplyCommands =>
        dialect.commands(config.channel ?? 1, { ...options, identity });
      const session = await Session.open(config, context, {
        models,
        syntax,
        timeout: TIMEOUT,
        select: commandsFor('').select,
      });
      await dialect.check?.(session).catch(async (error: unknown) => {
        await session.close();
        throw error;
      });
      return new DialectSupply(session, commandsFor(session.identity));
    },
  };
}

class DialectSupply implements Supply {
  readonly identity: string;
  private readonly turns = new Turns();
  private switchedOn = false;
  /** The last that were set. */
  private limits?: { readonly voltage: number; readonly settings: readonly Setting[] };
  /** The output was found off and set to 0 V, and no voltage has been sent since. */
  private foundAtZero = false;
  private readonly watchdog?: Watchdog;
  private ceiling?: number;

  constructor(
    private readonly session: Session,
    private readonly commands: SupplyCommands,
  ) {
    this.identity = session.identity;
    if (this.isGate) openGates.add(session);
    else this.watchdog = commands.watchdog && new Watchdog(session, commands.watchdog);
  }

  describe(): Promise<SupplyModel> {
    return this.turns.take(async () => (await this.commands.describe?.(this.session)) ?? {});
  }

  setLimits({ current, voltage }: { current: number; voltage: number }): Promise<void> {
    const { session, commands } = this;
    return this.turns.take(async () => {
      if (await this.changeLiveLimits(current, Math.abs(voltage))) return;
      await this.requireVoltageSource();
      const [on, present] = await session.ask([
        flagFrom(commands.output(true).query),
        numberFrom(commands.voltage(0).query),
      ]);
      // A range or a protection below what a live output holds would drop it.
      const largest = Math.max(Math.abs(voltage), on ? Math.abs(present) : 0);
      if (Math.abs(present) > largest) await session.apply([commands.voltage(0)]);
      if (!on && commands.whileOff) await session.ensure('while off', commands.whileOff);
      const settings = await this.limitSettings(current, largest);
      await session.ensure('limits', settings);
      this.limits = { voltage: largest, settings };
      this.foundAtZero = !on && present === 0;
    });
  }

  setVoltage(volts: number): Promise<void> {
    return this.turns.take(async () => {
      if (volts === 0 && this.foundAtZero) return;
      this.foundAtZero = false;
      await this.requireVoltageSource();
      if (this.isGate && !this.limits) await this.makeRoomFor(Math.abs(volts));
      await this.session.apply([this.commands.voltage(volts)]);
    });
  }

  setOutput(on: boolean): Promise<void> {
    return this.turns.take(async () => {
      if (on) await this.requireVoltageSource({ afresh: true });
      if (on) await this.clearTrip();
      if (on) await this.commands.beforeOn?.(this.session);
      // A supply that is switched on only to measure a discharge has had no limits, and must not wait for this.
      if (on && this.limits) await this.watchdog?.arm();
      this.switchedOn = on;
      this.foundAtZero = false;
      await this.session.apply([this.commands.output(on)]);
      if (!on) await this.watchdog?.disarm();
    });
  }

  read(): Promise<SupplyReading> {
    return this.turns.take(async () => {
      const { on, voltage, current, limited, tripped } = await this.measure();
      this.watchdog?.fed();
      // Some supplies show a trip as an output that is off, and some keep the latch after they have been switched off.
      if (tripped && (on || this.switchedOn)) return { voltage, current, state: 'tripped' };
      return { voltage, current, state: !on ? 'off' : limited ? 'limited' : 'regulating' };
    });
  }

  trySettings(limits: { current: number; voltage: number }, signal: AbortSignal): Promise<string[]> {
    const { session, commands } = this;
    return this.turns.take(async () => {
      const [on] = await session.ask([flagFrom(commands.output(true).query)], { signal });
      if (on) throw session.error('its output is on, so its settings were not tried');
      const { voltageSource, whileOff = [], prepare = [] } = commands;
      const source = [...(voltageSource ? [voltageSource] : []), commands.voltage(0)];
      const limiting = await this.limitSettings(limits.current, limits.voltage);
      return refusalsAmong(session, [...source, ...whileOff, ...prepare, ...limiting, commands.output(false)], signal);
    });
  }

  close(): Promise<void> {
    return this.turns.take(() => {
      openGates.delete(this.session);
      this.watchdog?.abandon();
      return this.session.close();
    });
  }

  private get isGate(): boolean {
    return this.session.config.role === 'gate';
  }

  private async limitSettings(current: number, voltage: number): Promise<Setting[]> {
    return [await this.headroomFor(voltage), ...this.commands.limits({ current, gate: this.isGate })];
  }

  /** The limit changes from point to point, so an output that we hold is sent only what differs. */
  private async changeLiveLimits(current: number, voltage: number): Promise<boolean> {
    const { session, limits } = this;
    if (!this.switchedOn || !limits || voltage < limits.voltage) return false;
    if (!session.remembers('limits', limits.settings)) return false;
    const settings = await this.limitSettings(current, voltage);
    const changed = settings.filter((setting) => !session.remembers('limits', [setting]));
    if (changed.length > 0) await session.apply(changed);
    session.remember('limits', settings);
    this.limits = { voltage, settings };
    return true;
  }

  private async headroomFor(volts: number): Promise<Setting> {
    const { session, commands } = this;
    this.ceiling ??= commands.maxProtection ? (await session.ask([commands.maxProtection]))[0] : Infinity;
    if (volts > this.ceiling) throw session.error(`it cannot give ${formatValue(volts, 'V')} on this channel`);
    return commands.headroom(volts, Math.min(this.ceiling, 1.1 * volts + 1));
  }

  /** A gate that was found live goes to pinch-off under someone else's range or protection, which must not trip. */
  private async makeRoomFor(volts: number): Promise<void> {
    const [room] = await this.session.ask([numberFrom(this.commands.headroom(volts, volts).query)]);
    if (Math.abs(room) < 1.02 * volts) await this.session.apply([await this.headroomFor(volts)]);
  }

  /** Clearing brings back the state from before the trip, so the output is programmed off first. */
  private async clearTrip(): Promise<void> {
    const { session, commands } = this;
    if (!commands.clearTrip || !(await this.measure()).tripped) return;
    await session.apply([commands.output(false)]);
    await session.confirm([commands.output(false)], { after: commands.clearTrip });
  }

  private async measure(): Promise<Measured> {
    const { prepare = [] } = this.commands;
    if (!this.session.remembers('prepare', prepare)) await this.session.ensure('prepare', prepare);
    return this.commands.read(this.session);
  }

  /** Changing what is sourced drops the output, which may be holding a gate. */
  private async requireVoltageSource({ afresh = false } = {}): Promise<void> {
    const { session, commands } = this;
    const { voltageSource } = commands;
    if (!voltageSource) return;
    if (!afresh && session.remembers('source', [voltageSource])) return;
    const [on, source] = await session.ask([flagFrom(commands.output(true).query), textFrom(voltageSource.query)]);
    if (!voltageSource.accepts(source)) {
      if (on)
        throw session.error('its output is on and is not a voltage source; take the drain down, then switch it off');
      if (afresh && session.remembers('source', [voltageSource]))
        throw session.error('someone has made it a current source');
      await session.apply([voltageSource]);
    }
    session.remember('source', [voltageSource]);
  }
}
