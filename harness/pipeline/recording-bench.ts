import { defer, firstValueFrom, fromEvent, map, merge, throwError, timeout } from 'rxjs';
import { BenchError } from '../base/errors.js';
import type { Bench, BiasSource, Connector, Target } from '../bench/bench.js';
import { DeviceFault } from '../bench/device.js';
import type { Analyser, PowerMeter, Sweep } from '../bench/instruments.js';
import { biasKey, describeTarget, driveKey, targetKey } from '../records/recording.js';
import { sweepSeconds } from './actions.js';
import type { RawData, StepEvent } from './events.js';

/** Drivers keep their own, tighter deadlines. This one ends a call to a driver that does not. */
const LAST_RESORT_SECONDS = 300;

/** What is in the fixture and how it is driven. It lasts for one test. */
export interface BenchSetting {
  target?: Target;
  bias?: { readonly key: string; readonly name: string };
  drive?: string;
  sweep?: { readonly settings: Sweep; readonly ports: number };
}

/**
 * The bench as a step sees it. Every call ends at once when the run is aborted and has a deadline, and every result is
 * announced before it is returned. So no step can judge what was not recorded, and any step can be replayed.
 */
export function recordingBench(
  bench: Bench,
  setting: BenchSetting,
  emit: (event: StepEvent) => void,
  signal: AbortSignal,
): Bench {
  const announcer = new Announcer(setting, emit, signal);
  return {
    identity: bench.identity,
    clock: bench.clock,
    events: bench.events,
    limits: bench.limits,
    powerPath: bench.powerPath,
    connector: announcer.connector(bench.connector),
    analyser: bench.analyser && announcer.analyser(bench.analyser),
    bias: bench.bias && announcer.bias(bench.bias),
    powerMeter: bench.powerMeter && announcer.powerMeter(bench.powerMeter),
    makeSafe: () => {
      setting.bias = setting.drive = undefined;
      return bench.makeSafe();
    },
    close: () => bench.close(),
  };
}

class Announcer {
  constructor(
    private readonly setting: BenchSetting,
    private readonly emit: (event: StepEvent) => void,
    private readonly signal: AbortSignal,
  ) {}

  connector(connector: Connector): Connector {
    return {
      needsOperator: (target) => connector.needsOperator(target),
      connect: async (target, signal) => {
        await this.call('making a connection', () => connector.connect(target, signal));
        this.setting.target = target;
      },
    };
  }

  analyser(analyser: Analyser): Analyser {
    const { setting } = this;
    const sweeping = <T>(work: () => Promise<T>, asData: (result: T, sweep: Sweep) => RawData): Promise<T> => {
      const { settings, ports } = setting.sweep!;
      return this.read('sweeping', work, (result) => asData(result, settings), 10 * sweepSeconds(settings, ports));
    };
    return {
      identity: analyser.identity,
      close: () => analyser.close(),
      configure: async (settings, ports, signal) => {
        await this.call('setting up the analyser', () => analyser.configure(settings, ports, signal));
        setting.sweep = { settings, ports };
      },
      setRf: (on) => {
        if (!on) setting.drive = undefined;
        return this.call('switching RF', () => analyser.setRf(on));
      },
      sweep: (signal) =>
        sweeping(
          () => analyser.sweep(signal),
          (network, sweep) => ({ kind: 'sweep', network, sweep }),
        ),
      switchTerms:
        analyser.switchTerms &&
        ((signal) =>
          sweeping(
            () => analyser.switchTerms!(signal),
            (terms, sweep) => ({ kind: 'switch-terms', terms, sweep }),
          )),
      waves:
        analyser.waves &&
        ((request, signal) => {
          setting.drive = driveKey(request);
          return this.read(
            'reading the receivers',
            () => analyser.waves!(request, signal),
            (waves) => ({ kind: 'waves', waves }),
          );
        }),
      loadCalibration:
        analyser.loadCalibration &&
        ((name, terms) => this.call('storing the calibration', () => analyser.loadCalibration!(name, terms))),
    };
  }

  bias(bias: BiasSource): BiasSource {
    return {
      apply: (device, point, signal) => {
        this.setting.bias = { key: biasKey(point), name: point.name };
        this.emit({ type: 'biasing', point });
        return this.read(
          'biasing',
          () => bias.apply(device, point, signal),
          (reading) => ({ kind: 'bias', reading }),
        );
      },
      read: (signal) =>
        this.read(
          'reading the supplies',
          () => bias.read(signal),
          (reading) => ({ kind: 'reading', reading }),
        ),
      watch: (work, signal, options) => this.announcingFaults(bias.watch(work, signal, options)),
      creditRf: bias.creditRf?.bind(bias),
    };
  }

  powerMeter(meter: PowerMeter): PowerMeter {
    return {
      identity: meter.identity,
      close: () => meter.close(),
      zero: () => this.call('zeroing the power meter', () => meter.zero()),
      measure: (frequency, signal) =>
        this.read(
          'reading the power meter',
          () => meter.measure(frequency, signal),
          (watts) => ({ kind: 'power', frequency, watts }),
        ),
    };
  }

  private async read<T>(
    doing: string,
    work: () => Promise<T>,
    asData: (result: T) => RawData,
    seconds = 0,
  ): Promise<T> {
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

  private async announcingFaults<T>(work: Promise<T>): Promise<T> {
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
    const { target, bias, drive } = this.setting;
    const circumstances = { target: target ? targetKey(target) : 'nothing', bias: bias?.key, drive };
    const label = [target && describeTarget(target), bias?.name].filter(Boolean).join(' ');
    this.emit({ type: 'measured', data, circumstances, label });
  }

  private async call<T>(doing: string, work: () => Promise<T>, extraSeconds = 0): Promise<T> {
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
