import { existsSync, readFileSync } from 'node:fs';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { curveOf, judge } from '../../../harness/checks/judge.js';
import { findQuantity, quantityNames } from '../../../harness/checks/quantities.js';
import { packagePath } from '../../../harness/files/package.js';
import { abs, abs2, add, complex, conj, div, mul, ONE, polar, scale, sub } from '../../../harness/rf/complex.js';
import { entryAt, networkFrom } from '../../../harness/rf/network.js';
import { seeded } from '../../support/random.js';
import { degrees, GHZ, line, networkOf, sweep, transistor } from './networks.js';

const valueOf = (of, observation, extra = {}) =>
  judge({ of, max: 180, from: GHZ, to: GHZ, ...extra }, [observation]).worst;
const constant = (...rows) => ({ network: networkOf(() => rows) });

describe('values', () => {
  const device = constant([complex(0.3, 0.4), 0.01], [complex(0, -10), -0.1]);

  it.each([
    ['S21.db', 20],
    ['s21.dB', 20],
    ['S11.mag', 0.5],
    ['S21.phase', -90],
    ['S21.deg', -90],
    ['S11.re', 0.3],
    ['S11.imag', 0.4],
    ['S22.return_loss', 20],
    ['return_loss', 6.0206],
    ['insertion_loss', -20],
    ['S12.insertion_loss', 40],
    ['isolation', 40],
    ['vswr', 3],
    ['S22.vswr', 1.1 / 0.9],
    ['resistance', (50 * 0.75) / 0.65],
    ['reactance', (50 * 0.8) / 0.65],
    ['impedance', (50 * Math.hypot(0.75, 0.8)) / 0.65],
    ['S22.impedance.re', (50 * 0.9) / 1.1],
    ['transducer_gain', 20],
    ['reciprocity', Math.hypot(0.01, 10)],
  ])('%s is %d', (of, expected) => expect(valueOf(of, device)).toBeCloseTo(expected, 4));

  it.each([
    ['vgs', -2.7],
    ['vds', 28],
    ['id', 0.2],
    ['ig', 1e-3],
    ['ig.signed', -1e-3],
    ['dissipation', 5.6],
  ])('%s is %d', (of, expected) => {
    const terminals = { vgs: -2.7, vds: 28, id: 0.2, ig: -1e-3 };
    expect(judge({ of, max: 100 }, [{ terminals }]).worst).toBeCloseTo(expected, 12);
  });

  it('gives K, mu and the maximum gain of the textbook example', () => {
    const amplifier = constant([degrees(0.72, -116), degrees(0.03, 57)], [degrees(2.6, 76), degrees(0.73, -54)]);
    expect(valueOf('K', amplifier)).toBeCloseTo(1.19, 2);
    expect(valueOf('mu', amplifier)).toBeCloseTo(1.04, 2);
    expect(valueOf('max_gain', amplifier)).toBeCloseTo(16.7, 1);
  });

  it('reaches the maximum gain between conjugate matches', () => {
    const network = transistor();
    const [s11, s12, s21, s22] = [0, 1, 2, 3].map((index) => entryAt(network, 0, index >> 1, index & 1));
    const seen = (near, far, end) => add(near, div(mul(mul(s12, s21), end), sub(ONE, mul(far, end))));
    let [atSource, atLoad] = [complex(0), complex(0)];
    for (let round = 0; round < 200; round++) {
      atSource = conj(seen(s11, s22, atLoad));
      atLoad = conj(seen(s22, s11, atSource));
    }
    const [source, load] = [atSource, atLoad].map((each) => scale(div(add(ONE, each), sub(ONE, each)), 50));
    expect(valueOf('transducer_gain', { network }, { source, load })).toBeCloseTo(valueOf('max_gain', { network }), 8);
  });

  it('gives the maximum stable gain where K is below 1, and the unilateral gain without feedback', () => {
    expect(valueOf('max_gain', constant([0.9, 0.1], [10, 0.5]))).toBeCloseTo(20, 10);
    expect(valueOf('max_gain', constant([0.6, 0], [4, 0.8]))).toBeCloseTo(10 * Math.log10(16 / 0.64 / 0.36), 10);
  });

  it('gives the maximum stable gain where K is above 1 but the loop through S12 has gain', () => {
    const unstable = constant([0, 0.2], [10, 0]);
    expect(valueOf('k', unstable)).toBeCloseTo(1.25, 10);
    expect(valueOf('max_gain', unstable)).toBeCloseTo(10 * Math.log10(50), 10);
  });

  it.each([1, 2, 3, 4])('gives the largest singular value of a %i-port as its passivity', (ports) => {
    const random = seeded(ports);
    const network = networkFrom(sweep(1), ports, () => polar(random(), 7 * random()));
    const real = Matrix.zeros(2 * ports, 2 * ports).apply(function (row, column) {
      const { re, im } = entryAt(network, 0, row >> 1, column >> 1);
      this.set(row, column, (row & 1) === (column & 1) ? re : row & 1 ? im : -im);
    });
    expect(valueOf('passivity', { network })).toBeCloseTo(new SingularValueDecomposition(real).norm2, 10);
  });

  it('finds the group delay through every wrap of the phase, on an uneven sweep', () => {
    const frequencies = Float64Array.from({ length: 400 }, (_, point) => GHZ * 1.005 ** point);
    const { values } = curveOf({ of: 'group_delay', max: 1 }, { network: line(3e-9, frequencies) });
    for (const value of values) expect(value * 1e9).toBeCloseTo(3, 8);
  });

  it('gives flatness as peak to peak within the band, at its lowest point', () => {
    const outcome = judge({ of: 'flatness', from: 2 * GHZ, to: 5 * GHZ, max: 1 }, [{ network: transistor() }]);
    expect(outcome).toMatchObject({ verdict: 'fail', frequency: 5 * GHZ });
    expect(outcome.worst).toBeCloseTo(20 * Math.log10(3.6 / 3), 10);
  });

  it("uses each port's own reference impedance", () => {
    const network = { ...constant([0, 0], [0, 0]).network, z0: [complex(50), complex(75)] };
    expect(valueOf('S22.impedance', { network })).toBeCloseTo(75, 10);
  });

  it('reaches any port of a larger network', () => {
    expect(valueOf('S31.db', constant([0, 0, 0], [0, 0, 0], [0.1, 0, 0]))).toBeCloseTo(-20, 10);
    expect(judge({ of: 'S31.db', max: 0 }, [device]).reason).toMatch(/needs 3 ports/);
  });
});

describe('on a verified standard', () => {
  const measured = constant([0.01, degrees(0.8, 176)], [degrees(0.9, 178), 0.1]);
  const asLine = { ...measured, definition: constant([0, degrees(1, -179)], [degrees(1, -179), 0]).network };

  it('takes the worse of the two directions, and the phase across its wrap', () => {
    expect(valueOf('return_loss', asLine)).toBeCloseTo(20, 10);
    expect(valueOf('insertion_loss', asLine)).toBeCloseTo(-20 * Math.log10(0.8), 10);
    expect(valueOf('phase_error', asLine)).toBeCloseTo(3, 10);
    expect(valueOf('magnitude_error', asLine)).toBeCloseTo(-20 * Math.log10(0.9), 10);
  });

  it('compares the reflections of a one-port standard, at the ports where it is', () => {
    const { network } = constant([degrees(1, 90), 1e-5], [1e-5, degrees(0.98, -176)]);
    const onBoth = { network, definition: constant([-1, 0], [0, -1]).network };
    const onSecond = { network, definition: constant([NaN, NaN], [NaN, -1]).network };
    expect(valueOf('phase_error', onBoth)).toBeCloseTo(90, 10);
    expect(valueOf('phase_error', onSecond)).toBeCloseTo(4, 10);
    expect(valueOf('deviation', onSecond)).toBeCloseTo(abs(add(degrees(0.98, -176), ONE)), 10);
    expect(judge({ of: 'insertion_loss', min: 0 }, [onBoth]).reason).toMatch(/no transmission/);
  });

  it('divides by the certified and the measured uncertainty in quadrature', () => {
    const certified = { ...constant([0.11]), definition: constant([0.1]).network, certified: sweep().fill(0.004) };
    expect(valueOf('normalised_error', certified)).toBeCloseTo(2.5, 10);
    expect(valueOf('normalized_error', { ...certified, uncertainty: sweep().fill(0.003) })).toBeCloseTo(2, 10);
    expect(judge({ of: 'normalised_error', max: 1 }, [asLine]).reason).toMatch(/no certified uncertainty/);
  });
});

describe('uncertainty', () => {
  const network = transistor(sweep(3));
  const uncertainty = new Float64Array(12).map((_, index) => [0.012, 0.001, 0.06, 0.01][index % 4]);
  const definition = transistor(sweep(3, 1.2 * GHZ, 12 * GHZ));
  const propagated = quantityNames(2).filter(
    (of) => curveOf({ of, max: 0 }, { network, definition, uncertainty })?.band !== undefined,
  );

  it('reaches every quantity of a sweep but group delay, the normalised error and the quality figures', () => {
    const swept = quantityNames(2).filter((of) => ['network', 'definition'].includes(findQuantity(of).needs));
    expect(propagated).toEqual(swept.filter((of) => !/group_delay|normalised_error|_quality/.test(of)));
  });

  it.each(propagated)('holds every value of %s that the entries allow, and little more', (of) => {
    const check = { of, max: 0, source: complex(20, 10), load: complex(30, 25) };
    const { band, values } = curveOf(check, { network, definition, uncertainty });
    const random = seeded(1);
    const seen = Array.from({ length: 120 }, () => {
      const moved = networkFrom(network.frequencies, 2, (point, row, column) =>
        add(entryAt(network, point, row, column), polar(uncertainty[2 * row + column], 2 * Math.PI * random())),
      );
      return curveOf(check, { network: moved, definition }).values[1];
    });
    const slack = 1e-12 * (1 + abs2(complex(values[1])));
    expect(Math.min(...seen)).toBeGreaterThan(band.low[1] - slack);
    expect(Math.max(...seen)).toBeLessThan(band.high[1] + slack);
    expect(Math.max(...seen) - Math.min(...seen)).toBeGreaterThan(0.55 * (band.high[1] - band.low[1]));
  });
});

describe('names', () => {
  it('are each given once, and each is found', () => {
    const names = quantityNames(4);
    expect(new Set(names).size).toBe(names.length);
    for (const name of names) expect(findQuantity(name).name).toBe(name);
  });

  it.each(['S21.vswr', 'S11.insertion_loss', 'S01.db', 'S21', 'constructor', ''])('do not include "%s"', (name) =>
    expect(findQuantity(name)).toBeUndefined(),
  );

  it('are all in the manual', () => {
    const manual = ['checks', 'large-signal', 'drift', 'fixtures']
      .map((page) => packagePath('docs', `${page}.md`))
      .filter(existsSync)
      .map((path) => readFileSync(path, 'utf8'))
      .join('');
    const written = (name) => [
      name.replace(/\.(linear|p1db|p3db|psat)$/, ''),
      name.replace(/^launch[12]/, 'launch'),
      ...['Sij', 'Sii'].map((general) => name.replace(/^S\d\d/, general)),
    ];
    expect(quantityNames(2).filter((name) => !written(name).some((each) => manual.includes(`\`${each}\``)))).toEqual(
      [],
    );
  });
});
