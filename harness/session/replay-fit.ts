import { filter, lastValueFrom } from 'rxjs';
import { replayBench } from '../../drivers/replay/bench.js';
import { Player } from '../../drivers/replay/player.js';
import type { Archive } from '../../drivers/replay/recorded-reading.js';
import { InputError, type Problem } from '../base/errors.js';
import { DeviceFault } from '../bench/device.js';
import { requestFor } from '../bench/drive.js';
import type { Action } from '../pipeline/actions.js';
import { plannedSteps, allPlannedSteps, type PlannedStep } from '../pipeline/planned-steps.js';
import type { StoredReferences } from '../pipeline/stored-references.js';
import { runPlan } from '../pipeline/run.js';
import type { Plan, Step } from '../sequence/plan.js';
import { requireReferences } from './stored-references.js';
import type { PreparedRun } from './prepare.js';

const MOST_PROBLEMS = 10;

/** What the plan would ask of a replay that was never recorded. */
export function replayProblems(plan: Plan, archive: Archive, serials: readonly string[]): Problem[] {
  const player = new Player(archive);
  // Whether such a run now gets further depends on its data.
  if (archive.stoppedAfter) return firstRefusal(player, plannedSteps(plan).slice(0, archive.stoppedAfter));
  const attempts = new Map<string, number>();
  const problems = firstRefusal(player, plannedSteps(plan));
  for (const serial of serials) {
    if (problems.length >= MOST_PROBLEMS) break;
    const attempt = (attempts.get(serial) ?? 0) + 1;
    attempts.set(serial, attempt);
    problems.push(...firstRefusal(player, plannedSteps(plan, serial), { serial, attempt }));
  }
  return problems;
}

/**
 * The data decides how far a drive or a curve goes, and whether a setup that failed now passes. Such a replay is first
 * tried out, with nothing written.
 */
export async function tryReplay(run: PreparedRun, archive: Archive): Promise<void> {
  const { plan, units } = run;
  const stored = requireReferences(run);
  const mayStop = allPlannedSteps(plan).some(({ actions }) => actions.some((action) => 'unlessStopped' in action));
  if (!archive.stoppedAfter && !mayStop && !plan.setup.some((step) => lacks(stored, step))) return;

  const player = new Player(archive);
  const options = { units: units === 'open' ? [] : units, signal: new AbortController().signal, stored };
  const begun = runPlan(plan, replayBench(archive, player), options).pipe(
    filter((event) => event.type === 'step-started'),
  );
  const last = await lastValueFrom(begun, { defaultValue: undefined });
  if (!last) return;
  const { step } = last;
  if (player.refusal) throw new InputError({ at: step.at, ...player.refusal });
  if (!lacks(stored, step)) return;
  throw new InputError({
    at: step.at,
    cause: `The replay ${archive.path} holds nothing stored for the ${step.type} step "${step.name}".`,
    remedy: 'A replay has only what the recorded run took from the store.',
  });
}

function lacks({ baselines, calibrations, references }: StoredReferences, { type, name }: Step): boolean {
  if (type === 'drift') return !baselines.has(name);
  if (type === 'golden') return !references.has(name);
  return type === 'recall' && !calibrations.has(name);
}

function firstRefusal(
  player: Player,
  planned: readonly PlannedStep[],
  unit?: { serial: string; attempt: number },
): Problem[] {
  for (const { step, actions } of planned) {
    player.beginStep(step, unit);
    try {
      player.setUpAnalyser();
      player.powerDown();
      for (const action of actions) rehearse(player, action);
    } catch (error) {
      // A device that tripped is asked for nothing more.
      if (error instanceof DeviceFault) return [];
      if (error instanceof InputError) return error.problems.map((problem) => ({ at: step.at, ...problem }));
      throw error;
    }
  }
  return [];
}

function rehearse(player: Player, action: Action): void {
  if (action.kind === 'connect') {
    player.powerDown();
    player.connect(action.target);
  } else if (action.kind === 'bias') {
    if (!action.unlessStopped || player.holds(action.point)) player.applyBias(action.point);
  } else if (action.kind === 'waves') {
    if (!action.unlessStopped) player.waves(requestFor(action.drive, player.archive.powerPath));
  } else if (action.kind === 'sweep') player.sweep(action.sweep);
  else if (action.kind === 'power') player.power(action.frequency);
}
