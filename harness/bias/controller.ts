import { unlessAborted } from '../base/abort.js';
import { BenchError, messageOf, type Problem } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { UnsafeBench, type BenchEvent, type BiasSource, type WatchOptions } from '../bench/bench.js';
import type { BiasPoint, BiasReading, Device } from '../bench/device.js';
import type { BiasNeeds } from '../bench/needs.js';
import { supplyProblems } from './fit.js';
import { isHazardous, NO_HAZARD, type Hazard } from './hazard.js';
import { Meter, type Meters } from './meter.js';
import { OperatingPoint } from './operating-point.js';
import { TERMINALS, type BiasPath } from './path.js';
import { isLive, PATIENCE, powerDown, type Shutdown } from './power-down.js';
import { Rails } from './rails.js';
import { endsWithin, wallClock } from './waiting.js';

/** The pause between the readings of a watch, in seconds. */
const WATCH_PAUSE = 0.025;
/** Work counts as slow after so many seconds. */
const SLOW = 0.1;
/** For so many seconds, a power-down that has failed after all its attempts is reported again, not repeated. */
const FAILURE_STANDS = 2;

export interface ControllerParts {
  readonly path?: BiasPath;
  readonly setRf: (on: boolean) => Promise<void>;
  /** Hears of each hazard before it arises, and of its end. By rejecting, it keeps anything from being switched on. */
  readonly declare: (hazard: Hazard) => Promise<void>;
  readonly emit: (event: BenchEvent) => void;
}

/** All that can energise the fixture goes through here, so that it is known to be live until it is proved safe. */
export class BiasController implements BiasSource {
  private hazard = NO_HAZARD;
  /** Fires when a power-down begins. Whatever was under way then sends nothing more. */
  private session = new AbortController();
  private powered?: { readonly rails: Rails; point?: OperatingPoint };
  private poweringDown?: Promise<void>;
  private failed?: { readonly error: unknown; readonly at: number };
  private retired?: Error;
  private meters?: Meters;
  private warnedOfZero = false;
  private warnedOfBleed = false;

  constructor(private readonly parts: ControllerParts) {}

  get live(): boolean {
    return isHazardous(this.hazard);
  }

  /**
   * Takes over the supplies in whatever state they were left, while `rfGoingOff` is under way. What is in the fixture
   * is unknown, so the gate is not moved until the drain is down.
   */
  async adopt(rfGoingOff: Promise<unknown>): Promise<void> {
    const { path, emit } = this.parts;
    if (!path) return;
    const found = await Promise.allSettled([path.gate.read(), path.drain.read()]);
    if (found.some((result) => result.status === 'fulfilled' && isLive(result.value))) {
      emit({
        type: 'notice',
        level: 'warning',
        text: 'The bench was found live, so the run begins with a power-down.',
      });
      await this.expect({ supplies: true });
      const [gate] = found;
      if (gate.status === 'fulfilled' && gate.value.state === 'regulating') await endsWithin(PATIENCE, rfGoingOff);
      await this.makeSafe();
    }
    const unread = found.find((result) => result.status === 'rejected');
    if (unread) throw unread.reason;
  }

  /** Why the supplies that answered cannot serve a point. It changes nothing. */
  async problemsWith(device: Device, point: BiasPoint, needs: BiasNeeds): Promise<Problem[]> {
    return supplyProblems(await this.knownMeters(), device, point, needs);
  }

  apply(device: Device, point: BiasPoint, signal: AbortSignal, needs: BiasNeeds = {}): Promise<BiasReading> {
    return this.guarded(signal, async (session) => {
      const meters = await this.knownMeters();
      if (this.hazard.rf) await this.setRf(false);
      session.throwIfAborted();
      if (!this.powered) {
        const onReading = (reading: BiasReading): void => this.parts.emit({ type: 'reading', reading });
        this.powered = { rails: new Rails(this.path, meters, device, session, onReading) };
        await this.expect({ supplies: true, pinchOff: device.pinchOff });
        session.throwIfAborted();
      }
      const { powered } = this;
      if (JSON.stringify(device) !== JSON.stringify(powered.rails.device)) {
        throw new BenchError(`${powered.rails.device.part} is still powered, so other ratings cannot be applied.`);
      }
      powered.point ??= await OperatingPoint.powerUp(powered.rails, point, needs);
      this.warnOfZero(meters);
      const reading = await powered.point.moveTo(point, needs);
      this.warnOfBleed(powered.rails.bleed, reading.vds);
      return reading;
    });
  }

  read(signal: AbortSignal): Promise<BiasReading> {
    return this.guarded(signal, () => this.biased().point.read());
  }

  swept(signal: AbortSignal): Promise<BiasReading> {
    return this.guarded(signal, () => Promise.resolve(this.biased().point.swept()));
  }

  watch<T>(
    work: (signal: AbortSignal) => Promise<T>,
    signal: AbortSignal,
    { onlyIfSlow }: WatchOptions = {},
  ): Promise<T> {
    return this.guarded(signal, async (session) => {
      const { point } = this.biased();
      await point.followDrive();
      const working = work(session);
      if (onlyIfSlow && (await endsWithin(SLOW, working))) return working;
      const watching = async (): Promise<void> => {
        while (!(await endsWithin(WATCH_PAUSE, working))) await point.watch();
      };
      const [result] = await Promise.all([working, watching()]);
      // Only a reading that starts after the work has ended covers all of it.
      if (!onlyIfSlow) await point.watch(true);
      return result;
    });
  }

  creditRf(watts: number): void {
    if (this.powered && this.hazard.rf) this.powered.rails.addedRf = watts;
  }

  async setRf(on: boolean): Promise<void> {
    const { signal } = this.session;
    if (on) {
      if (this.poweringDown) throw new BenchError('RF cannot be switched on during a power-down.');
      await this.expect({ rf: true });
      signal.throwIfAborted();
      this.powered?.point?.setRf(true);
    }
    await this.parts.setRf(on);
    if (!on) this.powered?.point?.setRf(false);
    this.creditRf(0);
    // This also asks whether RF was cut off behind our back, which would have spoilt what was measured.
    if (!on) await this.expect({ rf: false });
  }

  makeSafe(): Promise<void> {
    return this.stop(new BenchError('The bench was powered down.'));
  }

  /** Makes the bench safe for good: from now on, whatever would energise it rejects with `reason`. */
  retire(reason: Error): Promise<void> {
    this.retired ??= reason;
    return this.stop(reason);
  }

  /** Whatever ends `action` early, the bench is safe before the caller hears of it. */
  private async guarded<T>(signal: AbortSignal, action: (session: AbortSignal) => Promise<T>): Promise<T> {
    const { session } = this;
    const abort = (): void => session.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      await this.poweringDown;
      session.signal.throwIfAborted();
      if (this.retired) throw this.retired;
      return await unlessAborted(action(session.signal), session.signal);
    } catch (error) {
      await (session === this.session ? this.stop(error) : this.poweringDown)?.catch((failure: unknown) => {
        // The first error says more, unless it would let the lot go on, or hide that the fixture is dangerous.
        if (failure instanceof UnsafeBench || !(error instanceof BenchError || signal.aborted)) throw failure;
      });
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }

  private stop(reason: unknown): Promise<void> {
    const { session, powered } = this;
    this.session = new AbortController();
    this.powered = undefined;
    this.poweringDown ??= this.powerDown(powered?.rails.gate.inDoubt === false ? 'rf-and-gate' : 'nothing').finally(
      () => (this.poweringDown = undefined),
    );
    session.abort(reason);
    return this.poweringDown;
  }

  private async powerDown(drainWaitsFor: Shutdown['drainWaitsFor']): Promise<void> {
    if (!this.live) return;
    if (this.failed && wallClock.now() - this.failed.at < FAILURE_STANDS) throw this.failed.error;
    const { path, setRf, declare, emit } = this.parts;
    const { rf, supplies, pinchOff } = this.hazard;
    try {
      const rfOff = rf ? () => setRf(false) : undefined;
      await powerDown({ supplies: supplies ? path : undefined, rfOff, pinchOff, drainWaitsFor });
    } catch (error) {
      this.failed = { error, at: wallClock.now() };
      this.retired ??= error as Error;
      emit({ type: 'notice', level: 'danger', text: messageOf(error) });
      throw error;
    }
    this.hazard = NO_HAZARD;
    emit({ type: 'live', live: false });
    await declare(NO_HAZARD).catch(() => undefined);
  }

  private async expect(change: Partial<Hazard>): Promise<void> {
    if (this.retired) throw this.retired;
    const before = this.live;
    this.hazard = { ...this.hazard, ...change };
    if (this.live !== before) this.parts.emit({ type: 'live', live: this.live });
    await this.parts.declare(this.hazard);
  }

  private get path(): BiasPath {
    if (!this.parts.path) throw new BenchError('The bench has no gate and drain supplies.');
    return this.parts.path;
  }

  private async knownMeters(): Promise<Meters> {
    if (this.meters) return this.meters;
    const { path } = this;
    const [gate, drain] = await Promise.all(
      TERMINALS.map(async (terminal) => {
        const model = await path[terminal].describe?.();
        return new Meter(terminal, { ...model, ...path.feeds[terminal].traits });
      }),
    );
    return (this.meters ??= { gate, drain });
  }

  private warnOfZero(meters: Meters): void {
    const astray = Object.values(meters).find(
      (meter) => Math.abs(meter.zero) > (meter.model.offset ?? Infinity) + meter.floor(),
    );
    if (!astray || this.warnedOfZero) return;
    this.warnedOfZero = true;
    const [zero, offset] = [astray.zero, astray.model.offset!].map((value) => formatValue(value, 'A', 3));
    const text =
      `The ${astray.terminal} supply reads ${zero} with nothing flowing, which is beyond its offset of ${offset}. ` +
      'That is taken off its readings, but the supply may need calibrating.';
    this.parts.emit({ type: 'notice', level: 'warning', text });
  }

  private warnOfBleed(siemens: number, vds: number): void {
    if (siemens === 0 || this.warnedOfBleed) return;
    this.warnedOfBleed = true;
    const text =
      `With the part pinched off, the drain takes ${formatValue(siemens * vds, 'A', 3)} at ${formatValue(vds, 'V', 3)}, ` +
      `as a resistor of ${formatValue(1 / siemens, 'ohm', 3)} would. That current is not counted at an Idq. ` +
      'If the fixture has no bleed resistor, the part leaks.';
    this.parts.emit({ type: 'notice', level: 'warning', text });
  }

  private biased(): { rails: Rails; point: OperatingPoint } {
    if (!this.powered?.point) throw new BenchError('No bias is applied.');
    return { rails: this.powered.rails, point: this.powered.point };
  }
}
