import type { Source } from '../../bench/bench.js';
import { provedBy, wasJudged } from '../../records/attempts.js';
import type { RunHeader } from '../../records/record.js';
import type { Proof, Proofs } from '../../statistics/lot/holds.js';
import { orderIn } from '../database/packed.js';
import type { Database, StepOutline } from '../database/schema.js';

/** The verifications, golden units and drift checks of one source, in any lot. None are read unless one has failed. */
export async function findProofs(database: Database, source: Source): Promise<Proofs> {
  const setup = database
    .selectFrom('tests')
    .innerJoin('runs', 'runs.id', 'tests.run_id')
    .where('serial', 'is', null)
    .where('source', '=', source);
  const failed = await setup.select('position').where('verdict', '=', 'fail').limit(1).execute();
  const rows =
    failed.length === 0 ? [] : await setup.select(['run_id', 'verdict', 'packed', 'finished_at', 'steps']).execute();
  const runs =
    failed.length === 0
      ? []
      : await database.selectFrom('runs').select(['id', 'header']).where('source', '=', source).execute();
  const headers = new Map(runs.map(({ id, header }) => [id, JSON.parse(header) as RunHeader]));

  const tests = rows.map((row) => ({ ...row, outlines: JSON.parse(row.steps) as StepOutline[] }));
  const digests = new Map<string, Map<string, string>>();
  for (const { run_id: id, outlines } of tests) {
    if (!digests.has(id)) digests.set(id, new Map());
    for (const { file, digest } of outlines.flatMap(({ calibrations }) => calibrations))
      digests.get(id)!.set(file, digest);
  }
  const proofs = tests.flatMap(({ run_id: id, verdict, packed, finished_at: time, outlines }) =>
    outlines.flatMap((step): Proof[] => {
      const header = headers.get(id);
      const proves = header && provedBy(header, step);
      if (!proves || !wasJudged({ verdict })) return [];
      const calibrations = step.correctedBy.flatMap((file) => digests.get(id)!.get(file) ?? []);
      return [
        { header, order: orderIn(packed), time, name: step.name, proves, passed: verdict === 'pass', calibrations },
      ];
    }),
  );
  return {
    proofs: proofs.sort((a, b) => a.order - b.order),
    calibrationsByRun: new Map([...digests].map(([id, byFile]) => [id, [...byFile.values()]])),
  };
}
