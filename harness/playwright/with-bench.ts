import type { TestInfo, TestType } from '@playwright/test';
import { tidyName } from '../base/names.js';
import type { BiasReading } from '../bench/device.js';
import type { CheckOutcome } from '../checks/check.js';
import { describeCheck, describeOutcome } from '../checks/describe.js';
import type { Network } from '../rf/network.js';
import { requireArguments } from './arguments.js';
import { play, withRun, type AnyTest } from './fixtures.js';
import type { Link } from './link.js';
import { requestOf, type BenchOptions } from './options.js';
import { countAssertions, JUDGED_NOTHING, UnitInCode } from './unit-in-code.js';
import { checkOf, type BiasRequest, type CheckRequest, type SetRequest } from './vetting.js';

/** The bench, for one test. It is powered down when the test ends, however it ends. */
export interface Bench {
  /** Puts a unit into the fixture. Everything else acts on it. */
  connect(serial: string): Promise<void>;
  /** Powers up in order. The device is watched for as long as it stays biased. */
  bias(point: BiasRequest): Promise<BiasReading>;
  /** A sweep corrected with one of the sequence's calibrations. It is NaN wherever it cannot be trusted. */
  sweep(calibration: string): Promise<Network>;
  /** Powers down, sets an auxiliary value and waits until it is there. The next unit starts from the setup's setting. */
  set(setting: SetRequest): Promise<void>;
  /** Reads an auxiliary value, such as `plate.temperature`. */
  read(of: string): Promise<number>;
  /** Judges the latest reading and sweep as a sequence would, in SI units, and throws if the check fails. */
  check(check: CheckRequest): Promise<CheckOutcome>;
  powerDown(): Promise<void>;
}

/** Adds the fixture `bench`. The sequence gives the device's ratings, and its setup runs once, before the first test. */
export function withBench<Tests extends object, Workers extends object>(
  base: TestType<Tests, Workers>,
  options: BenchOptions,
): TestType<Tests & { bench: Bench }, Workers> {
  requireArguments('withBench', options);
  const request = {
    ...requestOf(options),
    units: 'open',
    scripted: true,
    attended: options.ask !== undefined,
  } as const;
  const test = withRun(base, request, options);
  const extended = test.extend<{ bench: Bench }>({
    bench: async ({ refplaneRun: { host } }, use, info) => {
      const testInCode = new TestInCode(test, host, info);
      await use(testInCode.bench);
      await testInCode.end();
    },
  });
  return extended as unknown as TestType<Tests & { bench: Bench }, Workers>;
}

class TestInCode {
  /** Its own flag, because by the time that a body which timed out goes on, the next test may hold the bench. */
  private isOpen = true;
  private unanswered = 0;
  private unit?: UnitInCode;
  /** Of the first unit that failed. The test fails with it, even if its body caught the error. */
  private failure?: Error;
  private readonly assertions: () => number;

  constructor(
    private readonly test: AnyTest,
    private readonly host: Link['host'],
    private readonly info: TestInfo,
  ) {
    this.assertions = countAssertions(info);
  }

  readonly bench: Bench = {
    connect: async (typed) => {
      requireArguments('bench.connect', { serial: typed });
      const serial = tidyName(typed);
      await this.order(`Connect ${serial}`, async () => {
        await this.release(1);
        await this.host.connect(serial, `${this.info.titlePath.join(' > ')}: ${serial}`);
        this.unit = new UnitInCode(this.info, this.assertions);
      });
    },
    bias: async (point) => {
      requireArguments('bench.bias', point);
      return this.measure(`Bias ${JSON.stringify(point)}`, () => this.host.bias(point));
    },
    sweep: (calibration) => this.measure(`Sweep with ${calibration}`, () => this.host.sweep(calibration)),
    set: async (setting) => {
      requireArguments('bench.set', setting);
      return this.order(`Set ${setting.of} to ${setting.to}`, () => this.host.set(setting));
    },
    read: async (of) => {
      requireArguments('bench.read', { of });
      return this.measure(`Read ${of}`, () => this.host.read(of));
    },
    check: async (request) => {
      requireArguments('bench.check', request);
      return this.order(describeCheck(checkOf(request)), async () => {
        const outcome = await this.host.check(request);
        this.unit?.checked();
        if (outcome.verdict === 'pass') return outcome;
        throw new Error(`${describeCheck(outcome.check)}: ${describeOutcome(outcome)}`);
      });
    },
    powerDown: () => this.order('Power down', () => this.host.powerDown()),
  };

  async end(): Promise<void> {
    this.isOpen = false;
    const isIdle = !this.unit && this.assertions() === 0;
    await this.release(0);
    if (this.info.status !== 'passed') return;
    if (this.failure || isIdle) throw this.failure ?? new Error(`The test is no pass: ${JUDGED_NOTHING}.`);
  }

  /** Ends the present unit's test. `awaited` is the number of orders that may rightly be under way. */
  private async release(awaited: number): Promise<void> {
    const finished = await this.host.release(this.unit?.failure(this.unanswered > awaited));
    // Playwright has shown the test's own error already.
    if (!finished || (finished.test.verdict === 'fail' && this.info.errors.length > 0)) return;
    const error = await play(this.test, finished);
    if (error && finished.test.verdict !== 'fail') throw error;
    this.failure ??= error;
  }

  private async measure<T>(title: string, work: () => Promise<T>): Promise<T> {
    const result = await this.order(title, work);
    this.unit?.measured();
    return result;
  }

  private async order<T>(title: string, work: () => Promise<T>): Promise<T> {
    if (!this.isOpen) throw new Error('The test has ended.');
    this.unanswered++;
    return this.test.step(title, work).finally(() => this.unanswered--);
  }
}
