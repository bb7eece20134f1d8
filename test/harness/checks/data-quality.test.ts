import { expect, it } from 'vitest';
import { judge } from '../../../harness/checks/judge.js';
import { complex, conj, mul } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../../harness/rf/network.js';
import { chain, line, series, shunt } from '../../support/circuits.js';
import { sweep } from '../calibration/hidden-bench.js';

const BAND = sweep(1e8, 10e9, 100);
const FIXTURE = chain(BAND, series(2, 0.3e-9), line(0.02));
const figure = (of: string, network: Network, extra = {}) => judge({ of, min: 99, ...extra }, [{ network }]);
const changed = (
  network: Network,
  change: (value, point: number, row: number, column: number) => ReturnType<typeof complex>,
) => networkFrom(BAND, 2, (point, row, column) => change(entryAt(network, point, row, column), point, row, column));

it.each(['causality_quality', 'passivity_quality', 'reciprocity_quality', 'CQM'])(
  '%s is 100 %% for a real circuit',
  (of) => {
    expect(figure(of, FIXTURE)).toMatchObject({ verdict: 'pass', worst: expect.closeTo(100, 2), units: '%' });
  },
);

it('finds an S-parameter that runs backwards in time, over all or part of the band', () => {
  const thru = chain(BAND, line(0.02));
  const backwards = (from: number) =>
    changed(thru, (value, point, row) => (row === 1 && point >= from ? conj(value) : value));
  expect(figure('cqm', backwards(0))).toMatchObject({ verdict: 'fail', worst: 0 });
  expect(figure('cqm', backwards(50), { to: 5e9 }).worst).toBe(100);
  expect(figure('cqm', thru, { from: 1e9, to: 1.1e9 }).reason).toMatch('three points');
});

it('charges each point by how far it is from passive or reciprocal', () => {
  const flush = chain(BAND, shunt(0));
  const spoilt = changed(flush, (value, point, row) => mul(value, complex(row === 1 && point >= 90 ? 1.05 : 1)));
  expect(figure('pqm', spoilt)).toMatchObject({
    verdict: 'fail',
    worst: expect.closeTo(95.001, 6),
    frequency: BAND[90],
  });
  expect(figure('rqm', spoilt).worst).toBeCloseTo(95.0001, 6);
  expect(
    figure(
      'pqm',
      changed(flush, (value) => mul(value, complex(9))),
    ).worst,
  ).toBe(0);
});

it.each(['cqm', 'pqm', 'rqm'])('%s passes on no missing or untrusted point', (of) => {
  const holed = changed(FIXTURE, (value, point) => (point === 40 ? complex(NaN) : value));
  expect(figure(of, holed).verdict).toBe('fail');
  const trusted = new Uint8Array(100).fill(1).fill(0, 40, 41);
  expect(judge({ of, min: 99 }, [{ network: FIXTURE, trusted }]).reason).toMatch('cannot be trusted');
});
