import { describe, expect, it } from 'vitest';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
import { removeSwitchTerms } from '../../../harness/calibration/raw.js';
import { wiringFault } from '../../../harness/commission/bias/fixture.js';
import { stepOf } from '../../../harness/commission/bias/meters.js';
import { judgeThru, switchTermShare } from '../../../harness/commission/rf/thru.js';
import { standardsTarget } from '../../../harness/commission/technician.js';
import { mul, polar } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../../harness/rf/network.js';
import { seeded } from '../../support/random.js';

const FREQUENCIES = Float64Array.from({ length: 201 }, (_, point) => 1e9 + 1e7 * point);

function thruOf(seed: number, connection: (string | null)[] = ['T', 'T']) {
  const model = new ForwardModel({ seed });
  const sweep = () => model.measure(standardsTarget(connection, 'T'), FREQUENCIES);
  return {
    sweeps: [sweep(), sweep()] as [Network, Network],
    switchTerms: model.switchTerms(FREQUENCIES),
    corrected: false,
  };
}
type Thru = ReturnType<typeof thruOf>;

const altered = (thru: Thru, entry: (sweep: Network, point: number, row: number, column: number) => any) => ({
  ...thru,
  sweeps: thru.sweeps.map((sweep) => networkFrom(FREQUENCIES, 2, (...at) => entry(sweep, ...at))) as [Network, Network],
});
const troubles = (thru: Thru) =>
  judgeThru(thru).flatMap(({ outcome, text }) => (outcome === 'ok' ? [] : `${outcome}: ${text}`));

describe('on 40 test sets', () => {
  const thrus = Array.from({ length: 40 }, (_, seed) => thruOf(seed));

  it('a sound thru shows all of its switch terms', () => {
    for (const thru of thrus) {
      expect(troubles(thru)).toEqual([]);
      expect(switchTermShare(thru.sweeps[0], thru.switchTerms).share).toBeCloseTo(1, 1);
    }
  });

  it('switch terms that were already removed, exchanged or without phase do not pass', () => {
    const random = seeded(3);
    const scrambled = (trace) => trace.map((value) => value * Math.sign(random() - 0.5));
    for (const thru of thrus) {
      const { forward, reverse } = thru.switchTerms;
      const withTerms = (terms) => troubles({ ...thru, switchTerms: { ...thru.switchTerms, ...terms } }).join();
      const sweeps = thru.sweeps.map((sweep) => removeSwitchTerms(sweep, thru.switchTerms)) as [Network, Network];
      expect(troubles({ ...thru, sweeps }).join()).toMatch(/failed: The switch terms do not fit/);
      expect(withTerms({ forward: reverse, reverse: forward })).toMatch(/failed: .*exchanged/);
      expect(withTerms({ forward: scrambled(forward), reverse: scrambled(reverse) })).toMatch(/failed/);
      expect(withTerms({ forward: forward.map(() => 0) })).toMatch(/which no port reflects/);
    }
  });

  it('a receiver with a ripple of its own is never taken for switch terms that do not fit', () => {
    const random = seeded(5);
    for (const thru of thrus) {
      const [size, delay] = [0.1 * random(), 1e-9 + 9e-9 * random()];
      const gain = (point) =>
        polar(
          1 + size * Math.cos(2 * Math.PI * FREQUENCIES[point] * delay),
          size * Math.sin(2 * Math.PI * FREQUENCIES[point] * delay),
        );
      // A gain in port 1's source path and reference receiver, which leaves its switch term as it is.
      const rippled = altered(thru, (sweep, point, row, column) =>
        row === column
          ? entryAt(sweep, point, row, column)
          : mul(entryAt(sweep, point, row, column), row ? gain(point) : polar(1, 0)),
      );
      expect(troubles(rippled).join()).not.toContain('failed');
    }
  });
});

it.each([
  [
    'a constant',
    (sweep, point, row, column) => (column ? { re: 1e-10, im: 0 } : entryAt(sweep, point, row, column)),
    /S12 is the same at every/,
  ],
  ['a copy', (sweep, point, row, column) => entryAt(sweep, point, column ? 1 - row : row, 0), /S12 is a copy/],
  [
    'not a number',
    (sweep, point, row, column) => (column ? { re: NaN, im: 0 } : entryAt(sweep, point, row, column)),
    /no value/,
  ],
])('names a reverse direction that is %s', (_, entry, cause) => {
  expect(troubles(altered(thruOf(1), entry))[0]).toMatch(cause);
});

it('names a thru that is not there, a sweep that is not fresh, and raw data that should be corrected', () => {
  const thru = thruOf(1);
  expect(troubles(thruOf(1, [null, null]))[0]).toMatch(/S21 is .* noise or leakage/);
  expect(troubles({ ...thru, sweeps: [thru.sweeps[0], thru.sweeps[0]] })[0]).toMatch(/not measured afresh/);
  expect(troubles({ ...thru, corrected: true })[0]).toMatch(/says "corrected"/);
});

it("finds a meter's step only where the readings show one", () => {
  const random = seeded(9);
  expect(stepOf([0, 0, 1e-3])).toBeUndefined();
  expect(stepOf([-4e-3, -3e-3, 6e-3])).toBe(1e-3);
  expect(stepOf([0, 1.4e-3, 2.6e-3, 3.9e-3])).toBe(1e-4);
  expect(stepOf([3, 4, 5, 90].map((count) => 1e-5 + count * 7.63e-6))).toBeCloseTo(7.63e-6, 10);
  expect(stepOf(Array.from({ length: 30 }, () => 1e-6 * random()))).toBe(0);
});

it('tells each way of miswiring from the voltage at a contact', () => {
  const faultAt = (volts: number) => wiringFault('drain', volts, { gate: -0.5, drain: 1 });
  expect([0.95, -1, 0.02, -0.5, 3].map(faultAt)).toEqual([
    undefined,
    ...[/is reversed/, /does not reach it/, /exchanged/, /its ground/].map((words) => expect.stringMatching(words)),
  ]);
});
