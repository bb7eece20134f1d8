import { BenchError, messageOf } from '../base/errors.js';
import { UnsafeBench } from '../bench/bench.js';

/** `skipped` is a check that another visit could make, and is never counted as passed. One that the bench can never offer is a `warning`. */
export type Outcome = 'ok' | 'warning' | 'failed' | 'skipped';

export interface Finding {
  readonly section: string;
  readonly outcome: Outcome;
  readonly text: string;
}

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
    if (this.all.some((earlier) => earlier.outcome === outcome && earlier.text === text)) return;
    const finding = { section: this.section, outcome, text };
    this.all.push(finding);
    this.onFinding(finding);
  }

  /** An instrument's failure is a finding, and the visit goes on. Only an abort or an unsafe fixture ends it. */
  async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    this.signal.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      if (error instanceof UnsafeBench || !(error instanceof BenchError)) throw error;
      this.signal.throwIfAborted();
      this.add('failed', messageOf(error));
      return undefined;
    }
  }
}
