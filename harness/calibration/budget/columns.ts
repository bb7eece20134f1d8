// The linear model of a measurement. A column is one independent draw of an influence: one contact's resistance, one
// line's impedance, one reading's noise. Whatever two readings share is the same column, which carries their correlation.
import { abs, mul } from '../../rf/complex.js';
import { valueAt } from '../../rf/trace.js';
import type { Calibration } from '../calibration.js';
import { solvesLines } from '../catalogue.js';
import { atKitPlane } from '../planes/move.js';
import { twelveTerms } from '../terms.js';
import type { ConnectedStandard, Evidence, Insertion, SolvedInsertion } from './budget.js';
import { portsOfModel } from './embed.js';
import { CIRCULAR_95, CONTACT, LOAD, MEDIUM, NORMAL_95, REFLECT, sourceOf, type Influence } from './influences.js';

export interface Column {
  readonly influence: Influence;
  readonly source: string;
}

/** Adds to `effects` what each column does to a quantity that has this gradient over an insertion's S matrix `s`. */
export type Response = (gradient: Float64Array, s: Float64Array, point: number, effects: Float64Array) => void;

export class Columns {
  readonly all: Column[] = [];
  readonly ports: number;
  private readonly shared = new Map<string, number>();
  private readonly longest: number;
  private readonly solved: { insertion: SolvedInsertion; response: Response }[];
  private readonly reflectionNoise: Float64Array;
  private readonly gradient: Float64Array;
  /** Where the calibration takes the kit's propagation constant, and does not solve its own. */
  private readonly assumedMedium?: number;

  /** Without `evidence.solvedFrom`, it holds only the columns of what is added later. */
  constructor({ calibration, solvedFrom, verified }: Evidence) {
    this.ports = portsOfModel(calibration.model);
    this.gradient = new Float64Array(2 * this.ports ** 2);
    this.reflectionNoise = reflectionNoiseOf(calibration, this.ports);
    const lines = [...solvedFrom, ...verified].flatMap(({ standards }) =>
      standards.filter(({ transmits }) => transmits),
    );
    this.longest = Math.max(Number.MIN_VALUE, ...lines.map(({ length }) => Math.abs(length)));
    this.solved = solvedFrom.map((insertion) => ({ insertion, response: this.add(insertion) }));
    if (!solvesLines(calibration.method)) this.assumedMedium = this.share(MEDIUM, calibration.kitName);
  }

  /** The columns of the calibration's own insertion at this index, which it already has. */
  responseOf(index: number): Response {
    return this.solved[index].response;
  }

  /** Gives a further insertion its columns. */
  add({ label, standards }: Pick<Insertion, 'label' | 'standards'>, isDevice = false): Response {
    const { ports, reflectionNoise } = this;
    const perEntry = (influence: Influence): number =>
      this.own(Array<Influence>(2 * ports ** 2).fill(influence), label);
    const contacts = this.own(Array.from({ length: ports }, () => CONTACT).flat(), label);
    const [floor, trace] = [perEntry('noiseFloor'), perEntry('traceNoise')];
    const crosstalk = isDevice ? perEntry('crosstalk') : -1;
    const flaws = standards.map((standard) => this.flawsOf(standard));
    return (gradient, s, point, effects) => {
      const first = point * gradient.length;
      for (let at = 0; at < gradient.length; at += 2) {
        const re = gradient[at];
        const im = gradient[at + 1];
        if (re === 0 && im === 0) continue;
        const column = (at >> 1) % ports;
        const row = ((at >> 1) - column) / ports;
        const noise = row === column ? reflectionNoise[point * ports + row] : 1;
        addPair(effects, floor + at, noise * re, noise * im);
        addTimes(effects, trace + at, re, im, s[first + at], s[first + at + 1]);
        if (crosstalk >= 0 && row !== column) addPair(effects, crosstalk + at, re, im);
        addContacts(effects, contacts, re, im, s, first, row, column, ports);
      }
      for (const flaw of flaws) flaw(gradient, s, point, effects);
    };
  }

  /** Adds what each column does, by way of the calibration, to a quantity with this gradient over the error terms. */
  throughTerms(byTerms: Float64Array, point: number, effects: Float64Array): void {
    const { gradient } = this;
    const terms = byTerms.length;
    for (const { insertion, response } of this.solved) {
      const { entries, slopes, s } = insertion;
      gradient.fill(0);
      for (let row = 0, at = point * 2 * entries.length * terms; row < 2 * entries.length; row++, at += terms) {
        let sum = 0;
        for (let term = 0; term < terms; term++) if (byTerms[term] !== 0) sum += byTerms[term] * slopes[at + term];
        gradient[2 * entries[row >> 1] + (row & 1)] = sum;
      }
      // A standard without a value took no part at this point.
      if (!Number.isNaN(s[point * gradient.length + 2 * entries[0]])) response(gradient, s, point, effects);
    }
    if (this.assumedMedium !== undefined)
      addPair(effects, this.assumedMedium, -byTerms[terms - 2], -byTerms[terms - 1]);
  }

  /** The first of the two columns of a kit's propagation constant, if it has any. */
  mediumOf(kit: string): number | undefined {
    return this.shared.get(keyOf(MEDIUM, [kit]));
  }

  private own(influences: readonly Influence[], label: string): number {
    return (
      this.all.push(...influences.map((influence) => ({ influence, source: sourceOf(influence, label) }))) -
      influences.length
    );
  }

  /** Columns that are the same wherever the same thing is connected. */
  private share(influences: readonly Influence[], ...owner: string[]): number {
    const key = keyOf(influences, owner);
    if (!this.shared.has(key)) this.shared.set(key, this.own(influences, ''));
    return this.shared.get(key)!;
  }

  private flawsOf(standard: ConnectedStandard): Response {
    if (standard.certified || standard.role === 'network') return this.anyFlaw(standard);
    return standard.role === 'line' ? this.lineFlaws(standard) : this.onePortFlaws(standard);
  }

  /** Each entry may be off in any direction. */
  private anyFlaw({ kit, name, ports, transmits, certified }: ConnectedStandard): Response {
    const pairs = ports.flatMap((row) => (transmits ? ports : [row]).map((column) => [row, column]));
    const influence = certified ? 'certificate' : 'definition';
    const places = pairs.map(([row, column]) => {
      const which = transmits ? [row, column].map((port) => ports.indexOf(port)).sort() : [];
      return { at: 2 * (row * this.ports + column), to: this.share([influence, influence], kit, name, which.join()) };
    });
    return (gradient, _, point, effects) => {
      const size = certified ? (certified[point] * NORMAL_95) / CIRCULAR_95 : 1;
      for (const { at, to } of places) {
        if (gradient[at] !== 0 || gradient[at + 1] !== 0)
          addPair(effects, to, size * gradient[at], size * gradient[at + 1]);
      }
    };
  }

  private lineFlaws({ kit, name, ports: [near, far], length }: ConnectedStandard): Response {
    const own = this.share(['lineImpedance', 'relativeLength', 'length'], kit, name);
    const [common, medium] = [this.share(['commonImpedance'], kit), this.share(MEDIUM, kit)];
    const place = (row: number, column: number): number => 2 * (row * this.ports + column);
    const [s11, s12, s21, s22] = [place(near, near), place(near, far), place(far, near), place(far, far)];
    const relative = length / this.longest;
    return (gradient, s, point, effects) => {
      const first = point * gradient.length;
      const [re, im] = [s[first + s21], s[first + s21 + 1]];
      // An impedance that reflects ρ makes a line reflect ρ·(1 − S21²) at each end.
      const reflected =
        (gradient[s11] + gradient[s22]) * (1 - re * re + im * im) -
        (gradient[s11 + 1] + gradient[s22 + 1]) * 2 * re * im;
      const [byRe, byIm] = [gradient[s21] + gradient[s12], gradient[s21 + 1] + gradient[s12 + 1]];
      const [byNepers, byRadians] = [byRe * re + byIm * im, byIm * re - byRe * im];
      effects[own] += reflected;
      effects[common] += reflected;
      addPair(effects, own + 1, -relative * byRadians, -byRadians);
      addPair(effects, medium, -length * byNepers, -length * byRadians);
    };
  }

  private onePortFlaws({ kit, name, role, ports, length }: ConnectedStandard): Response {
    const own = this.share(role === 'load' ? LOAD : [...REFLECT, 'reflectAsymmetry'], kit, name);
    const medium = this.share(MEDIUM, kit);
    return (gradient, s, point, effects) => {
      for (const port of ports) {
        const at = 2 * port * (this.ports + 1);
        const [re, im, side] = [gradient[at], gradient[at + 1], port % 2 === 0 ? 1 : -1];
        if (role === 'load') {
          addPair(effects, own, re, im);
          addPair(effects, own + 2, side * re, side * im);
          continue;
        }
        const [sRe, sIm] = [s[point * gradient.length + at], s[point * gradient.length + at + 1]];
        const [byNepers, byRadians] = [re * sRe + im * sIm, im * sRe - re * sIm];
        addPair(effects, own, byNepers, byRadians);
        effects[own + 2] += (side * byRadians) / 2;
        addPair(effects, medium, -2 * length * byNepers, -2 * length * byRadians);
      }
    };
  }
}

const keyOf = (influences: readonly Influence[], owner: readonly string[]): string =>
  JSON.stringify([influences[0], ...owner]);

function addPair(effects: Float64Array, at: number, first: number, second: number): void {
  effects[at] += first;
  effects[at + 1] += second;
}

/** For a gradient (re, im), the effects of the changes c and j·c. */
function addTimes(effects: Float64Array, at: number, re: number, im: number, cRe: number, cIm: number): void {
  addPair(effects, at, re * cRe + im * cIm, im * cRe - re * cIm);
}

/**
 * A contact at port p that reflects r outwards and r′ inwards and transmits 1 + t changes S(i, j) by
 * r·[i = j = p] + r′·S(i, p)·S(p, j) + t·S(i, j)·([i = p] + [j = p]). In the order of `CONTACT`, (r, r′, t) is
 * (1, 1, −1) for a series element, (−1, −1, −1) for a shunt one, (1, −1, 0) for a step and (0, 0, −1) for a line.
 */
// prettier-ignore
function addContacts(
  effects: Float64Array, to: number, re: number, im: number,
  s: Float64Array, first: number, row: number, column: number, ports: number,
): void {
  const own = first + 2 * (row * ports + column);
  for (let port = 0; port < ports; port++, to += CONTACT.length) {
    const i = first + 2 * (row * ports + port), j = first + 2 * (port * ports + column);
    const echoRe = s[i] * s[j] - s[i + 1] * s[j + 1], echoIm = s[i] * s[j + 1] + s[i + 1] * s[j];
    const passes = Number(row === port) + Number(column === port);
    const outer = passes === 2 ? 1 : 0, throughRe = passes * s[own], throughIm = passes * s[own + 1];
    addTimes(effects, to, re, im, outer + echoRe - throughRe, echoIm - throughIm);
    addTimes(effects, to + 2, re, im, -outer - echoRe - throughRe, -echoIm - throughIm);
    addTimes(effects, to + 4, re, im, outer - echoRe, -echoIm);
    addTimes(effects, to + 6, re, im, -throughRe, -throughIm);
  }
}

/** The noise floor is given for transmission. Each port's reflection has it in the ratio of the trackings. */
function reflectionNoiseOf(calibration: Calibration, ports: number): Float64Array {
  const ratios = new Float64Array(ports * calibration.frequencies.length).fill(1);
  const terms = twelveTerms(atKitPlane(calibration));
  if (!terms) return ratios;
  const { forward, reverse } = terms;
  return ratios.map((_, at) => {
    const point = at >> 1;
    const both = mul(valueAt(forward.transmissionTracking, point), valueAt(reverse.transmissionTracking, point));
    return Math.sqrt(abs(both)) / abs(valueAt((at & 1 ? reverse : forward).reflectionTracking, point));
  });
}
