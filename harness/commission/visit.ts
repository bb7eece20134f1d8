import type { CheckedAnalyser } from '../bench/analyser-checks.js';
import type { Bench } from '../bench/bench.js';
import type { LiveBenchDescription } from '../bench/description.js';
import type { SupplyTraits } from '../bench/instruments.js';
import type { Terminal } from '../bias/path.js';
import type { Findings } from './findings.js';
import type { TrialSettings } from './settings.js';
import type { Technician } from './technician.js';

/** What a visit has measured that a bench file can state. */
export type Figures = Partial<Record<Terminal, SupplyTraits>>;

/** All that the checks of one visit share. */
export interface Visit {
  readonly description: LiveBenchDescription;
  readonly settings: TrialSettings;
  /** As a run's steps have it. */
  readonly bench: Bench;
  /** The driver itself, for what no step may ask. RF is switched through `bench`. */
  readonly driver?: CheckedAnalyser;
  readonly technician: Technician;
  readonly findings: Findings;
  readonly figures: Figures;
  readonly signal: AbortSignal;
}
