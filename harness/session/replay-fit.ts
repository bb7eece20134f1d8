import { isDeepStrictEqual } from 'node:util';
import { filter, lastValueFrom } from 'rxjs';
import type { FolderArchive } from '../../drivers/replay/folder-archive.js';
import type { Player } from '../../drivers/replay/player.js';
import type { Archive } from '../../drivers/replay/recorded-reading.js';
import { InputError, type Problem } from '../base/errors.js';
import { DeviceFault } from '../bench/device.js';
import { compareConditions, describeDifferences, describeUncompared } from '../conditions/compare.js';
import { fixtureCondition, recordedConditions, runConditions } from '../conditions/table.js';
import { conditionsOfSteps } from '../pipeline/conditions.js';
import { allPlannedSteps, plannedSteps, type PlannedStep } from '../pipeline/planned-steps.js';
import { runPlan } from '../pipeline/run.js';
import { changedInput } from '../records/create.js';
import { handlerOf } from '../roles/index.js';
import type { Plan, Step } from '../sequence/plan.js';
import { stepTypeOf } from '../steps/index.js';
import type { StoredReferences } from '../store/stored-references.js';
import { playerFor, replayBench } from './replay-bench.js';
import type { PreparedRun } from './request.js';
import { requireReferences } from './stored-references.js';

const MOST_PROBLEMS = 10;

/** What the plan would ask of a replay that was never recorded. */
export function replayProblems(plan: Plan, archive: Archive, serials: readonly string[]): Problem[] {
  const player = playerFor(plan, archive);
  // Whether such a run now gets further depends on its data.
  if (archive.stoppedAfter) return firstRefusal(player, plannedSteps(plan).slice(0, archive.stoppedAfter));
  const attempts = new Map<string, number>();
  const problems = firstRefusal(player, plannedSteps(plan));
  // How far a unit gets then depends on its data.
  for (const serial of plan.stopOnFailure ? [] : serials) {
    if (problems.length >= MOST_PROBLEMS) break;
    const attempt = (attempts.get(serial) ?? 0) + 1;
    attempts.set(serial, attempt);
    const found = firstRefusal(player, plannedSteps(plan, serial), { serial, attempt });
    problems.push(...found.filter(({ cause }) => !problems.some((each) => each.cause === cause)));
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
  const mayStop =
    plan.stopOnFailure ||
    allPlannedSteps(plan).some(({ actions }) => actions.some((action) => 'unlessStopped' in action));
  if (!archive.stoppedAfter && !mayStop && !plan.setup.some((step) => lacks(stored, step))) return;

  const player = playerFor(plan, archive);
  const options = { units: units === 'open' ? [] : units, signal: new AbortController().signal, stored };
  const begun = runPlan(plan, replayBench(player), options).pipe(filter((event) => event.type === 'step-started'));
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
      // A step that may do nothing at all is tried out instead.
      if (actions.every(({ unlessStopped }) => unlessStopped)) continue;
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

/** Refuses to put another fixture's name on a recorded run, and says what its record cannot vouch for. */
export function replayCaveats(
  { plan, request }: Pick<PreparedRun, 'plan' | 'request'>,
  { header, path }: FolderArchive,
): string[] {
  const wanted = { fixture: request.fixture === undefined ? undefined : fixtureCondition(request.fixture) };
  const comparison = compareConditions('replay', runConditions(header), wanted);
  if (header.fixture !== undefined && comparison.differences.length > 0) {
    throw new InputError({
      at: { file: path },
      cause: `This run cannot be replayed so: ${describeDifferences(comparison)}.`,
      remedy: 'Leave --fixture out.',
    });
  }
  const isOwn =
    isDeepStrictEqual({ ...header.sequence.variables }, { ...plan.variables }) &&
    !changedInput(path, header, plan.sources);
  const [first] = plan.unit;
  if (isOwn || !first) return [];
  const caveat = describeUncompared(
    compareConditions('replay', recordedConditions(header, header.steps?.[0].name ?? ''), {
      dwell: conditionsOfSteps(plan).get(first.name)!.dwell,
    }),
  );
  return caveat
    ? [`The record of ${path} ${caveat}. Check that the sequence still has the one that it was run with.`]
    : [];
}
