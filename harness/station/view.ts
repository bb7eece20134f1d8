import type { Source } from '../bench/bench.js';
import type { ListedRun } from '../history/answers/runs.js';

// What the server tells the page. It is plain JSON and already in words, so the page only lays it out.

/** All that the page shows of the bench. The page keeps no state of its own, so a reload loses nothing. */
export interface View {
  readonly heading: Heading;
  readonly fixture: FixtureView;
  readonly calibration: Tile;
  readonly yield: Tile;
  readonly banner: Banner;
  readonly prompt: Prompt | null;
  readonly steps: readonly StepView[];
  readonly plots: readonly Plot[];
  /** The newest first. */
  readonly recent: readonly JudgedUnit[];
  /** The units that are still to be tested, in words. It is empty when there are none. */
  readonly waiting: readonly string[];
  readonly warnings: readonly string[];
  /** The station has ended in order, so the silence that follows is no fault. */
  readonly isClosed: boolean;
}

export interface Heading {
  readonly sequence: string;
  readonly details: string;
  readonly source: Source;
}

export interface FixtureView {
  readonly state: 'live' | 'off' | 'unknown';
  /** The supplies' last reading, while it is live. */
  readonly terminals?: string;
  readonly danger?: string;
}

export interface Tile {
  readonly value: string;
  readonly detail: string;
}

/** The large panel. */
export interface Banner {
  readonly tone: 'calm' | 'busy' | 'pass' | 'fail' | 'trouble';
  readonly word: string;
  /** What the word is said of: a serial number, a step or a lot. */
  readonly subject?: string;
  readonly bin?: string;
  /** A failure in an operator's words. */
  readonly why?: string;
  readonly lines: readonly string[];
  /** The address of the run's report. */
  readonly report?: string;
}

/** An answer names the `id` of its prompt, so that a late or repeated one cannot answer the next. */
export type Prompt = { readonly id: number } & Asking;

export type Asking = { readonly text: string } & (
  | { readonly kind: 'serial' | 'name'; readonly label?: string }
  /** `picture` is an address. */
  | { readonly kind: 'choice'; readonly choices: readonly string[]; readonly picture?: string }
);

export interface StepView {
  readonly name: string;
  readonly state: 'waiting' | 'running' | 'pass' | 'fail' | 'broken';
  /** From 0 to 1. */
  readonly done: number;
}

export interface Plot {
  readonly title: string;
  readonly svg: string;
  readonly failed?: boolean;
  readonly warnings?: readonly string[];
}

export interface JudgedUnit {
  readonly serial: string;
  readonly passed: boolean;
  readonly standing: 'passed' | 'failed' | 'hold' | 'none';
  readonly bin?: string;
  /** In the whole lot. */
  readonly attempts: number;
}

export interface WaitingUnit {
  readonly serial: string;
  readonly why: string;
}

export interface PastRun extends Omit<ListedRun, 'folder' | 'host'> {
  readonly part?: string;
  /** The address of its report, if that is on this computer. */
  readonly report?: string;
  readonly isRunning?: boolean;
}

export interface SearchResult {
  /** The unit whose serial number is the whole text. */
  readonly unit?: string;
  readonly serials: readonly string[];
  readonly runs: readonly PastRun[];
  readonly hasMore: boolean;
}

export interface UnitView {
  readonly serial: string;
  /** One for each lot. */
  readonly standings: readonly {
    readonly standing: JudgedUnit['standing'];
    readonly word: string;
    readonly where: string;
    readonly reason?: string;
  }[];
  readonly attempts: readonly AttemptView[];
}

export interface AttemptView {
  readonly startedAt: string;
  readonly verdict: string;
  readonly facts: string;
  readonly remark?: string;
  readonly checks: readonly { readonly verdict: string; readonly name: string; readonly outcome: string }[];
}
