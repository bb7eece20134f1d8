import type { Bench } from '../bench/bench.js';
import { standardsIn } from '../kit/connection.js';
import type { Plan, Step } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';
import { runTest, setupTest, type RunScope } from './test.js';

const STOP = 'stop';

/**
 * Runs the setup, each step as a test. A failure stops the run, unless the operator has a standard measured again.
 * A resumed run takes its calibration sweeps from `recorded`, and verifies afresh.
 */
export function runSetup(run: RunScope, recorded?: Bench): Promise<void> {
  // Units that were already judged rest on the recorded calibrations, so those may not change.
  const mayCalibrate =
    run.bench.identity.source !== 'replay' && !run.attempts.all().some(({ kind }) => kind === 'unit');
  const restorable = run.plan.setup.filter(
    (step) =>
      stepTypeOf(step).restoredOnResume &&
      !isTakenFromStore(run, step) &&
      run.attempts.lastAt(setupTest(step))?.verdict === 'pass',
  );
  if (recorded && !mayCalibrate) for (const { name } of restorable) run.state.restored.add(name);
  if (run.state.restored.size > 0 && !run.plan.setup.some((step) => stepTypeOf(step).proves)) {
    const text = 'The calibration is the one that this run began with, and no step shows that it still holds.';
    run.emit({ type: 'notice', level: 'warning', text });
  }
  const benchFor = ({ name }: Step): Bench => (run.state.restored.has(name) ? recorded! : run.bench);
  return runSteps(run, run.plan.setup, benchFor, mayCalibrate);
}

const isTakenFromStore = ({ stored }: RunScope, { name }: Step): boolean => typeof stored.get(name) === 'object';

export const verificationsOf = ({ setup }: Plan): Step[] => setup.filter((step) => stepTypeOf(step).isVerification);

/** Connects and checks the verification standards again, in the middle of a lot. */
export function verifyAgain(run: RunScope): Promise<void> {
  run.state.sweeps.forget(() => true);
  return runSteps(run, verificationsOf(run.plan), () => run.bench, false);
}

async function runSteps(
  run: RunScope,
  steps: readonly Step[],
  benchFor: (step: Step) => Bench,
  mayCalibrate: boolean,
): Promise<void> {
  for (const step of steps) {
    if (run.stopped) return;
    const { verdict, title } = await runTest(run, setupTest(step), [step], { bench: benchFor(step) });
    if (verdict !== 'fail') continue;
    const again = await stepsToRepeat(run, step, repeatableStandards(run, step, mayCalibrate));
    if (again.length === 0) run.stopped = { verdict: 'fail', error: `The setup failed at "${title}".` };
    await runSteps(run, again, benchFor, mayCalibrate);
  }
}

const standardsOf = (step: Step): string[] => stepTypeOf(step).standards?.(step).flatMap(standardsIn) ?? [];

const stepsUpTo = ({ setup }: Plan, last: Step): Step[] => setup.slice(0, setup.indexOf(last) + 1);

/** Once units rest on a calibration, only a standard that took no part in one may be measured again. */
function repeatableStandards({ plan, bench }: RunScope, failed: Step, mayCalibrate: boolean): Set<string> {
  if (mayCalibrate) return new Set(stepsUpTo(plan, failed).flatMap(standardsOf));
  if (bench.identity.source === 'replay' || !stepTypeOf(failed).isVerification) return new Set();
  const taken = plan.setup.filter((step) => !stepTypeOf(step).isVerification).flatMap(standardsOf);
  return new Set(standardsOf(failed).filter((name) => !taken.includes(name)));
}

/** Asks which of `used` to measure again, and gives the steps that this changes, up to the failed one. */
async function stepsToRepeat(run: RunScope, failed: Step, used: ReadonlySet<string>): Promise<Step[]> {
  const done = stepsUpTo(run.plan, failed);
  if (!run.operator || used.size === 0) return [];
  const suspects = run.state.suspects.filter((name) => used.has(name));
  const together = suspects.length > 1 ? [suspects.join(' and ')] : [];
  const choices = [...new Set([STOP, ...together, ...suspects, ...used])];
  const advice = suspects.length > 0 ? ` The diagnosis points at ${suspects.join(' and ')}.` : '';
  const answer = await run.operator.ask(
    { text: `"${failed.name}" failed.${advice} Measure a standard again?`, choices },
    run.signal,
  );
  const doubted = together.includes(answer) ? suspects : [answer].filter((name) => used.has(name));
  if (doubted.length === 0) return [];

  run.state.sweeps.forget((connection) => doubted.some((name) => connection.includes(name)));
  const remade = new Set<string>();
  return done.filter((step) => {
    const type = stepTypeOf(step);
    const changed =
      standardsOf(step).some((name) => doubted.includes(name)) || type.uses(step).some((name) => remade.has(name));
    if (changed) for (const name of type.makes?.(step) ?? []) remade.add(name);
    return changed || step === failed;
  });
}
