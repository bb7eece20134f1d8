import { formatDuration } from '../../base/duration.js';
import { formatBand, formatValue, plural } from '../../base/format.js';
import { printable } from '../../base/safe-text.js';
import type { BiasPoint } from '../../bench/device.js';
import { describeCheck } from '../../checks/describe.js';
import { estimatedSeconds, type Action } from '../../pipeline/actions.js';
import { plannedSteps, type PlannedStep } from '../../pipeline/planned-steps.js';
import { setupTest } from '../../pipeline/test.js';
import { describeTarget } from '../../records/recording.js';
import type { PreparedRun } from '../../session/prepare.js';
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
    for (const line of tabulate(withoutRepeats(actions).map((action) => [action.kind, describe(action)])))
      console.log(`    ${line}`);
  }
}

/** Of a run of readings, or of the points of DC curves, the first and the last say enough. */
function withoutRepeats(actions: readonly Action[]): Action[] {
  const isReading = (action?: Action): boolean =>
    action?.kind === 'waves' || action?.kind === 'power' || (action?.kind === 'bias' && action.unlessStopped === true);
  return actions.filter(
    (action, index) => !(isReading(action) && isReading(actions[index - 1]) && isReading(actions[index + 1])),
  );
}

function describe(action: Action): string {
  switch (action.kind) {
    case 'connect':
      return describeTarget(action.target);
    case 'prompt':
      return action.text;
    case 'bias':
      return describeBias(action.point);
    case 'sweep': {
      const { frequencies, power } = action.sweep;
      return `${formatBand(frequencies[0], frequencies.at(-1)!)}, ${plural(frequencies.length, 'point')}, ${power} dBm`;
    }
    case 'waves': {
      const { frequency, level, sourcePort } = action.drive;
      const source = sourcePort === null ? 'the source off' : `${formatValue(level, 'dBm')} at port ${sourcePort + 1}`;
      return `${formatValue(frequency, 'Hz')}, ${source}${action.unlessStopped ? ', unless the drive has stopped' : ''}`;
    }
    case 'power':
      return formatValue(action.frequency, 'Hz');
    case 'upload':
      return 'the calibration, to the analyser';
    case 'check':
      return `${action.subject}: ${describeCheck(action.check)}`;
  }
}

function describeBias(point: BiasPoint): string {
  const gate = point.kind === 'vgs' ? `vgs ${formatValue(point.vgs, 'V')}` : `idq ${formatValue(point.idq, 'A')}`;
  const values = `${gate}, vds ${formatValue(point.vds, 'V')}`;
  return point.name.includes(formatValue(point.vds, 'V')) ? point.name : `${point.name}: ${values}`;
}

const secondsOf = (planned: readonly PlannedStep[]): number =>
  planned.flatMap(({ actions }) => actions).reduce((sum, action) => sum + estimatedSeconds(action), 0);
