import { formatValue } from '../../base/format.js';
import { solvedFixture } from '../../calibration/planes/fixture.js';
import { echoesOf, launchesOf, type LaunchEchoes } from '../../calibration/planes/launch-figures.js';
import type { Check, CheckOutcome } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import type { LineFigure, Series } from '../../records/figure.js';
import { peakOf } from '../../rf/time/response.js';
import type { StepContext } from '../common/context.js';
import { derivedFigure } from '../common/derived-figure.js';
import { report, worstOf } from '../common/judging.js';
import { findingsOf, type Finding, type Solved } from './findings.js';
import type { CalibrateStep } from './plan.js';

const isOfLaunch = ({ of }: Pick<Check, 'of'>): boolean => of.startsWith('launch');

/** Judges what the calibration is about to hide. */
export function judgeFixture(step: CalibrateStep, context: StepContext, made: Omit<Solved, 'launches'>): void {
  const { calibration, firstTier } = made;
  const { trusted } = calibration;
  const { checks = [] } = step;
  const launches = launchesOf(checks.some(isOfLaunch) ? solvedFixture(calibration, firstTier) : {});
  const solved = { ...made, launches };
  const outcomes = checks.map((check) => {
    const findings = findingsOf(check.of, solved);
    const traces = findings.map((finding) => ({ ...finding, label: finding.of ?? '' }));
    const figure = derivedFigure(check, traces, trusted);
    if (figure) context.emit({ type: 'figure', figure });
    const outcome = worstOutcome(check, findings, trusted);
    report(context, { step: step.name, subject: context.unit?.serial ?? step.name }, outcome);
    return outcome;
  });
  const failed = outcomes.filter((outcome) => outcome.verdict === 'fail' && isOfLaunch(outcome));
  if (failed.length > 0) showInTime(step, context, solved, failed);
}

/** One result for the check, so that a lot has one reading of it from each fixture. A failure says where it lies. */
function worstOutcome(check: Check, findings: readonly Finding[], trusted: Uint8Array): CheckOutcome {
  if (findings.length === 0) return judge(check, [{ derived: {} }]);
  const judged = findings.map((finding) => ({
    finding,
    outcome: judge(check, [{ trusted, derived: { [check.of]: finding } }]),
  }));
  const failed = judged.filter(({ outcome }) => outcome.verdict === 'fail');
  const { finding, outcome } = worstOf(judged);
  const places = failed.flatMap((each) => (each.outcome.reason === undefined && each.finding.of) || []);
  return {
    ...outcome,
    ...(finding.port !== undefined && { port: finding.port + 1 }),
    ...(places.length > 0 && outcome.reason === undefined && { where: places.join(' and ') }),
  };
}

function showInTime(step: CalibrateStep, context: StepContext, solved: Solved, failed: readonly CheckOutcome[]): void {
  const views = [...solved.launches].flatMap(([port, launch]) => {
    const echoes = echoesOf(launch, solved.calibration.trusted);
    return echoes ? { ...echoes, port: port + 1, ...peakOf(echoes.response) } : [];
  });
  if (views.length === 0) {
    const text = 'The launches cannot be shown in the time domain, which needs a dense, evenly spaced sweep.';
    return context.emit({ type: 'note', note: { level: 'info', text } });
  }
  context.emit({ type: 'figure', figure: echoFigure(step, views) });
  // An echo explains a mismatch, but not a launch that is only too lossy or too long.
  const mismatched = failed.filter(({ of, where }) => of.endsWith('.return_loss') && where !== undefined);
  for (const view of views.filter(({ port }) => mismatched.some(({ where }) => where!.includes(`port ${port}`)))) {
    const when = `${formatValue(Math.max(0, view.time), 's', 3)} into its round trip of ${formatValue(view.roundTrip, 's', 3)}`;
    const text = `The launch at port ${view.port} has its largest echo, ${view.size.toFixed(3)}, ${when}: ${placeOf(view)}.`;
    context.emit({ type: 'note', note: { level: 'diagnosis', text } });
  }
}

type View = LaunchEchoes & { readonly port: number; readonly time: number; readonly size: number };

function placeOf({ time, roundTrip, resolution }: View): string {
  if (roundTrip < resolution) return 'the sweep is too narrow to tell the connector from the board';
  if (time < roundTrip / 4) return 'look at the connector and its joint to the board';
  return time < (3 * roundTrip) / 4
    ? 'look at the board'
    : 'look at the board where it meets the insert, and the clamp';
}

function echoFigure({ name }: CalibrateStep, views: readonly View[]): LineFigure {
  const top = Math.max(...views.map(({ size }) => size));
  const guide = (label: string, x: number): Series => ({ label, style: 'guide', x: [x, x], y: [0, top] });
  const largest = views.find(({ size }) => size === top)!;
  return {
    kind: 'lines',
    title: `${name}: each launch in the time domain, from its cable`,
    captions: [`The connector is at 0 s. The resolution is ${formatValue(largest.resolution, 's', 3)}.`],
    x: { label: 'Round trip from the cable end', units: 's' },
    y: { label: 'Reflection', units: '' },
    series: [
      ...views.map(({ port, response }) => ({
        label: `port ${port}`,
        x: [...response.times],
        y: [...response.values],
      })),
      guide('connector', 0),
      guide('reference plane', largest.roundTrip),
    ],
    marks: [{ x: largest.time, y: top, label: `port ${largest.port}: ${top.toFixed(3)}` }],
  };
}
