import type { Connection } from '../../../harness/kit/connection.js';
import { isTwoPort, type Kit, type Standard } from '../../../harness/kit/kit.js';
import { add, complex, div, mul, ONE, polar, scale, sub, ZERO, type Complex } from '../../../harness/rf/complex.js';
import { entryAt, SPEED_OF_LIGHT, type Network } from '../../../harness/rf/network.js';
import { Random } from './random.js';
import {
  cascade,
  matrixOf,
  reflectionOf,
  seriesImpedance,
  symmetric,
  SYSTEM_IMPEDANCE,
  terminated,
  toSystemImpedance,
  transmissionLine,
  type Matrix,
  type Scatterer,
} from './scattering.js';

const NEPERS_PER_DECIBEL = Math.LN10 / 20;
/** In dB/m at 1 GHz, for a medium that states no loss: no real line is lossless. */
const UNSTATED_LOSS = 1;
/** Of a load whose kit says `inductance: fit`. */
const UNSTATED_INDUCTANCE = 12e-12;
const SLIDING_ELEMENT = 0.02;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** How far a made standard may be from its definition. */
const TOLERANCE = {
  permittivity: 0.002,
  /** Of the length. */
  length: 0.0005,
  impedance: 0.001,
  resistance: 0.002,
  capacitance: 0.05e-15,
  inductance: 0.1e-12,
  attenuation: 0.01,
};
type Flaws = Record<keyof typeof TOLERANCE, number>;

const polynomial = (coefficients: readonly number[] = [], x: number): number =>
  coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);

/** A kit as it was made: each standard is its definition with flaws of its own, scaled by `imperfection`. */
export class MadeKit {
  constructor(
    private readonly kit: Kit,
    private readonly seed: number | string,
    private readonly imperfection: number,
  ) {}

  /** A port that the connection does not name is left open. `position` counts a sliding load's positions. */
  connected(connection: Connection, ports: number, position: number): Scatterer {
    const placed = Array.from({ length: ports }, (_, port) => {
      const name = connection[port] ?? null;
      const standard = name === null ? undefined : this.kit.standards.get(name);
      if (!standard) return undefined;
      const earlier = connection.slice(0, port).filter((each) => each === name).length;
      if (!isTwoPort(standard)) return { model: this.model(standard, position), end: 0, other: -1 };
      const end = earlier % 2;
      const other = end === 0 ? connection.indexOf(name, port + 1) : connection.lastIndexOf(name, port - 1);
      return { model: this.model(standard, position), end, other };
    });
    return (frequency) => {
      const matrices = placed.map((each) => each?.model(frequency));
      return matrixOf(ports, (row, column) => {
        const [here, s] = [placed[row], matrices[row]];
        if (!here || !s) return row === column ? ONE : ZERO;
        if (row === column) return s[here.end][here.end];
        return column === here.other ? s[here.end][1 - here.end] : ZERO;
      });
    };
  }

  /** A resistance where the standards are contacted: at the thru's edge, which may lie before the reference plane. */
  badContact(resistance: number, inductance = 0): Scatterer {
    const thru: Standard = { name: 'contact', type: 'thru', length: 0 };
    const [toEdge, flaws] = [this.lengthBetweenPlanes(thru) / 2, this.flawsOf(thru)];
    return (frequency) =>
      cascade(
        this.section(thru, toEdge, flaws, frequency),
        seriesImpedance(complex(resistance, 2 * Math.PI * frequency * inductance)),
        this.section(thru, -toEdge, flaws, frequency),
      );
  }

  private model(standard: Standard, position: number): Scatterer {
    const { data } = standard;
    if (data) return (frequency) => tabulated(data, frequency);
    const flaws = this.flawsOf(standard);
    if (isTwoPort(standard)) return (frequency) => this.twoPort(standard, flaws, frequency);
    return (frequency) => {
      const offset = this.section(standard, standard.offset ?? 0, flaws, frequency);
      return [[terminated(offset, this.termination(standard, flaws, frequency, position))]];
    };
  }

  private flawsOf(standard: Standard): Flaws {
    const own = new Random(this.seed, 'standard', standard.name);
    const draw = (tolerance: number): number => own.within(tolerance * this.imperfection);
    return {
      permittivity: new Random(this.seed, 'substrate').within(TOLERANCE.permittivity * this.imperfection),
      length: draw(TOLERANCE.length),
      impedance: draw(TOLERANCE.impedance),
      resistance: draw(TOLERANCE.resistance),
      capacitance: draw(TOLERANCE.capacitance),
      inductance: draw(TOLERANCE.inductance),
      attenuation: draw(TOLERANCE.attenuation),
    };
  }

  private twoPort(standard: Standard, flaws: Flaws, frequency: number): Matrix {
    const line = this.section(standard, this.lengthBetweenPlanes(standard), flaws, frequency);
    if (standard.type !== 'attenuator') return line;
    const pad = symmetric(ZERO, complex(10 ** (-((standard.attenuation ?? 0) + flaws.attenuation) / 20)));
    return cascade(toSystemImpedance(pad, [this.kit.z0, this.kit.z0]), line);
  }

  private lengthBetweenPlanes({ length }: Standard): number {
    if (length === undefined || this.kit.referencePlane === 'thru-edges') return length ?? 0;
    const thru = [...this.kit.standards.values()].find(({ type }) => type === 'thru');
    return length - (thru?.length ?? 0);
  }

  /** A length of the kit's medium, followed by the standard's `delay`. */
  private section(standard: Standard, length: number, flaws: Flaws, frequency: number): Matrix {
    const { medium, z0 } = this.kit;
    const omega = 2 * Math.PI * frequency;
    const gamma = this.propagation(flaws, frequency);
    const nominal = medium.capacitancePerLength
      ? div(gamma, complex(0, omega * medium.capacitancePerLength))
      : complex(medium.impedance ?? z0);
    const impedance = standard.offsetImpedance === undefined ? nominal : complex(standard.offsetImpedance);
    const perSecond = this.skinResistance(standard, frequency);
    const slowness = Math.sqrt(medium.epsEff) / SPEED_OF_LIGHT;
    const perMetre = standard.offsetDecibels ? (perSecond * slowness) / (2 * impedance.re) : 0;
    const raised = standard.offsetDecibels ? perSecond / (2 * omega) : 0;
    const line = transmissionLine(
      scale(add(impedance, complex(raised, -raised)), 1 + flaws.impedance),
      scale(add(gamma, complex(perMetre, perMetre)), length * (1 + flaws.length)),
    );
    if (!standard.delay) return line;

    // The skin effect of a coaxial offset adds as much reactance as resistance.
    const lossless = standard.offsetImpedance ?? z0;
    const loss = (perSecond * standard.delay) / (2 * lossless);
    const offset = transmissionLine(
      complex(lossless + perSecond / (2 * omega), -perSecond / (2 * omega)),
      complex(loss, loss + omega * this.phaseShare(frequency) * standard.delay * (1 + flaws.length)),
    );
    return cascade(line, offset);
  }

  /** In ohms for each second of delay. A loss in decibels is what a sweep of the standard shows: a one-port's is both ways. */
  private skinResistance(standard: Standard, frequency: number): number {
    const { offsetLoss = 0, offsetDecibels, delay = 0, offsetImpedance = this.kit.z0 } = standard;
    const seconds =
      delay + ((standard.length ?? standard.offset ?? 0) * Math.sqrt(this.kit.medium.epsEff)) / SPEED_OF_LIGHT;
    const travelled = Math.abs(seconds) * (isTwoPort(standard) ? 1 : 2);
    const stated =
      offsetDecibels && travelled
        ? (2 * offsetImpedance * offsetDecibels * NEPERS_PER_DECIBEL) / travelled
        : offsetLoss;
    return stated * Math.sqrt(frequency / 1e9);
  }

  /** The wavelength without walls over the wavelength in the guide. */
  private phaseShare(frequency: number): number {
    const { cutoff } = this.kit.medium;
    return cutoff ? Math.sqrt(Math.max(0, 1 - (cutoff / frequency) ** 2)) : 1;
  }

  private propagation(flaws: Flaws, frequency: number): Complex {
    const { epsEff, dispersion, conductorLoss, dielectricLoss, cutoff = 0 } = this.kit.medium;
    const gigahertz = frequency / 1e9;
    const unstated = conductorLoss === undefined && dielectricLoss === undefined ? UNSTATED_LOSS : 0;
    const loss =
      (conductorLoss ?? unstated * this.imperfection) * Math.sqrt(gigahertz) + (dielectricLoss ?? 0) * gigahertz;
    const permittivity = (epsEff + frequency * polynomial(dispersion, frequency)) * (1 + flaws.permittivity);
    const wavenumber = (hertz: number): number => (2 * Math.PI * hertz * Math.sqrt(permittivity)) / SPEED_OF_LIGHT;
    if (cutoff > 0 && frequency <= cutoff) return complex(wavenumber(Math.sqrt(cutoff ** 2 - frequency ** 2)));
    // The wave zigzags between the walls, so it turns more slowly along the guide and loses more.
    const share = this.phaseShare(frequency);
    return complex((loss * NEPERS_PER_DECIBEL) / share, wavenumber(frequency) * share);
  }

  private termination(standard: Standard, flaws: Flaws, frequency: number, position: number): Complex {
    const omega = 2 * Math.PI * frequency;
    const capacitance = polynomial(standard.capacitance, frequency);
    const inductance = standard.inductance === 'fit' ? UNSTATED_INDUCTANCE : polynomial(standard.inductance, frequency);
    if (standard.type === 'open') {
      const admittance = complex(0, omega * (capacitance + flaws.capacitance) * SYSTEM_IMPEDANCE);
      return div(sub(ONE, admittance), add(ONE, admittance));
    }
    if (standard.sliding) {
      const element = polar(SLIDING_ELEMENT, -position * GOLDEN_ANGLE - frequency / 1e9);
      return toSystemImpedance([[element]], [this.kit.z0])[0][0];
    }
    const resistance = standard.resistance ?? (standard.type === 'load' ? this.kit.z0 : 0);
    const series = complex(resistance * (1 + flaws.resistance), omega * (inductance + flaws.inductance));
    return reflectionOf(div(series, add(ONE, mul(series, complex(0, omega * capacitance)))));
  }
}

/** Linear between the points, and level beyond the ends. */
export function tabulated(data: Network, frequency: number): Matrix {
  const { frequencies } = data;
  let [low, high] = [0, frequencies.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (frequencies[middle] <= frequency) low = middle;
    else high = middle;
  }
  const span = frequencies[high] - frequencies[low];
  const share = span > 0 ? Math.min(1, Math.max(0, (frequency - frequencies[low]) / span)) : 0;
  const s = matrixOf(data.ports, (row, column) =>
    add(scale(entryAt(data, low, row, column), 1 - share), scale(entryAt(data, high, row, column), share)),
  );
  return toSystemImpedance(
    s,
    data.z0.map(({ re }) => re),
  );
}
