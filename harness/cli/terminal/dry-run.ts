import { formatDuration } from '../../base/duration.js';
import { plural } from '../../base/format.js';
import { printable } from '../../base/safe-text.js';
import { plannedSteps, type PlannedStep } from '../../pipeline/planned-steps.js';
import { setupTest } from '../../pipeline/test.js';
import type { Action } from '../../roles/actions.js';
import { handlerOf } from '../../roles/index.js';
import type { PreparedRun } from '../../session/request.js';
import { paint, tabulate } from './style.js';

export function printDryRun({ plan, units, partial }: PreparedRun): void {
  const setup = plannedSteps(plan);
  const unit = plannedSteps(plan, 'the unit');
  console.log(
    `${paint('bold', printable(plan.name))}: a dry run${partial ? ' of the chosen steps' : ''}. Nothing is touched.`,
  );
  printSteps('Setup, once', setup);
  printSteps('Each unit', unit);

  const count = units === 'open' ? 0 : units.length;
  const times = [
    setup.length > 0 && `${formatDuration(secondsOf(setup))} for the setup`,
    unit.length > 0 && `${formatDuration(secondsOf(unit))} a unit`,
    count > 0 && `${formatDuration(secondsOf(setup) + count * secondsOf(unit))} in all for ${plural(count, 'unit')}`,
  ];
  console.log(`\nEstimated time, without making the connections: ${times.filter(Boolean).join(', ')}.`);
}

function printSteps(title: string, planned: readonly PlannedStep[]): void {
  if (planned.length > 0) console.log(`\n${paint('bold', title)}`);
  for (const { step, actions } of planned) {
    console.log(`  ${printable(setupTest(step).title)} (line ${step.at.line})`);
    for (const line of tabulate(
      withoutRepeats(actions).map((action) => [action.kind, handlerOf(action).describe(action)]),
    ))
      console.log(`    ${line}`);
  }
}

/** Of a run of readings, or of the points of DC curves, the first and the last say enough. */
function withoutRepeats(actions: readonly Action[]): Action[] {
  const isReading = (action?: Action): boolean => (action && handlerOf(action).repeats?.(action)) ?? false;
  return actions.filter(
    (action, index) => !(isReading(action) && isReading(actions[index - 1]) && isReading(actions[index + 1])),
  );
}

const secondsOf = (planned: readonly PlannedStep[]): number =>
  planned
    .flatMap(({ actions }) => actions)
    .reduce((sum, action) => sum + (handlerOf(action).seconds?.(action) ?? 0), 0);
