import type { Kit } from '../../kit/kit.js';
import { solvesLines } from '../catalogue.js';
import { traitsOf } from '../traits.js';
import { propagationOf } from '../standards.js';
import type { Evidence, Scatter } from './budget.js';
import { portsOfModel } from './embed.js';
import { CIRCULAR_95, NORMAL_95, type Influence } from './influences.js';

/** From the 95 % radius of a complex error to the 95 % limit of each of its parts. */
const PER_PART = NORMAL_95 / CIRCULAR_95;

/** The scatter that the kit states, and that of the standards' certificates. */
export function statedScatter({ uncertainty = {}, medium, z0 }: Kit, frequencies: Float64Array): Scatter {
  const { repeatability, noise, length, lineImpedance, epsEff, load, reflectOffset, reflectAsymmetry } = uncertainty;
  const beta = frequencies.map((frequency) => propagationOf(medium, frequency).im);
  const scatter: Partial<Record<Influence, Float64Array>> = {};
  const state = (value: number | undefined, factor: number, influences: Influence[], shape?: Float64Array): void => {
    if (value === undefined) return;
    const sizes = frequencies.map((_, point) => value * factor * (shape?.[point] ?? 1));
    for (const influence of influences) scatter[influence] = sizes;
  };
  // A series and a shunt element each take half of the reflection's variance. They change the transmission as much.
  state(repeatability, PER_PART / Math.SQRT2, [
    'seriesResistance',
    'seriesReactance',
    'shuntConductance',
    'shuntSusceptance',
  ]);
  state(repeatability, 0, ['stepReal', 'stepImaginary', 'contactLoss', 'contactPhase']);
  state(noise, PER_PART, ['noiseFloor']);
  state(length, 1, ['length'], beta);
  state(length, 0, ['relativeLength']);
  state(lineImpedance, 1 / (2 * (medium.impedance ?? z0)), ['commonImpedance']);
  state(epsEff, 1 / (2 * medium.epsEff), ['phaseConstant'], beta);
  // The loads on two ports are taken to be two parts.
  state(load, PER_PART / Math.SQRT2, [
    'loadResistance',
    'loadReactance',
    'loadsResistanceApart',
    'loadsReactanceApart',
  ]);
  state(reflectOffset, 2, ['reflectPhase'], beta);
  state(reflectOffset, 0, ['reflectMagnitude']);
  state(reflectAsymmetry, 2, ['reflectAsymmetry'], beta);
  state(1, 1, ['certificate']);
  return scatter;
}

/** Whether the method takes some open or short at its definition, and nothing says how good that is. */
export function reliesOnUnstatedReflects({ calibration, solvedFrom }: Evidence, { uncertainty }: Kit): boolean {
  if (traitsOf(calibration.method).selfCalibrates || uncertainty?.reflectOffset !== undefined) return false;
  return solvedFrom.some(({ standards }) => standards.some(({ role, certified }) => role === 'reflect' && !certified));
}

/** The keys under the kit's `uncertainty` that a calibration cannot do without, unless lines stand in for them. */
export function unstatedKeys(evidence: Evidence, kit: Kit, knowsNoise: boolean): string[] {
  const { calibration, solvedFrom } = evidence;
  const { repeatability, noise, load, lineImpedance } = kit.uncertainty ?? {};
  const standards = solvedFrom.flatMap((insertion) => insertion.standards.filter(({ certified }) => !certified));
  const lacks = {
    repeatability: repeatability === undefined,
    noise: noise === undefined && !knowsNoise && portsOfModel(calibration.model) > 1,
    line_impedance: lineImpedance === undefined && solvesLines(calibration.method),
    load: load === undefined && standards.some(({ role }) => role === 'load'),
    reflect_offset: reliesOnUnstatedReflects(evidence, kit),
  };
  return Object.entries(lacks).flatMap(([key, isLacking]) => (isLacking ? [key] : []));
}
