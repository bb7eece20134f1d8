import { defer, firstValueFrom, fromEvent, map, merge, throwError, timeout } from 'rxjs';
import { BenchError } from '../base/errors.js';
import type { Target } from '../bench/bench.js';
import { DeviceFault } from '../bench/device.js';
import type { Sweep } from '../bench/instruments.js';
import type { RawData, StepEvent } from '../records/events.js';
import { describeTarget, NOTHING_CONNECTED, targetKey } from '../records/recording.js';

/** Drivers keep their own, tighter deadlines. This one ends a call to a driver that does not. */
const LAST_RESORT_SECONDS = 300;

/** What is in the fixture and how it is driven. It lasts for one test. */
export interface BenchSetting {
  target?: Target;
  bias?: { readonly key: string; readonly name: string };
  drive?: string;
  values?: string;
  sweep?: { readonly settings: Sweep; readonly ports: number };
}

/** Gives each call to an instrument a deadline, ends it when the run is aborted, and announces what it read. */
export class CallRecorder {
  constructor(
    readonly setting: BenchSetting,
    readonly emit: (event: StepEvent) => void,
    private readonly signal: AbortSignal,
  ) {}

  async read<T>(doing: string, work: () => Promise<T>, asData: (result: T) => RawData, seconds = 0): Promise<T> {
    // Announced inside the call, so that data which arrives just as the run is aborted is still kept.
    const announced = async (): Promise<T> => {
      const result = await this.announcingFaults(work());
      this.announce(asData(result));
      return result;
    };
    const result = await this.call(doing, announced, seconds);
    this.signal.throwIfAborted();
    return result;
  }

  async announcingFaults<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      if (error instanceof DeviceFault) {
        this.announce({ kind: 'fault', message: error.message, evidence: error.evidence, reading: error.reading });
      }
      throw error;
    }
  }

  private announce(data: RawData): void {
    const { target, bias, drive, values } = this.setting;
    const circumstances = { target: target ? targetKey(target) : NOTHING_CONNECTED, bias: bias?.key, drive, values };
    const label = [target && describeTarget(target), bias?.name].filter(Boolean).join(' ');
    this.emit({ type: 'measured', data, circumstances, label });
  }

  async call<T>(doing: string, work: () => Promise<T>, extraSeconds = 0): Promise<T> {
    this.signal.throwIfAborted();
    const seconds = Math.ceil(LAST_RESORT_SECONDS + extraSeconds);
    const late = (): Error => new BenchError(`The bench did not finish ${doing} within ${seconds} s.`);
    const aborted = fromEvent(this.signal, 'abort').pipe(
      map((): never => {
        throw this.signal.reason;
      }),
    );
    // A timer holds at most 2³¹ ms.
    const first = Math.min(seconds * 1000, 2 ** 31 - 1);
    return firstValueFrom(merge(aborted, defer(work)).pipe(timeout({ first, with: () => throwError(late) })));
  }
}
