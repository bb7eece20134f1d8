// How far the redundant and the verified standards read from their definitions, and what could have made them do so.
import { add, complex, div, log, scale, sub, ZERO, type Complex } from '../../rf/complex.js';
import { valueAt } from '../../rf/trace.js';
import { solvesLines } from '../catalogue.js';
import { traitsOf } from '../traits.js';
import type { ConnectedStandard, Evidence, Insertion } from './budget.js';
import { Columns, type Response } from './columns.js';
import { Correction, pullBack, termCount, type Slopes } from './correction-slopes.js';
import { CIRCULAR_95 } from './influences.js';

/** At one frequency: misfit = effects · draws, with a row for each real coordinate that was measured. */
export interface Misfits {
  readonly values: readonly number[];
  readonly effects: readonly Float64Array[];
  /** How far the lines' propagation constant is from that of the calibration's kit, if they tell. */
  readonly propagation?: Complex;
}

interface Witness {
  readonly insertion: Insertion;
  readonly definition: Float64Array;
  /** The standards whose certified uncertainty counts as misfit. */
  readonly doubted: readonly ConnectedStandard[];
  readonly response: Response;
  readonly byTerms: Slopes;
}

/** One entry of one witness. A line's transmission is taken as a logarithm, in which a wrong permittivity is linear. */
interface Reading {
  readonly witness: Witness;
  readonly standard: ConnectedStandard;
  readonly entry: number;
  readonly isLogarithm: boolean;
  misfit: Complex;
}

export class Witnesses {
  readonly columns: Columns;
  private readonly witnesses: Witness[];
  private readonly byTerms: Float64Array;
  /** A method that relies on its thru's definition makes every line read as if only the rest of it were off. */
  private readonly knownThru: number;
  /** For each kit, the last error in its phase constant over the frequency, which tells how many turns the next holds. */
  private readonly lastDelay = new Map<string, number>();

  /**
   * With `mustProve`, the verified standards are all that vouches for the calibration. A certificate then explains no
   * misfit away, but adds to it, since a standard shows nothing finer than it is known itself.
   */
  constructor(
    private readonly evidence: Evidence,
    mustProve: boolean,
  ) {
    const { calibration, solvedFrom, verified } = evidence;
    const correction = new Correction(calibration);
    this.columns = new Columns(evidence);
    this.byTerms = new Float64Array(2 * termCount(calibration));
    const tookPart = ({ kit, name }: ConnectedStandard): boolean =>
      solvedFrom.some(({ standards }) => standards.some((own) => own.kit === kit && own.name === name));
    this.witnesses = [...solvedFrom, ...verified].flatMap((insertion, index) => {
      const { definition, s } = insertion;
      if (!definition) return [];
      const doubted = insertion.standards.filter((each) => mustProve && each.certified && !tookPart(each));
      const standards = insertion.standards.filter((each) => !doubted.includes(each));
      const isOwn = index < solvedFrom.length;
      const response = isOwn ? this.columns.responseOf(index) : this.columns.add({ ...insertion, standards });
      return [{ insertion, definition, doubted, response, byTerms: correction.byTerms(s) }];
    });
    const thru = solvedFrom.find(({ definition, standards }) => definition && standards[0].transmits);
    this.knownThru = solvesLines(calibration.method) ? 0 : (thru?.standards[0].length ?? 0);
  }

  /** How many insertions have a value at a point. */
  countAt(point: number): number {
    return this.witnesses.filter((witness) => this.hasValue(witness, point)).length;
  }

  /** Whether more two-ports have a value at a point than the calibration uses up. Only they show how transmission scatters. */
  showsTransmission(point: number): boolean {
    const { calibration, verified } = this.evidence;
    const twoPorts = this.witnesses.filter(
      (witness) => witness.insertion.standards.some(({ transmits }) => transmits) && this.hasValue(witness, point),
    );
    const usedUp = solvesLines(calibration.method) ? 2 : 1;
    return twoPorts.length > usedUp || twoPorts.some(({ insertion }) => verified.includes(insertion));
  }

  /** Points must be asked for in rising order. */
  misfitsAt(point: number): Misfits {
    const { calibration } = this.evidence;
    const readings = this.witnesses.flatMap((witness) =>
      this.hasValue(witness, point) ? this.readingsOf(witness, point) : [],
    );
    let propagation: Complex | undefined;
    const unfitted = new Set(readings.map(({ standard }) => standard.kit)).add(calibration.kitName);
    for (const [kit, lines] of grouped(readings, (each) => each.isLogarithm && each.standard.kit)) {
      const found = this.takeOutMedium(kit, lines, calibration.frequencies[point]);
      if (found) unfitted.delete(kit);
      if (kit === calibration.kitName) propagation = found;
    }
    if (traitsOf(calibration.method).selfCalibrates) {
      const reflects = grouped(readings, ({ standard: { role, kit, name } }) => role === 'reflect' && `${kit} ${name}`);
      for (const same of reflects.values()) takeOutMean(same);
    }
    const effects = readings.flatMap((reading) => [0, 1].map((part) => this.effectsOn(reading, part, point)));
    // Without a line to show it, a wrong propagation constant must not explain away what the offsets read.
    for (const first of [...unfitted].flatMap((kit) => this.columns.mediumOf(kit) ?? [])) {
      for (const row of effects) row.fill(0, first, first + 2);
    }
    return {
      values: readings.flatMap(({ misfit, witness, standard }) => {
        const doubt = witness.doubted.includes(standard) ? standard.certified![point] / CIRCULAR_95 : 0;
        return [misfit.re, misfit.im].map((part) => (part < 0 ? -1 : 1) * Math.hypot(part, doubt));
      }),
      effects,
      propagation,
    };
  }

  private hasValue({ insertion, definition }: Witness, point: number): boolean {
    const width = 2 * this.columns.ports ** 2;
    for (let at = point * width; at < (point + 1) * width; at++) {
      if (!Number.isFinite(insertion.s[at] + definition[at])) return false;
    }
    return insertion.standards.every(({ certified }) => !Number.isNaN(certified?.[point]));
  }

  private readingsOf(witness: Witness, point: number): Reading[] {
    const { ports } = this.columns;
    return witness.insertion.standards.flatMap((standard) =>
      standard.ports.flatMap((row) =>
        (standard.transmits ? standard.ports : [row]).map((column) => {
          const entry = row * ports + column;
          const [read, defined] = [witness.insertion.s, witness.definition].map((s) =>
            valueAt(s, point * ports ** 2 + entry),
          );
          const isLogarithm = standard.role === 'line' && !standard.certified && row !== column;
          return {
            witness,
            standard,
            entry,
            isLogarithm,
            misfit: isLogarithm ? log(div(read, defined)) : sub(read, defined),
          };
        }),
      ),
    );
  }

  /** Fits the error of the kit's propagation constant, from the shortest line up so as to count whole turns. */
  private takeOutMedium(kit: string, lines: readonly Reading[], frequency: number): Complex | undefined {
    const lengthOf = ({ standard }: Reading): number => standard.length - this.knownThru;
    let error = complex(0, (this.lastDelay.get(kit) ?? 0) * frequency);
    let [moment, squares] = [ZERO, 0];
    for (const line of lines.toSorted((a, b) => Math.abs(lengthOf(a)) - Math.abs(lengthOf(b)))) {
      const length = lengthOf(line);
      const turns = Math.round((line.misfit.im + error.im * length) / (2 * Math.PI));
      line.misfit = complex(line.misfit.re, line.misfit.im - 2 * Math.PI * turns);
      moment = add(moment, scale(line.misfit, -length));
      squares += length ** 2;
      if (squares > 0) error = scale(moment, 1 / squares);
    }
    if (squares === 0) return undefined;
    for (const line of lines) line.misfit = add(line.misfit, scale(error, lengthOf(line)));
    if (frequency > 0) this.lastDelay.set(kit, error.im / frequency);
    return error;
  }

  /** The effects on the real part of a reading (0) or on its imaginary part (1). */
  private effectsOn({ witness, entry, isLogarithm }: Reading, part: number, point: number): Float64Array {
    const { columns, byTerms } = this;
    const { s } = witness.insertion;
    const read = valueAt(s, point * columns.ports ** 2 + entry);
    const along = isLogarithm ? scale(read, 1 / (read.re ** 2 + read.im ** 2)) : complex(1);
    const gradient = new Float64Array(2 * columns.ports ** 2);
    gradient.set(part === 0 ? [along.re, along.im] : [-along.im, along.re], 2 * entry);
    const effects = new Float64Array(columns.all.length);
    witness.response(gradient, s, point, effects);
    pullBack(gradient, witness.byTerms, point, byTerms);
    columns.throughTerms(byTerms, point, effects);
    return effects;
  }
}

/** Where a method solves for its reflects, their definitions are rough, and only their differences tell anything. */
function takeOutMean(readings: readonly Reading[]): void {
  const sum = readings.reduce((total, { misfit }) => add(total, misfit), ZERO);
  for (const reading of readings) reading.misfit = sub(reading.misfit, scale(sum, 1 / readings.length));
}

function grouped(readings: readonly Reading[], keyOf: (reading: Reading) => string | false): Map<string, Reading[]> {
  const groups = new Map<string, Reading[]>();
  for (const reading of readings) {
    const key = keyOf(reading);
    if (key !== false) groups.set(key, [...(groups.get(key) ?? []), reading]);
  }
  return groups;
}
