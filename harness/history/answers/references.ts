import type { StepReference } from '../../statistics/lot/lot.js';
import type { StoredTest } from './tests.js';

/** By step, what a test's results refer to. `setup` holds the calibrations that the test did not make itself. */
export function referencesOf(test: StoredTest, setup: readonly StoredTest[]): Map<string, StepReference> {
  const made = [test, ...setup].flatMap(({ steps }) => steps.flatMap(({ calibrations }) => calibrations));
  return new Map(
    test.steps.flatMap(({ name, calibrations, correctedBy, reference }) => {
      const used = made.find(({ file }) => file === correctedBy[0]) ?? calibrations.at(0);
      // A verification may be judged at the kit's plane, and then its own record says so.
      return used?.reference ? [[name, { ...used.reference, ...reference }] as const] : [];
    }),
  );
}
