import { InputError, type SourceLocation } from '../base/errors.js';
import { loadPlan } from '../loading/sequence.js';
import { selectSteps } from '../pipeline/select.js';
import { setupTest, unitTest } from '../pipeline/test.js';
import { wasJudged } from '../records/attempts.js';
import { holdsRun } from '../records/read.js';
import { readAttempts } from '../records/result.js';
import { declareAt } from '../runner/playwright/steps.js';
import type { Plan, Step } from '../sequence/plan.js';
import type { RunRequest } from '../session/request.js';
import { requireArguments } from './arguments.js';
import { NO_RETRY, play, withRun, type AnyTest } from './fixtures.js';
import type { Finished } from './hosted-run.js';
import type { Link } from './link.js';
import { requestOf, type SequenceOptions } from './options.js';

interface SequenceTest {
  readonly title: string;
  readonly at: SourceLocation;
  readonly steps: readonly Step[];
  readonly run: (link: Link) => Promise<Finished>;
}

/** Declares each setup step and each unit of a sequence as a test, at its line of the YAML. It touches no instrument. */
export function registerSequence(base: AnyTest, options: SequenceOptions): void {
  requireArguments('registerSequence', options);
  const request = requestOf(options);
  const plan = chosenPlan(request);
  const units = unitsOf(request, plan);
  const test = withRun(base, { ...request, units, scripted: false, attended: options.ask !== undefined }, options);
  const tests = testsOf(plan, units);

  const declareTests = (): void => {
    // The harness has its own deadlines, and an operator has none.
    test.describe.configure({ mode: 'default', timeout: 0, retries: 0 });
    for (const [index, { title, at, steps, run }] of tests.entries()) {
      const body = async ({ refplaneRun }: { refplaneRun: Link }): Promise<void> => {
        const { project, annotations } = test.info();
        if (project.retries > 0) annotations.push({ type: 'no retries', description: NO_RETRY });
        const finished = await run(refplaneRun);
        const trouble = index === tests.length - 1 ? await refplaneRun.host.conclude() : undefined;
        const failure = await play(test, finished);
        if (failure || trouble) throw failure ?? new Error(trouble);
      };
      const tag = [...new Set(steps.flatMap(({ tags }) => tags))].map(
        (each) => `@${each.replace(/^@/, '').replace(/\s+/g, '-')}`,
      );
      declareAt<[string, { tag: string[] }, typeof body]>(at, test, title, { tag }, body);
    }
  };
  // Playwright chooses by file among the places of tests and their groups, and the tests stand in the YAML.
  declareAt<[string, () => void]>(callerOf(registerSequence), test.describe, titleOf(options, plan), declareTests);
}

function chosenPlan({ sequence, variables, steps = [], tags = [] }: RunRequest): Plan {
  const whole = loadPlan(sequence, { variables });
  return steps.length + tags.length > 0 ? selectSteps(whole, { steps, tags }) : whole;
}

function unitsOf({ units, bench = '' }: RunRequest, plan: Plan): readonly string[] {
  if (plan.unit.length === 0) return [];
  if (units !== 'open' && units.length > 0) return units;
  const replayed = holdsRun(bench) ? readAttempts(bench).all().filter(wasJudged) : [];
  const serials = replayed.flatMap(({ serial }) => serial ?? []);
  if (serials.length > 0) return serials;
  const remedy = "Give them as an option, such as serials: ['A1'] or serials: 'lot.csv'.";
  throw new InputError({ at: plan.unitAt, cause: 'The sequence has unit steps, but no serial numbers.', remedy });
}

function testsOf(plan: Plan, serials: readonly string[]): SequenceTest[] {
  const setup = plan.setup.map((step, index): SequenceTest => {
    return { ...setupTest(step), steps: [step], run: (link) => link.host.setupStep(index) };
  });
  const seen = new Map<string, number>();
  const units = serials.map((serial): SequenceTest => {
    const retest = seen.get(serial) ?? 0;
    seen.set(serial, retest + 1);
    const { title, at } = unitTest(plan, serial);
    const run = (link: Link): Promise<Finished> => link.host.unit(serial, retest);
    return { title: retest > 0 ? `${title}, retest ${retest}` : title, at, steps: plan.unit, run };
  });
  return [...setup, ...units];
}

/** A run that sets a reference compares nothing with it, so its title must not read as a check's. */
function titleOf({ title, setBaseline, setGolden, steps = [], tags = [] }: SequenceOptions, { name }: Plan): string {
  const remarks = [
    setBaseline && 'setting the baseline',
    setGolden && 'setting the golden reference',
    steps.length + tags.length > 0 && `only ${[...steps, ...tags].join(' and ')}`,
  ];
  return [title ?? name, ...remarks.filter(Boolean)].join(', ');
}

/** As the engine sees it, since Playwright applies the source map itself. */
function callerOf(callee: (...args: never[]) => unknown): SourceLocation {
  const before = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  const trace: { stack?: NodeJS.CallSite[] } = {};
  Error.prepareStackTrace = (_, sites) => sites;
  try {
    Error.captureStackTrace(trace, callee);
    const site = trace.stack?.find((each) => each.getFileName());
    return { file: site?.getFileName() ?? '', line: site?.getLineNumber() ?? 1 };
  } finally {
    Object.defineProperty(Error, 'prepareStackTrace', before ?? { value: undefined });
  }
}
