import { join } from 'node:path';
import type { BenchIdentity } from '../bench/bench.js';
import { DamagedRecord } from '../records/versioned.js';
import { benchFolder, foldersIn, readStored, writeStored } from './reference-folder.js';

const FILE = 'state.json';

/** What has happened on a bench that bears on its calibrations. */
export interface BenchState {
  /** Of units into its fixture, by any run. */
  readonly insertions: number;
  readonly lastDrift?: { readonly time: string; readonly passed: boolean };
  /** The highest `order` that a test on it has had, so that a clock that is set back reorders nothing. */
  readonly latest?: number;
}

export function stateOf(bench: string): BenchState {
  return readStored<BenchState>(join(bench, FILE), 'insertions') ?? { insertions: 0 };
}

/** Whether the state is damaged, or is missing from a bench that has a past. */
export function hasLostState(bench: string): boolean {
  try {
    return readStored<BenchState>(join(bench, FILE), 'insertions') === undefined && foldersIn(bench).length > 0;
  } catch (error) {
    if (error instanceof DamagedRecord) return true;
    throw error;
  }
}

export const replaceState = (bench: string, state: BenchState): void => writeStored(join(bench, FILE), state);

export function changeState(bench: string, change: (state: BenchState) => Partial<BenchState>): void {
  const state = stateOf(bench);
  replaceState(bench, { ...state, ...change(state) });
}

export const latestOrder = (store: string, bench: BenchIdentity): number =>
  stateOf(benchFolder(store, bench)).latest ?? 0;
