import type { Hypothesis } from '../quality/diagnosis/hypothesis.js';

/** Something that a calibration solved and that does not fit its kit, or physics. */
export interface Finding extends Pick<Hypothesis, 'cause' | 'evidence' | 'remedy' | 'standards' | 'port'> {
  /** Where it points at one fault. */
  readonly kind?: Hypothesis['kind'];
  /** Present when the evidence leaves no real doubt that the result is wrong: why no frequency is trusted. */
  readonly distrust?: string;
}

export const describeFinding = ({ cause, evidence, remedy }: Finding): string => `${cause} ${evidence} ${remedy}`;
