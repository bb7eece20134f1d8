import { BenchError, messageOf } from '../base/errors.js';
import { UnsafeBench } from '../bench/bench.js';

/** `skipped` is a check that another visit could make, and is never counted as passed. One that the bench can never offer is a `warning`. */
export type Outcome = 'ok' | 'warning' | 'failed' | 'skipped';

export interface Finding {
  readonly section: string;
  readonly outcome: Outcome;
  readonly text: string;
}

const CUT_SHORT = 'This section was cut short by a failure that is named above.';

/** What a visit has found so far, in order. */
export class Findings {
  readonly all: Finding[] = [];
  private section = '';

  constructor(
    private readonly signal: AbortSignal,
    private readonly onFinding: (finding: Finding) => void,
  ) {}

  begin(section: string): void {
    this.signal.throwIfAborted();
    this.section = section;
  }

  add(outcome: Outcome, text: string): void {
    const same = this.all.filter((earlier) => earlier.outcome === outcome && earlier.text === text);
    if (same.some(({ section }) => section === this.section)) return;
    // One fault counts once, but a section that it ends must not vanish from the report.
    if (same.length > 0 && outcome === 'failed') return this.add('skipped', CUT_SHORT);
    if (same.length > 0 && text !== CUT_SHORT) return;
    const finding = { section: this.section, outcome, text };
    this.all.push(finding);
    this.onFinding(finding);
  }

  /**
   * An instrument's failure is a finding, and the visit goes on. Only an abort or an unsafe fixture ends it. `doing`
   * names the work, where the instrument's error would not.
   */
  async attempt<T>(work: () => Promise<T>, doing?: string): Promise<T | undefined> {
    this.signal.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      if (error instanceof UnsafeBench || !(error instanceof BenchError)) throw error;
      this.signal.throwIfAborted();
      this.add('failed', `${doing ? `${doing} failed. ` : ''}${messageOf(error)}`);
      return undefined;
    }
  }
}
