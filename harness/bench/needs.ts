/** What a step will do at a bias point, from which the supplies' limits and the meters' averaging follow. */
export interface BiasNeeds {
  /** The seconds for which an RF sweep will need the point held. */
  readonly sweepSeconds?: number;
  /** RF may draw more current than the point does by itself. */
  readonly driven?: boolean;
  /** In amperes: the limits of the checks on each current at this point. */
  readonly id?: readonly CurrentLimits[];
  readonly ig?: readonly CurrentLimits[];
}

export interface CurrentLimits {
  readonly min?: number;
  readonly max?: number;
}
