import { unlessAborted } from '../base/abort.js';
import { BenchError, messageOf } from '../base/errors.js';
import { UnsafeBench, type BenchEvent, type BiasSource, type WatchOptions } from '../bench/bench.js';
import type { BiasPoint, BiasReading, Device } from '../bench/device.js';
import { isHazardous, NO_HAZARD, type Hazard } from './hazard.js';
import { OperatingPoint } from './operating-point.js';
import type { BiasPath } from './path.js';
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

  apply(device: Device, point: BiasPoint, signal: AbortSignal): Promise<BiasReading> {
    return this.guarded(signal, async (session) => {
      const { path, emit } = this.parts;
      if (!path) throw new BenchError('The bench has no gate and drain supplies.');
      if (this.hazard.rf) await this.setRf(false);
      session.throwIfAborted();
      if (!this.powered) {
        this.powered = { rails: new Rails(path, device, session, (reading) => emit({ type: 'reading', reading })) };
        await this.expect({ supplies: true, pinchOff: device.pinchOff });
        session.throwIfAborted();
      }
      const { powered } = this;
      if (JSON.stringify(device) !== JSON.stringify(powered.rails.device)) {
        throw new BenchError(`${powered.rails.device.part} is still powered, so other ratings cannot be applied.`);
      }
      powered.point ??= await OperatingPoint.powerUp(powered.rails);
      return powered.point.moveTo(point);
    });
  }

  read(signal: AbortSignal): Promise<BiasReading> {
    return this.guarded(signal, () => this.biased().point.read());
  }

  watch<T>(
    work: (signal: AbortSignal) => Promise<T>,
    signal: AbortSignal,
    { onlyIfSlow }: WatchOptions = {},
  ): Promise<T> {
    return this.guarded(signal, async (session) => {
      const { rails } = this.biased();
      const working = work(session);
      if (onlyIfSlow && (await endsWithin(SLOW, working))) return working;
      const watching = async (): Promise<void> => {
        while (!(await endsWithin(WATCH_PAUSE, working))) await rails.read();
      };
      const [result] = await Promise.all([working, watching()]);
      // Only a reading that starts after the work has ended covers all of it.
      if (!onlyIfSlow) await rails.read();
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
    }
    await this.parts.setRf(on);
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
    this.poweringDown ??= this.powerDown(powered?.rails.gateInDoubt === false ? 'rf-and-gate' : 'nothing').finally(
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

  private biased(): { rails: Rails; point: OperatingPoint } {
    if (!this.powered?.point) throw new BenchError('No bias is applied.');
    return { rails: this.powered.rails, point: this.powered.point };
  }
}
