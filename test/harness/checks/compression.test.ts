import { describe, expect, it } from 'vitest';
import type { Check } from '../../../harness/checks/check.js';
import { describeOutcome } from '../../../harness/checks/describe.js';
import { judge } from '../../../harness/checks/judge.js';
import type { DriveSweep } from '../../../harness/checks/power/compression.js';
import { derivedFrom } from '../../../harness/checks/power/merits.js';
import { seeded } from '../../support/random.js';

const watts = (dbm: number) => 10 ** ((dbm - 30) / 10);

/** Rapp's limiter, with 15 dB of gain and 40 dBm of saturated output. */
const rapp = (sharpness: number) => (drive: number) =>
  15 - (10 / sharpness) * Math.log10(1 + 10 ** ((sharpness * (drive - 25)) / 10));
const SMOOTH = rapp(1.5);
const changed = (at: (drive: number) => number) => (drive: number) => SMOOTH(drive) + at(drive);

function sweepOf(gainAt: (drive: number) => number, stop = 34, step = 1, more: Partial<DriveSweep> = {}): DriveSweep {
  const drives = Array.from({ length: Math.floor(stop / step) + 1 }, (_, index) => index * step);
  const points: any[] = drives.map((drive) => ({
    available: watts(drive),
    output: [watts(drive + gainAt(drive)), watts(2 * drive - 30)],
  }));
  return { frequency: 2e9, points, untrusted: [undefined, undefined], ...more };
}

const judged = (check: Check, ...sweeps: DriveSweep[]) =>
  judge(check, [{ derived: { [check.of]: derivedFrom(check.of, sweeps) } }]);

describe('a compression point that the drive did not reach', () => {
  const short = sweepOf(SMOOTH, 15);

  it.each(['p1db', 'p3db', 'psat'])('passes a min on %s that the output has passed, as a bound', (of) => {
    const outcome = judged({ of, min: 28 }, short);
    expect(outcome).toMatchObject({ verdict: 'pass', lowerBound: true, worst: expect.closeTo(29.9, 1) });
    expect(outcome.worst).toBeLessThan(judged({ of, min: 28 }, sweepOf(SMOOTH)).worst!);
    expect(describeOutcome(outcome)).toMatch(/a lower bound, since .* was not reached.*; at least 29.9/);
  });

  it.each<Check>([
    { of: 'p1db', min: 31 },
    { of: 'p1db', max: 50 },
    { of: 'p1db', min: 28, max: 50 },
    { of: 'gain.p1db', min: 0 },
    { of: 'h2.p1db', max: -1 },
  ])('fails %j, which no bound settles', (check) => {
    expect(judged(check, short)).toMatchObject({
      verdict: 'fail',
      worst: null,
      reason: expect.stringContaining('not reached'),
    });
  });

  it('gives no bound from a sweep that cannot be trusted, or that starts in compression', () => {
    const check = { of: 'p1db', min: 10 };
    expect(judged(check, { ...short, untrusted: ['a bad thru'] }).verdict).toBe('fail');
    expect(
      judged(
        check,
        sweepOf((drive) => SMOOTH(drive + 19), 2),
      ).verdict,
    ).toBe('fail');
  });

  it('does not hide a frequency at which the part compresses early', () => {
    const early = sweepOf((drive) => SMOOTH(drive + 10), 15, 1, { frequency: 3e9 });
    expect(judged({ of: 'p1db', min: 28 }, short, early)).toMatchObject({ verdict: 'fail', frequency: 3e9 });
  });
});

describe('a gain that drops without compressing', () => {
  it.each([
    ['dips at one level', sweepOf(changed((drive) => (drive === 10 ? -1.2 : 0)))],
    ['dips over several', sweepOf(changed((drive) => -1.3 * Math.exp(-((drive - 12) ** 2) / 6)))],
    ['steps down and stays', sweepOf(changed((drive) => (drive >= 10 ? -1.2 : 0)))],
    ['steps down by less than 1 dB', sweepOf(changed((drive) => (drive >= 10 ? -0.7 : 0)))],
    ['jumps up at one level', sweepOf(changed((drive) => (drive === 10 ? 0.8 : 0)))],
    [
      'dips where the drive then stops',
      sweepOf(
        changed((drive) => (drive === 10 ? -1.2 : 0)),
        10,
        2,
        { target: 1 },
      ),
    ],
  ])('passes nothing when it %s', (_, sweep) => {
    for (const check of [
      { of: 'h2.p1db', max: -1 },
      { of: 'p1db', min: 0 },
    ]) {
      expect(judged(check, sweep)).toMatchObject({
        verdict: 'fail',
        worst: null,
        reason: expect.stringContaining('dip'),
      });
    }
  });

  it('is not taken for saturation', () => {
    const sweep = sweepOf(
      changed((drive) => (drive === 10 ? -1.2 : 0)),
      10,
    );
    expect(judged({ of: 'h2.psat', max: -1 }, sweep).reason).toContain('dip');
  });

  it('leaves a point that does not rest on it', () => {
    const dipping = (depth: number) => sweepOf(changed((drive) => (drive === 10 ? -depth : 0)));
    for (const [of, depth] of [
      ['p3db', 1.2],
      ['p1db', 0.6],
    ] as const) {
      expect(judged({ of, min: 0 }, dipping(depth)).worst).toBeCloseTo(judged({ of, min: 0 }, dipping(0)).worst!, 6);
    }
  });

  it('is never seen in a sound part, however sharp, expanding or coarsely swept', () => {
    const random = seeded(7);
    for (let trial = 0; trial < 400; trial++) {
      const [limiter, expansion] = [rapp(1 + 5 * random()), 1.5 * random()];
      const gainAt = (drive: number) => limiter(drive) + expansion / (1 + Math.exp((16 - drive) / 2)) + 0.01 * random();
      const sweep = sweepOf(gainAt, 36, [0.25, 0.5, 1, 2, 3][trial % 5]);
      for (const of of ['p1db', 'p3db', 'psat']) expect(judged({ of, min: 0 }, sweep).reason).toBeUndefined();
    }
  });
});
