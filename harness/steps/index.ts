import type { Step } from '../sequence/plan.js';
import { calibratePower } from './calibrate-power/index.js';
import { calibrate } from './calibrate/index.js';
import { compare } from './compare/index.js';
import { drift } from './drift/index.js';
import { golden } from './golden/index.js';
import { ivSweep } from './iv-sweep/index.js';
import { measure } from './measure/index.js';
import { powerSweep } from './power-sweep/index.js';
import { prompt } from './prompt/index.js';
import { recall } from './recall/index.js';
import { set } from './set/index.js';
import type { StepType } from './step-type.js';
import { verify } from './verify/index.js';

const DECLARED = [
  calibrate,
  verify,
  compare,
  measure,
  prompt,
  drift,
  recall,
  golden,
  calibratePower,
  powerSweep,
  ivSweep,
  set,
] as unknown as readonly StepType[];

/** Every type of step, by its key in a sequence. */
export const STEP_TYPES: Readonly<Record<string, StepType>> = Object.fromEntries(
  DECLARED.map((type) => [type.key, type]),
);

export const stepTypeOf = ({ type }: Pick<Step, 'type'>): StepType => STEP_TYPES[type];
