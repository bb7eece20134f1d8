import { InputError, messageOf, type Problem } from '../base/errors.js';
import { DeviceFault, type BiasPoint, type BiasReading } from '../bench/device.js';
import type { BiasNeeds } from '../bench/needs.js';
import type { CheckOutcome, Observation } from '../checks/check.js';
import { judge } from '../checks/judge.js';
import type { Network } from '../rf/network.js';
import { isValueName } from '../sequence/parts/auxiliary-value.js';
import { calibrationSteps, type CalibrationStep } from '../sequence/plan.js';
import { needsAt, sweptAt } from '../steps/common/biasing.js';
import { knownCalibration, type StepContext } from '../steps/common/context.js';
import { failure, report } from '../steps/common/judging.js';
import { ensureConnected, settleAt, takeSweep, watched, whyInvalid } from '../steps/common/measuring.js';
import { correctSweep } from '../steps/common/observing.js';
import { Mailbox } from './mailbox.js';
import type { ScriptedBench } from './scripted-run.js';
import { checkOf, vetBias, vetCheck, type BiasRequest, type CheckRequest, type SetRequest } from './vetting.js';

type Order = (context: StepContext) => Promise<void>;

/**
 * One test's hold on one unit. It runs inside the pipeline, so all that it measures is recorded and the device is
 * watched between its orders. Once it has ended it takes no more, however long the test's body runs on.
 */
export class Lease {
  private readonly orders = new Mailbox<Order>();
  private readonly revoked = new AbortController();
  private readonly unanswered = new Set<(error: unknown) => void>();
  private observation: Observation = {};
  private testFailure?: string;
  private point?: BiasPoint;
  /** That of the latest sweep. */
  private calibration?: CalibrationStep;

  constructor(
    private readonly serial: string,
    private readonly title: string,
    private readonly bench: ScriptedBench,
  ) {}

  async script(context: StepContext): Promise<void> {
    const { signal: revoked } = this.revoked;
    // Ending the lease also cuts short the order that is under way.
    const leased = { ...context, signal: AbortSignal.any([context.signal, revoked]) };
    try {
      await ensureConnected(context, { kind: 'device', serial: this.serial });
      for (;;) {
        await watched(leased, (signal) => this.orders.filled(signal));
        await (
          await this.orders.take(leased.signal)
        )(leased);
      }
    } catch (error) {
      if (error !== revoked.reason) throw this.revoke(error);
    }
    const outcome =
      this.testFailure === undefined
        ? { ...failure('test', ''), verdict: 'pass' as const, reason: undefined }
        : failure('test', this.testFailure);
    report(context, { step: this.title, subject: this.serial }, outcome);
  }

  /** With the reason, if the test failed. */
  end(testFailure: string | undefined): void {
    if (this.revoked.signal.aborted) return;
    this.testFailure = testFailure;
    this.revoke(
      new Error(
        `The test has ended${testFailure ? ` (${testFailure})` : ''}, so the bench takes no more orders from it.`,
      ),
    );
  }

  ready(): Promise<void> {
    return this.order(() => undefined);
  }

  bias({ dwell = 0, ...values }: BiasRequest): Promise<BiasReading> {
    return this.measurement(async (context) => {
      const point = vetBias(values, context.plan.device);
      await this.bench.requireFitFor(context, point);
      const reading = await settleAt(context, point, dwell, needsOf(context, point));
      this.point = point;
      this.observation = { bias: point.name, terminals: reading, invalid: whyInvalid(reading) };
      context.emit({ type: 'observed', subject: this.serial, observation: this.observation, checks: [], reading });
      return reading;
    });
  }

  sweep(calibration: string): Promise<Network> {
    return this.measurement(async (context) => {
      const made = calibrationSteps(context.plan).find(({ name }) => name === calibration);
      if (!made) refuse(`The sequence makes no calibration called "${calibration}".`, 'Name one of its setup.');
      const raw = await takeSweep(context, made.sweep, made.ports);
      this.calibration = made;
      const corrected = correctSweep(
        context,
        calibration,
        [],
        { raw },
        knownCalibration(context, calibration).residuals,
      );
      const reading = this.point && (await sweptAt(context, this.point, needsOf(context, this.point)));
      const invalid = corrected.observation.invalid ?? whyInvalid(reading);
      const observation = { ...corrected.observation, bias: this.point?.name, terminals: reading, invalid };
      this.observation = observation;
      context.emit({ type: 'observed', ...corrected, subject: this.serial, observation, checks: [], reading });
      return onlyTrusted(corrected.observation.network, this.observation);
    });
  }

  set(request: SetRequest): Promise<void> {
    return this.order(async (context) => {
      warnOf(context, await this.bench.set(context, request));
      [this.observation, this.point] = [{}, undefined];
    });
  }

  read(of: string): Promise<number> {
    return this.order(async (context) => (await this.bench.read(context, of)).value);
  }

  check(request: CheckRequest): Promise<CheckOutcome> {
    return this.order(async (context) => {
      const { of } = request;
      const read = isValueName(of) ? await this.bench.read(context, of) : undefined;
      const observation = read ? { ...this.observation, values: { [of]: read.value } } : this.observation;
      warnOf(
        context,
        vetCheck(request, read?.units, { plan: context.plan, observation, calibration: this.calibration }),
      );
      const outcome = judge(checkOf(request, read?.units), [observation]);
      report(context, { step: this.title, subject: this.serial }, outcome);
      return outcome;
    });
  }

  powerDown(): Promise<void> {
    return this.order((context) => {
      [this.observation, this.point] = [{}, undefined];
      return context.bench.makeSafe();
    });
  }

  /** Its result holds only at the auxiliary settings that are meant to be in force. */
  private measurement<T>(work: (context: StepContext) => Promise<T>): Promise<T> {
    return this.order(async (context) => {
      const result = await work(context);
      await this.bench.requireHeld(context);
      return result;
    });
  }

  /** Bad input fails the order alone. Anything else ends the lease. */
  private order<T>(work: (context: StepContext) => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.revoked.signal.throwIfAborted();
      this.unanswered.add(reject);
      this.orders.put(async (context) => {
        try {
          resolve(await work(context));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          reject(error);
        }
        this.unanswered.delete(reject);
      });
    });
  }

  private revoke(reason: unknown): unknown {
    const told =
      reason instanceof DeviceFault ? new Error(`The device was powered down: ${messageOf(reason)}`) : reason;
    this.revoked.abort(told);
    for (const reject of this.unanswered) reject(told);
    return reason;
  }
}

/** Code may sweep with any calibration, so the one with the most power counts. */
function needsOf({ plan }: StepContext, point: BiasPoint): BiasNeeds {
  const strongest = calibrationSteps(plan).toSorted((a, b) => b.sweep.power - a.sweep.power);
  return needsAt(point, [], strongest.at(0));
}

/** Code that reads the numbers itself must not find a passing one where a check would fail. */
function onlyTrusted(network: Network, { trusted, invalid }: Observation): Network {
  const stride = 2 * network.ports ** 2;
  return {
    ...network,
    s: network.s.map((value, index) => (!invalid && trusted?.[Math.floor(index / stride)] ? value : NaN)),
  };
}

function warnOf({ emit }: StepContext, warnings: readonly Problem[]): void {
  for (const { cause, remedy } of warnings)
    emit({ type: 'note', note: { level: 'warning', text: `${cause} ${remedy}` } });
}

function refuse(cause: string, remedy: string): never {
  throw new InputError({ cause, remedy });
}
