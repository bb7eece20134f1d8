import { resolve } from 'node:path';
import { DRIVERS } from '../../drivers/catalogue.js';
import { fileArchive } from '../../drivers/replay/file-archive.js';
import { folderArchive } from '../../drivers/replay/folder-archive.js';
import { parseFaults } from '../../drivers/simulator/faults.js';
import { resourceKey } from '../../drivers/transports/resource.js';
import { InputError, type Problem } from '../base/errors.js';
import { plural } from '../base/format.js';
import { parseDatabaseUrl } from '../history/database/address.js';
import { loadBench } from '../loading/bench.js';
import { expiredKits, kitsOf } from '../loading/expiry.js';
import { loadPlan } from '../loading/sequence.js';
import { selectSteps } from '../pipeline/select.js';
import { wasJudged } from '../records/attempts.js';
import { readPlannedUnits } from '../records/read.js';
import { serialProblem } from '../sequence/parts/lot-rules.js';
import type { Plan } from '../sequence/plan.js';
import { benchProblems, simulatorProblems } from './bench-fit.js';
import { replayCaveats, replayProblems, tryReplay } from './replay-fit.js';
import { DEFAULT_STORE, withTidyNames, type ChosenBench, type PreparedRun, type RunRequest } from './request.js';

/** With `dryRun`, a request need not name its units, nor the bench. */
export async function prepareRun(asked: RunRequest, { dryRun = false } = {}): Promise<PreparedRun> {
  const request = withTidyNames(asked);
  if (request.database) parseDatabaseUrl(request.database);
  const whole = loadPlan(request.sequence, { variables: request.variables });
  const { steps = [], tags = [] } = request;
  const plan = steps.length + tags.length > 0 ? selectSteps(whole, { steps, tags }) : whole;
  const bench = chooseBench(request.bench ?? (dryRun ? 'simulator' : undefined), plan);
  const warnings: (Problem | string)[] = [...plan.warnings];
  const units = chooseUnits(request, plan, bench, warnings);

  if (bench.kind === 'replay' && bench.run) warnings.push(...replayCaveats({ plan, request }, bench.run));

  const problems = flagProblems(request, bench);
  if (plan.unit.length > 0 && units.length === 0 && !request.resume && !dryRun) {
    const remedy = 'Add --serial SN for each unit, --serials FILE for a list, or --scan for a barcode scanner.';
    problems.push({ at: plan.unitAt, cause: 'The sequence has unit steps, but no serial number was given.', remedy });
  }
  const severalUnits = units === 'open' || units.length > 1;
  problems.push(...[...new Set(units === 'open' ? [] : units)].flatMap((serial) => serialProblem(plan, serial) ?? []));
  if (bench.kind !== 'replay') problems.push(...expiredKits(kitsOf(plan, units === 'open' ? [] : units), new Date()));
  if (bench.kind === 'live') problems.push(...(await benchProblems(plan, bench, severalUnits)));
  if (bench.kind === 'simulator') {
    // A dry run with no bench is about the sequence alone.
    const anyValues = dryRun && request.bench === undefined;
    problems.push(...(await simulatorProblems(plan, severalUnits, { anyValues })));
  }
  if (bench.kind === 'replay') problems.push(...replayProblems(plan, bench.archive, units === 'open' ? [] : units));
  if (problems.length > 0) throw new InputError(problems);

  const partial = plan.setup.length + plan.unit.length < whole.setup.length + whole.unit.length;
  const run = { request, plan, bench, units, partial, warnings, store: resolve(request.store ?? DEFAULT_STORE) };
  if (bench.kind === 'replay' && bench.run) await tryReplay(run, bench.archive);
  return run;
}

function chooseBench(name: string | undefined, plan: Plan): ChosenBench {
  if (name === undefined && !plan.shipped) {
    const remedy =
      'Add --bench with a bench file or an earlier run folder, or --bench simulator to try the sequence out.';
    throw new InputError({ at: { file: plan.file }, cause: 'No bench was given.', remedy });
  }
  const description = loadBench(name ?? 'simulator', DRIVERS, { resourceKey });
  if (description.kind === 'replay-file') return { kind: 'replay', archive: fileArchive(description) };
  if (description.kind !== 'run-folder') return description;
  const run = folderArchive(description.folder);
  return { kind: 'replay', archive: run, run };
}

function chooseUnits(
  { units }: RunRequest,
  plan: Plan,
  bench: ChosenBench,
  warnings: (Problem | string)[],
): PreparedRun['units'] {
  if (plan.unit.length === 0) {
    if (units !== 'open' && units.length > 0)
      warnings.push('There are no unit steps, so the serial numbers are not used.');
    return [];
  }
  if (units === 'open' || units.length > 0 || bench.kind !== 'replay' || !bench.run) return units;
  if (bench.run.stoppedAfter) return readPlannedUnits(bench.run.path);
  const recorded = bench.run.tests.filter(({ kind }) => kind === 'unit');
  const unfinished = recorded.filter((test) => !wasJudged(test) && !test.superseded).length;
  if (unfinished > 0) warnings.push(`The replay leaves out ${plural(unfinished, 'unit')} that the run did not finish.`);
  return recorded.filter(wasJudged).map(({ serial }) => serial!);
}

function flagProblems({ faults = [], realtime, seed, byHand }: RunRequest, bench: ChosenBench): Problem[] {
  if (byHand && bench.kind !== 'simulator' && !(bench.kind === 'live' && bench.connections === 'simulator')) {
    return [
      {
        cause: '--by-hand applies only to the simulator.',
        remedy: 'A bench file says "connections: operator" instead.',
      },
    ];
  }
  if (bench.kind !== 'simulator' && (faults.length > 0 || realtime || seed !== undefined)) {
    const remedy = 'Leave them out, or use --bench simulator. For a served simulator, give them to `refplane sim`.';
    return [{ cause: '--fault, --realtime and --seed apply only to the simulator.', remedy }];
  }
  parseFaults(faults);
  return [];
}
