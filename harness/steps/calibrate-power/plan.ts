import { formatValue } from '../../base/format.js';
import type { Sweep } from '../../bench/instruments.js';
import type { ReferenceLine } from '../../calibration/absolute/solve.js';
import { findMethod } from '../../calibration/catalogue.js';
import { MOST_HARMONICS } from '../../checks/power/merits.js';
import { describeGrid, indicesOn } from '../../rf/grid.js';
import { axis, planRising } from '../../sequence/parts/axis.js';
import { phaseReferenceSchema, planLines, portSchema } from '../../sequence/parts/phase-reference.js';
import type { Step } from '../../sequence/plan.js';
import type { Field, FieldOf } from '../../sequence/yaml/field.js';
import { all, attempt, each, needed } from '../../sequence/yaml/reading.js';
import { count, keys, POSITIVE, quantity, text } from '../../sequence/yaml/values.js';
import type { PlannedCalibration, PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';

/** Its `name` is the absolute calibration's. Ports count from 0, and levels are in dBm at the device's side of the pads. */
export interface CalibratePowerStep extends Step {
  readonly type: 'calibrate_power';
  /** The calibration to the device's plane, and its sweep. */
  readonly calibration: string;
  readonly sweep: Sweep;
  /** Its outermost tier, at whose plane the meter and the reference are connected. */
  readonly outer: string;
  readonly frequencies: readonly number[];
  readonly harmonics: number;
  readonly meter: { readonly port: number; readonly level: number };
  /** For each frequency, its line at each harmonic. */
  readonly reference?: { readonly port: number; readonly lines: readonly (readonly ReferenceLine[])[] };
}

const DEFAULT_NAME = 'power';
/** In dBm: well inside the range of every common sensor. */
const DEFAULT_LEVEL = -10;
const LEAKY_METHODS = ['leaky', 'tom-x'];

export const calibratePowerSchema = keys(
  'Extends a calibration to absolute waves, with a power meter and a phase reference.',
  {
    ...headingKeys,
    name: text(`What power sweeps call this calibration. Default: ${DEFAULT_NAME}.`).optional(),
    calibration: text("The name of an eight-term calibration to the device's plane."),
    frequencies: axis('Hz', 'The fundamental frequencies.', POSITIVE),
    harmonics: count('How many multiples of each frequency are measured. Default: 1, the fundamental alone.', {
      least: 1,
      most: MOST_HARMONICS,
    }).optional(),
    meter: keys('How the power meter is used.', {
      port: portSchema.optional(),
      power: quantity('dBm', `The most power that reaches it. Default: ${DEFAULT_LEVEL} dBm.`).optional(),
    }).optional(),
    phase_reference: phaseReferenceSchema.optional(),
  },
);

type PowerField = FieldOf<typeof calibratePowerSchema>;

export function planCalibratePower(
  field: FieldOf<typeof calibratePowerSchema>,
  context: PlanningContext,
): Planned<CalibratePowerStep> {
  const name = field.get('name').value ?? DEFAULT_NAME;
  return context.definePower(name, field.get('name'), () => planPower(name, field, context));
}

function planPower(name: string, field: PowerField, context: PlanningContext): Planned<CalibratePowerStep> {
  const tiers = attempt(() => tiersOf(field.get('calibration'), context));
  const tones = attempt(() => planTones(field, needed(tiers)[0]));
  const reference = field.get('phase_reference').optional;
  const planned = all({
    meter: () => {
      const { port = 1, power = DEFAULT_LEVEL } = field.get('meter').value ?? {};
      return { port: port - 1, level: power };
    },
    reference: () => {
      if (!reference) return undefined;
      if (needed(tones)[0].length === 1) {
        reference.refuse('The fundamental alone needs no phase reference.', 'Add "harmonics", or remove this.');
      }
      return { port: (reference.get('port').value ?? 1) - 1, lines: planLines(reference, needed(tones)) };
    },
  });
  const [inner, outer] = [needed(tiers)[0], needed(tiers).at(-1)!];
  return {
    type: 'calibrate_power',
    name,
    calibration: inner.name,
    outer: outer.name,
    sweep: inner.sweep,
    frequencies: needed(tones).map(([fundamental]) => fundamental),
    harmonics: needed(tones)[0].length,
    ...planned,
  };
}

/** From the device's plane outwards. Each must give two error boxes. */
function tiersOf(field: Field<string>, context: PlanningContext): PlannedCalibration[] {
  const tiers = context.tiers(field);
  for (const { name, method, switchTerms } of tiers) {
    const { usesSwitchTerms, name: known } = findMethod(method);
    if (!usesSwitchTerms || LEAKY_METHODS.includes(known)) {
      const remedy = 'Use an eight-term method, such as trl or lrrm. With the standards of solt, use uosm.';
      field.refuse(`${name} (${method}) does not give the two error boxes that absolute waves need.`, remedy);
    }
    if (!switchTerms && name === tiers.at(-1)!.name) {
      field.refuse(`${name} leaves out the switch terms, which absolute waves need.`, 'Remove "switch_terms" from it.');
    }
  }
  return tiers;
}

/** The multiples of each frequency. */
function planTones(field: PowerField, { name, sweep }: PlannedCalibration): Float64Array[] {
  const harmonics = field.get('harmonics').value ?? 1;
  return each(planRising(field.get('frequencies')), (fundamental) => {
    const tone = Float64Array.from({ length: harmonics }, (_, index) => (index + 1) * fundamental);
    const absent = tone.findIndex((frequency) => !indicesOn(sweep.frequencies, [frequency]));
    if (absent < 0) return tone;
    const role = absent === 0 ? '' : `, harmonic ${absent + 1} of ${formatValue(fundamental, 'Hz', 9)},`;
    return field
      .get('frequencies')
      .refuse(
        `${formatValue(tone[absent], 'Hz', 9)}${role} is not among the frequencies of ${name}: ${describeGrid(sweep.frequencies)}.`,
        'A calibration is never interpolated. Give it a sweep that lands on every harmonic.',
      );
  });
}
