// `refplane/playwright`. It imports nothing from Playwright: a project hands in its own `test`, whatever its version.
import { resolve } from 'node:path';
import type { TestInfo, TestType } from '@playwright/test';
import { Evidence } from '../../reports/outline/evidence.js';
import { outlineTest } from '../../reports/outline/outline.js';
import { stampOf } from '../../reports/provenance.js';
import { InputError } from '../base/errors.js';
import type { BiasReading } from '../bench/device.js';
import type { Check, CheckOutcome } from '../checks/check.js';
import { describeCheck, describeOutcome } from '../checks/describe.js';
import { loadPlan } from '../loading/sequence.js';
import { setupTest, unitTest } from '../pipeline/test.js';
import { readHeader } from '../records/read.js';
import type { LotDetails } from '../records/record.js';
import type { Network } from '../rf/network.js';
import { declareAt, failureOf, playSteps } from '../runner/playwright/steps.js';
import type { Question } from '../steps/common/context.js';
import { requireArguments } from './arguments.js';
import type { Finished, HostedRequest } from './hosted-run.js';
import type { BiasRequest } from './lease.js';
import { openLink, type Link } from './link.js';

/** As the flags of `refplane run`. Paths start from the folder in which Playwright is run. */
export interface BenchOptions extends LotDetails {
  readonly sequence: string;
  readonly bench: string;
  readonly store?: string;
  readonly variables?: Readonly<Record<string, string>>;
  readonly faults?: readonly string[];
  /** Also make refplane's own Allure report in the run folder. */
  readonly report?: boolean;
  /** Puts a question to whoever is at the bench, and resolves when it is done, with one of its choices if it has any. */
  readonly ask?: (question: Question) => Promise<string | void>;
}

/** The bench, for one test. It is powered down when the test ends, however it ends. */
export interface Bench {
  /** Puts a unit into the fixture. Everything else acts on it. */
  connect(serial: string): Promise<void>;
  /** Powers up in order. The device is watched for as long as it stays biased. */
  bias(point: BiasRequest): Promise<BiasReading>;
  /** A sweep corrected with one of the sequence's calibrations. It is NaN wherever it cannot be trusted. */
  sweep(calibration: string): Promise<Network>;
  /** Judges the latest reading and sweep as a sequence would, in SI units, and throws if the check fails. */
  check(check: Pick<Check, 'of' | 'min' | 'max' | 'from' | 'to' | 'guardBand' | 'bin'>): Promise<CheckOutcome>;
  powerDown(): Promise<void>;
}

type AnyTest = TestType<object, object>;

/** Declares each setup step and each unit of a sequence as a test, at its line of the YAML. */
export function registerSequence(
  base: AnyTest,
  options: BenchOptions & { readonly serials?: readonly string[] },
): void {
  requireArguments('registerSequence', options);
  const plan = loadPlan(options.sequence, { variables: options.variables });
  const { serials = [], ...rest } = options;
  if (plan.unit.length > 0 && serials.length === 0) {
    const remedy = "Give them as an option, such as serials: ['A1'].";
    throw new InputError({ at: plan.unitAt, cause: 'The sequence has unit steps, but no serial numbers.', remedy });
  }
  const request = requestOf(rest, serials, false);
  const test = withLink(base, request, options);
  const repeats = (index: number): number =>
    serials.slice(0, index).filter((serial) => serial === serials[index]).length;
  const tests = [
    ...plan.setup.map((step, index) => ({ ...setupTest(step), run: (link: Link) => link.host.setupStep(index) })),
    ...(plan.unit.length > 0 ? serials : []).map((serial, index) => {
      const { title, at } = unitTest(plan, serial);
      return {
        title: repeats(index) > 0 ? `${title}, retest ${repeats(index)}` : title,
        at,
        run: (link: Link) => link.host.unit(serial),
      };
    }),
  ];

  test.describe(plan.name, () => {
    // The harness has its own deadlines, and an operator has none.
    test.describe.configure({ mode: 'default', timeout: 0 });
    for (const [index, { title, at, run }] of tests.entries()) {
      const body = async ({ refplaneRun }: { refplaneRun: Link }): Promise<void> => {
        const finished = await run(refplaneRun);
        const outcome = index === tests.length - 1 ? await refplaneRun.host.conclude() : undefined;
        await play(test, finished);
        if (outcome?.ending.error) throw new Error(outcome.ending.error);
      };
      declareAt<[string, typeof body]>(at, test, title, body);
    }
  });
}

/** Adds the fixture `bench`. The sequence gives the device's ratings, and its setup runs once, before the first test. */
export function withBench<Tests extends object, Workers extends object>(
  base: TestType<Tests, Workers>,
  options: BenchOptions,
): TestType<Tests & { bench: Bench }, Workers> {
  requireArguments('withBench', options);
  const test = withLink(base, requestOf(options, 'open', true), options);
  const extended = test.extend<{ bench: Bench }>({
    bench: async ({ refplaneRun: { host } }, use, info) => {
      // Its own flag, because by the time that a body which timed out goes on, the next test may hold the bench.
      let open = true;
      const whileOpen = <T>(title: string, order: () => Promise<T>): Promise<T> =>
        open ? test.step(title, order) : Promise.reject(new Error('The test has ended.'));
      await use({
        connect: (serial) =>
          whileOpen(`Connect ${serial}`, async () => {
            requireArguments('bench.connect', { serial });
            await conclude(test, await host.release());
            await host.connect(serial, `${info.titlePath.join(' > ')}: ${serial}`);
          }),
        bias: async (point) => {
          requireArguments('bench.bias', point);
          return whileOpen(`Bias ${JSON.stringify(point)}`, () => host.bias(point));
        },
        sweep: (calibration) => whileOpen(`Sweep with ${calibration}`, () => host.sweep(calibration)),
        check: async (check) => {
          requireArguments('bench.check', check);
          return whileOpen(describeCheck(check), async () => passed(await host.check(check)));
        },
        powerDown: () => whileOpen('Power down', () => host.powerDown()),
      });
      open = false;
      await conclude(test, await host.release(failureIn(info)));
    },
  });
  return extended as unknown as TestType<Tests & { bench: Bench }, Workers>;
}

function requestOf(
  { ask, store, ...options }: BenchOptions,
  units: HostedRequest['units'],
  scripted: boolean,
): HostedRequest {
  return { report: false, ...options, store: store && resolve(store), units, scripted, attended: ask !== undefined };
}

function withLink(
  base: AnyTest,
  request: HostedRequest,
  { ask }: BenchOptions,
): TestType<{ refplaneRun: Link }, object> {
  return base.extend<{ refplaneRun: Link }, { refplaneLink: Link }>({
    refplaneLink: [
      // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
      async ({}, use) => {
        const link = await openLink();
        await use(link);
        await link.close();
      },
      { scope: 'worker', timeout: 0, box: true },
    ],
    refplaneRun: [
      async ({ refplaneLink: link }, use, info) => {
        link.operator = ask;
        await link.host.open(request);
        await use(link);
        link.restarting =
          info.status !== info.expectedStatus && info.status !== 'skipped' && info.status !== 'interrupted';
        await link.host.release(failureIn(info));
      },
      { timeout: 0, box: true },
    ],
  });
}

function failureIn({ status, error }: TestInfo): string | undefined {
  return status === 'passed'
    ? undefined
    : `the test ${status === 'timedOut' ? 'timed out' : status}${error?.message ? `: ${error.message.split('\n')[0]}` : ''}`;
}

function passed(outcome: CheckOutcome): CheckOutcome {
  if (outcome.verdict === 'pass') return outcome;
  throw new Error(`${describeCheck(outcome.check)}: ${describeOutcome(outcome)}`);
}

/** A test fails with its unit's record, even if its body caught the error. */
async function conclude(test: AnyTest, finished: Finished | undefined): Promise<void> {
  if (finished && (finished.test.verdict !== 'fail' || test.info().status === 'passed')) await play(test, finished);
}

async function play(test: AnyTest, { folder, test: record }: Finished): Promise<void> {
  const stamp = stampOf(readHeader(folder));
  test.info().annotations.push({ type: 'run folder', description: folder }, ...(stamp ? [{ type: stamp }] : []));
  const outline = outlineTest(record, new Evidence(folder, stamp));
  await playSteps(test, outline);
  const failure = failureOf(outline);
  if (failure) throw failure;
}
