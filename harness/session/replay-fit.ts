import { filter, lastValueFrom } from 'rxjs';
import { Player } from '../../drivers/replay/player.js';
import type { Archive } from '../../drivers/replay/recorded-reading.js';
import { InputError, type Problem } from '../base/errors.js';
import { DeviceFault } from '../bench/device.js';
import { allPlannedSteps, plannedSteps, type PlannedStep } from '../pipeline/planned-steps.js';
import { runPlan } from '../pipeline/run.js';
import { handlerOf } from '../roles/index.js';
import type { Plan, Step } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';
import type { StoredReferences } from '../store/stored-references.js';
import { replayBench } from './replay-bench.js';
import type { PreparedRun } from './request.js';
import { requireReferences } from './stored-references.js';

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

const lacks = (stored: StoredReferences, step: Step): boolean => !!stepTypeOf(step).stored && !stored.has(step.name);

function firstRefusal(
  player: Player,
  planned: readonly PlannedStep[],
  unit?: { serial: string; attempt: number },
): Problem[] {
  for (const { step, actions } of planned) {
    player.beginStep(step, unit);
    try {
      player.tripIfLeftBiased();
      player.powerDown();
      for (const action of actions) handlerOf(action).replay?.(action, player);
    } catch (error) {
      // A device that tripped is asked for nothing more.
      if (error instanceof DeviceFault) return [];
      if (error instanceof InputError) return error.problems.map((problem) => ({ at: step.at, ...problem }));
      throw error;
    }
  }
  return [];
}
