import { InputError, messageOf, type Problem } from '../base/errors.js';
import { DeviceFault, type BiasPoint, type BiasReading, type Device } from '../bench/device.js';
import type { CheckOutcome, Observation } from '../checks/check.js';
import { judge } from '../checks/judge.js';
import type { Network } from '../rf/network.js';
import { isValueName } from '../sequence/parts/auxiliary-value.js';
import { calibrationSteps, type CalibrationStep } from '../sequence/plan.js';
import { knownCalibration, type StepContext } from '../steps/common/context.js';
import { failure, report } from '../steps/common/judging.js';
import { ensureConnected, settleAt, takeSweep, watched, whyInvalid } from '../steps/common/measuring.js';
import { correctSweep } from '../steps/common/observing.js';
import { Mailbox } from './mailbox.js';
import type { ScriptValues } from './scripted-run.js';
import { checkOf, vetCheck, type CheckRequest, type SetRequest } from './vetting.js';

const DEFAULT_TOLERANCE = 0.02;

/** In volts and amperes. `tolerance` is a fraction of `idq`; `dwell` is the wait in seconds before the reading. */
export type BiasRequest = { readonly vds: number; readonly dwell?: number } & (
  { readonly vgs: number } | { readonly idq: number; readonly tolerance?: number }
);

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
  /** That of the latest sweep. */
  private calibration?: CalibrationStep;

  constructor(
    private readonly serial: string,
    private readonly title: string,
    private readonly values: ScriptValues,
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
      const point = pointOf(values, context.plan.device);
      const reading = await settleAt(context, point, dwell);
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
      this.observation = { ...this.observation, ...corrected.observation };
      context.emit({ type: 'observed', ...corrected, subject: this.serial, observation: this.observation, checks: [] });
      return onlyTrusted(corrected.observation.network, this.observation);
    });
  }

  set(request: SetRequest): Promise<void> {
    return this.order(async (context) => {
      warnOf(context, await this.values.set(context, request));
      this.observation = {};
    });
  }

  read(of: string): Promise<number> {
    return this.order(async (context) => (await this.values.read(context, of)).value);
  }

  check(request: CheckRequest): Promise<CheckOutcome> {
    return this.order(async (context) => {
      const { of } = request;
      const read = isValueName(of) ? await this.values.read(context, of) : undefined;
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
      this.observation = {};
      return context.bench.makeSafe();
    });
  }

  /** Its result holds only at the auxiliary settings that are meant to be in force. */
  private measurement<T>(work: (context: StepContext) => Promise<T>): Promise<T> {
    return this.order(async (context) => {
      this.values.requireKnown(context);
      const result = await work(context);
      await this.values.requireHeld(context);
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

function pointOf(values: BiasRequest, device: Device | undefined): BiasPoint {
  if (!device) refuse('The sequence describes no device.', 'Add "device" to it, with its pinch_off and ratings.');
  const { vds } = values;
  const { vgsMin, vgsMax, id, dissipation } = device.ratings;
  const point: BiasPoint =
    'vgs' in values
      ? { kind: 'vgs', name: `vgs ${values.vgs} V, vds ${vds} V`, vds, vgs: values.vgs }
      : {
          kind: 'idq',
          name: `idq ${values.idq} A, vds ${vds} V`,
          vds,
          idq: values.idq,
          tolerance: values.tolerance ?? DEFAULT_TOLERANCE,
        };
  const gateIsRated =
    point.kind === 'idq'
      ? point.idq > 0 && point.idq < id && point.idq * vds <= dissipation && point.tolerance > 0 && point.tolerance < 1
      : point.vgs >= vgsMin && point.vgs <= vgsMax;
  if (gateIsRated && vds >= 0 && vds <= device.ratings.vds) return point;
  return refuse(
    `${point.name} is beyond the ratings of ${device.part}.`,
    'Give volts and amperes, within the ratings.',
  );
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
