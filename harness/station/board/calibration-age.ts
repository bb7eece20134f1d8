import { formatDuration } from '../../base/duration.js';
import type { TestRecord } from '../../records/record.js';
import { stepTypeOf } from '../../steps/index.js';
import type { Tile } from '../view.js';

/** The age of the oldest calibration in use, and of its last verification. */
export class CalibrationAge {
  private readonly madeAt = new Map<string, number>();
  private verification?: { readonly at: number; readonly passed: boolean };
  private hasUnits = false;

  add(test: TestRecord): void {
    this.hasUnits ||= test.kind === 'unit';
    for (const step of test.steps) {
      const { name, verdict, startedAt, finishedAt, remembered } = step;
      const provides = Object.hasOwn(step.calibrations, name);
      const passed = verdict === 'pass';
      // A lot that is continued solves its calibrations again, but from the sweeps that its first units had.
      if (provides && !remembered && passed && !this.hasUnits) this.madeAt.set(name, Date.parse(startedAt));
      if (provides && remembered) {
        this.madeAt.set(name, Date.parse(remembered.madeAt));
        this.verification ??= { at: Date.parse(remembered.madeAt), passed: true };
      }
      if (stepTypeOf(step).isVerification && (passed || verdict === 'fail'))
        this.verification = { at: Date.parse(finishedAt), passed };
    }
  }

  view(now: number): Tile {
    const { madeAt, verification } = this;
    if (madeAt.size === 0) return { value: '–', detail: 'none made' };
    const since = (time: number): string => (now - time < 120_000 ? '< 2 min' : formatDuration((now - time) / 1000));
    const value = `${since(Math.min(...madeAt.values()))} old`;
    if (!verification) return { value, detail: 'not verified' };
    return { value, detail: verification.passed ? `verified ${since(verification.at)} ago` : 'verification FAILED' };
  }
}
