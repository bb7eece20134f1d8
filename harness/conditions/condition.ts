/** Equal keys are equal conditions. Keys are stored, so the way in which one is made never changes. */
export interface Condition {
  readonly key: string;
  readonly words: string;
}

/** `table.ts` says what each is. */
export type ConditionName =
  | 'bias'
  | 'dwell'
  | 'sweep'
  | 'drive'
  | 'values'
  | 'step'
  | 'earlier'
  | 'limits'
  | 'proofs'
  | 'method'
  | 'kit'
  | 'device'
  | 'fixture'
  | 'bench'
  | 'instruments'
  | 'identities';

/** One that is absent is not known. It is plain JSON. */
export type Conditions = Readonly<Partial<Record<ConditionName, Condition>>>;
