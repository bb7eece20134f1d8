// The calibrations behind one unit's test. A fixture is calibrated in its own test, over a first tier of the setup.
import { recordedConditions } from '../../conditions/table.js';
import type { RunHeader } from '../../records/record.js';
import type { LotTest } from '../../statistics/lot/lot.js';
import type { Database } from '../database/schema.js';
import { lineagesOf, type Lineage } from './lineage.js';
import { testsOfRun, type StoredTest } from './tests.js';

export async function lineagesOfUnit(database: Database, test: LotTest & StoredTest): Promise<Lineage[]> {
  const { steps, index, run, serial } = test;
  const used = steps.flatMap(({ correctedBy }) => correctedBy);
  if (run.header.unitType !== 'fixture') return lineagesOf(database, run, [...new Set(used)]);

  const setup = (await testsOfRun(database, run.header.id, 'setup')).filter((each) => each.index < index);
  const made = [...setup, test].flatMap((each) => each.steps).flatMap(({ calibrations }) => calibrations);
  const latest = new Map(made.map(({ name, file }) => [name, file]));
  const lineages = await lineagesOf(database, run, [...new Set([...latest.values(), ...used])], stepByStep(test));
  return lineages.map((lineage) => withOwnKit(lineage, run.header, serial));
}

/** As the setup has them, each step a test. The checks of a calibrate step judge the fixture, and vouch for nothing. */
function stepByStep(test: StoredTest): StoredTest[] {
  return test.steps.map((step) => {
    const checks = step.type === 'calibrate' ? [] : test.checks.filter((result) => result.step === step.name);
    const verdict = checks.every((result) => result.verdict === 'pass') ? 'pass' : 'fail';
    return { ...test, title: step.name, steps: [step], checks, verdict };
  });
}

/** The run's fingerprint is that of the sequence's kit, and its copies are those of every fixture's. */
function withOwnKit(lineage: Lineage, header: RunHeader, serial?: string): Lineage {
  const stepsWithKits = header.steps?.filter(({ ownKits }) => ownKits) ?? [];
  if (stepsWithKits.length === 0) return lineage;
  const isOwn = stepsWithKits.some(({ name }) => name === lineage.name);
  const own = isOwn ? recordedConditions(header, lineage.name, serial).kit?.words : undefined;
  return { ...lineage, kit: { ...(own === undefined ? lineage.kit : { name: own }), files: [] } };
}
