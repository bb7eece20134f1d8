// Ratios fix the waves behind the error boxes but for one complex factor. Its size follows from the meter, which absorbs
// |a|² − |b|², and its angle from the phase reference, which sends b − Γa.
import { InputError } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import { abs, abs2, arg, div, mul, ONE, polar, sub, type Complex } from '../../rf/complex.js';
import { nearestIndex } from '../../rf/grid.js';
import { valueAt } from '../../rf/trace.js';
import type { Calibration, ErrorModel, PortTerms } from '../calibration.js';
import { referenceOf } from '../reference.js';
import { onFrequencies } from '../correct.js';
import { reasonAt } from '../solving/trust.js';
import { twelveTerms } from '../terms.js';
import { fixtureHalf, type FixtureHalf } from './fixture-half.js';
import { behind, rawAt } from './waves.js';
import type { AbsoluteCalibration, Box, HarmonicTerms, RawWaves, ToneCalibration } from './waves.js';

/** In watts. Below it a sensor's zero and noise count. */
const LEAST_POWER = 1e-7;
/** No sensor reflects more, so something else is on the port. */
const MOST_SENSOR_REFLECTION = 0.5;
/** In radians, between two readings of a harmonic's phase. */
const MOST_PHASE_SCATTER = (5 * Math.PI) / 180;

export interface MeterReading {
  readonly raw: RawWaves;
  /** What the sensor absorbed. */
  readonly watts: number;
}

export interface ReferenceLine {
  /** In radians, of the wave that the reference sends into a matched load. */
  readonly phase: number;
  readonly reflection: Complex;
}

export interface ToneReadings {
  readonly frequency: number;
  /** With the source on each harmonic in turn. */
  readonly meter: readonly MeterReading[];
  /** Its line at each harmonic, and two readings of them all. */
  readonly reference?: { readonly lines: readonly ReferenceLine[]; readonly raw: readonly [RawWaves, RawWaves] };
}

export interface AbsoluteRequest {
  /** To the device's plane. */
  readonly calibration: Calibration;
  /** To the plane at which the meter and the reference were connected. It may be the same one. */
  readonly outer: Calibration;
  /** From 0. */
  readonly meterPort: number;
  readonly referencePort?: number;
  readonly tones: readonly ToneReadings[];
}

export function solveAbsolute(request: AbsoluteRequest): AbsoluteCalibration {
  const solver = new Solver(request);
  const tones = request.tones.map((tone) => solver.solve(tone));
  return { z0: request.calibration.z0, reference: referenceOf(request.calibration), tones, warnings: solver.warnings };
}

type EightTerms = Extract<ErrorModel, { kind: 'eight-term' }>;

function boxesOf({ model, method, switchTerms }: Calibration): EightTerms {
  if (model.kind === 'eight-term' && switchTerms) return model;
  throw new InputError({
    cause: `This ${method} calibration does not give the two error boxes.`,
    remedy: 'Use an eight-term method, such as trl, lrrm or uosm, with switch terms.',
  });
}

const portOf = (model: EightTerms, port: number): PortTerms => (port === 0 ? model.port1 : model.port2);

function boxAt(model: EightTerms, port: number, point: number): Box {
  const { directivity, sourceMatch, reflectionTracking } = portOf(model, port);
  return {
    directivity: valueAt(directivity, point),
    sourceMatch: valueAt(sourceMatch, point),
    reflectionTracking: valueAt(reflectionTracking, point),
  };
}

class Solver {
  readonly warnings: string[] = [];
  private readonly inner: EightTerms;
  private readonly outer: EightTerms;
  private readonly halves: readonly FixtureHalf[];

  constructor(private readonly request: AbsoluteRequest) {
    const { frequencies, trusted } = request.calibration;
    this.inner = boxesOf(request.calibration);
    this.outer = boxesOf(onFrequencies(request.outer, frequencies));
    this.halves = [0, 1].map((port) => {
      const [outer, inner] = [this.outer, this.inner].map((model) => portOf(model, port).reflectionTracking);
      return fixtureHalf(frequencies, outer, inner, trusted);
    });
  }

  solve(tone: ToneReadings): ToneCalibration {
    const { calibration } = this.request;
    const points = tone.meter.map((_, index) => nearestIndex(calibration.frequencies, (index + 1) * tone.frequency));
    const phases = this.phasesOf(tone, points);
    return {
      frequency: tone.frequency,
      harmonics: points.map((point, index) => this.termsAt(point, tone.meter[index], phases?.[index] ?? 0)),
      sourceReflection: valueAt(twelveTerms(calibration)!.reverse.loadMatch, points[0]),
      phased: phases !== undefined,
    };
  }

  private termsAt(point: number, { raw, watts }: MeterReading, phase: number): HarmonicTerms {
    const { calibration, meterPort } = this.request;
    const { a, b } = behind(boxAt(this.outer, meterPort, point), rawAt(raw, meterPort, 0));
    const size = Math.sqrt(watts / (abs2(a) - abs2(b))) * abs(this.carrier(meterPort, point));
    const ports = [0, 1].map((port) => ({
      ...boxAt(this.inner, port, point),
      scale: mul(polar(size, phase), this.beside(port, point)),
    }));
    const untrusted =
      calibration.trusted[point] === 0 ? reasonAt(calibration, point) : whyNoSensor(watts, abs(div(b, a)), meterPort);
    return { frequency: calibration.frequencies[point], ports, untrusted };
  }

  /** The angle of port 1's scale at each harmonic. */
  private phasesOf({ frequency, reference }: ToneReadings, points: readonly number[]): number[] | undefined {
    const { calibration, outer, referencePort: port } = this.request;
    if (!reference || port === undefined) return undefined;
    const [first, second] = reference.raw.map((raw) =>
      reference.lines.map(({ phase, reflection }, index) => {
        const { a, b } = behind(boxAt(this.outer, port, points[index]), rawAt(raw, port, index));
        return phase - arg(sub(b, mul(reflection, a))) + arg(this.carrier(port, points[index]));
      }),
    );
    // A shift in time turns each harmonic by a multiple of what it turns the fundamental, and changes no waveform.
    const scatter = first.map((phase, index) => phase - second[index] - (index + 1) * (first[0] - second[0]));
    const doubt = !scatter.every((angle) => Math.abs(arg(polar(1, angle))) <= MOST_PHASE_SCATTER)
      ? "the reference's phases do not repeat. Is it on and connected, and do the receivers keep their phase?"
      : outer !== calibration && !this.halves[port].signIsKnown
        ? "the sweep does not tell the fixture's delay. Calibrate with more points, from a lower frequency."
        : undefined;
    if (doubt === undefined) return first;
    this.warnings.push(`There will be no waveforms at ${formatValue(frequency, 'Hz')}: ${doubt}`);
    return undefined;
  }

  /** A port's scale over port 1's, at the device's plane. */
  private beside(port: number, point: number): Complex {
    const { port1, transmissionTracking } = this.inner;
    return port === 0 ? ONE : div(valueAt(port1.reflectionTracking, point), valueAt(transmissionTracking, point));
  }

  /** Port 1's scale at the device's plane, over a port's scale at the outer plane. */
  private carrier(port: number, point: number): Complex {
    return div(ONE, mul(this.halves[port].transmission[point], this.beside(port, point)));
  }
}

function whyNoSensor(watts: number, reflection: number, port: number): string | undefined {
  if (!(reflection <= MOST_SENSOR_REFLECTION)) {
    return `port ${port + 1} sees a reflection of ${formatValue(reflection, '', 2)}, so the power sensor is not on it`;
  }
  if (watts >= LEAST_POWER && watts < 1e6) return undefined;
  return `the power meter read ${formatValue(watts, 'W')}, and needs ${formatValue(LEAST_POWER, 'W')} or more`;
}
