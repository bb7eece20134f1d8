import { add, complex, div, neg, ONE, polar, ZERO } from '../../../harness/rf/complex.js';
import type { FaultName } from '../faults.js';
import { Random } from './random.js';
import { cascade, delayed, matrixOf, symmetric, type Matrix, type Scatterer } from './scattering.js';
import { SYSTEM_IMPEDANCE } from './scattering.js';
import { MAX_PORTS } from './test-set.js';

/** For each insertion: the contacts lose their plating and their shape, so they scatter more. */
const WEAR = 0.0025;
const LEAKY_DRAIN = 200e3;

function shunt(farads: number, frequency: number): Matrix {
  const admittance = complex(0, 2 * Math.PI * frequency * farads * SYSTEM_IMPEDANCE);
  const reflection = neg(div(admittance, add(complex(2), admittance)));
  return symmetric(reflection, add(ONE, reflection));
}

/** Too much solder under the connector's pin. */
export const BAD_LAUNCH: Scatterer = (frequency) => shunt(350e-15, frequency);

/** What a loose clamp puts in series with its port. The insert rocks, so it never seats as it did the time before. */
export function looseClamp(random: Random, insertion: number): { resistance: number; inductance: number } {
  const { re, im } = polar(random.between(0.7, 1), 2.4 * insertion + random.within(0.4));
  return { resistance: 1 + re, inductance: 25e-12 * (1 + im) };
}

/** A fixture under test. Its serial number decides how it came out of the workshop. */
export class MadeFixture {
  /** In ohms, from each bias line to ground. */
  readonly insulation: { readonly gate: number; readonly drain: number };
  private readonly halves: readonly { capacitance: number; delay: number; decibels: number }[];
  /** At 1 GHz. */
  private readonly coupling: number;

  constructor(
    seed: number,
    readonly serial: string,
    faults: ReadonlySet<FaultName>,
    public insertions = 0,
  ) {
    const random = new Random(seed, 'fixture', serial);
    const [delay, decibels] = [random.between(295e-12, 305e-12), random.between(-0.11, -0.09)];
    this.halves = Array.from({ length: MAX_PORTS }, () => ({
      capacitance: random.between(42e-15, 58e-15),
      delay: delay + random.within(0.2e-12),
      decibels: decibels + random.within(0.004),
    }));
    this.coupling = 10 ** (random.between(-92, -86) / 20);
    const [gate, drain] = [random.between(1e9, 4e9), random.between(1e9, 4e9)];
    this.insulation = { gate, drain: faults.has('leaky-fixture') ? LEAKY_DRAIN : drain };
  }

  /** What its insertions have added to the scatter of each contact, as a share of a new one's. */
  get wear(): number {
    return WEAR * this.insertions;
  }

  /** A connector, then the board's line to the reference plane. */
  launch(port: number, frequency: number): Matrix {
    const { capacitance, delay, decibels } = this.halves[port];
    const line = delayed(decibels * Math.sqrt(frequency / 1e9), delay, frequency);
    return cascade(shunt(capacitance, frequency), symmetric(ZERO, line));
  }

  /** A little passes over the insert, through the air. */
  withCrosstalk(insert: Scatterer): Scatterer {
    return (frequency) => {
      const [s, across] = [insert(frequency), polar((this.coupling * frequency) / 1e9, Math.PI / 2)];
      return matrixOf(2, (row, column) => (row === column ? s[row][column] : add(s[row][column], across)));
    };
  }
}
