import { tidyName } from '../../base/names.js';
import type { StandingRecord, TestRecord } from '../../records/record.js';
import type { LotLedger } from '../../session/lot-ledger.js';
import type { LotTest } from '../../statistics/lot/lot.js';
import { STANDING_WORDS } from '../../statistics/lot/standing.js';
import type { Unit } from '../../statistics/lot/units.js';
import type { Yield } from '../../statistics/lot/yield.js';
import type { JudgedUnit, Tile, WaitingUnit } from '../view.js';

const MOST_RECENT = 8;
const MOST_NAMED = 5;

/** The lot's yield and its last units, as `refplane lot` would give them. */
export class Tally {
  private lot?: LotLedger;
  private last: readonly string[] = [];
  private counted?: Yield;

  begin(lot: LotLedger): void {
    this.lot = lot;
    this.counted = undefined;
  }

  /** The ledger has heard of the test already. */
  add({ serial }: TestRecord): void {
    this.counted = undefined;
    if (serial !== undefined) this.last = [...new Set([tidyName(serial), ...this.last])].slice(0, MOST_RECENT);
  }

  get recent(): JudgedUnit[] {
    return this.last.map((serial) => {
      const { attempts, standing } = this.unit(serial)!;
      const { state, bin = STANDING_WORDS[state] } = standing;
      return { serial, passed: state === 'passed', standing: state, bin, attempts: attempts.length };
    });
  }

  spelt(serial: string): string {
    return this.lot?.spelt(serial) ?? serial;
  }

  unit(serial: string): Unit | undefined {
    return this.lot?.unit(serial);
  }

  exception(serial: string): StandingRecord | undefined {
    return this.lot?.exception(serial);
  }

  attemptsAt(serial: string): readonly LotTest[] {
    return this.lot?.attemptsAt(serial) ?? [];
  }

  view(): Tile {
    return tileOf(this.yield());
  }

  /** The units of the lot that were begun and have no verdict, and those on hold. */
  get waiting(): WaitingUnit[] {
    const { undecided = [], held = [] } = this.yield() ?? {};
    return [
      ...undecided.map((serial) => ({ serial, why: STANDING_WORDS.none })),
      ...held.map((serial) => ({ serial, why: STANDING_WORDS.hold })),
    ];
  }

  private yield(): Yield | undefined {
    return (this.counted ??= this.lot?.yield());
  }
}

/** "S-2 (no verdict), S-5 (on hold) and 12 more". */
export function describeWaiting(units: readonly WaitingUnit[]): string {
  const named = units.slice(0, MOST_NAMED).map(({ serial, why }) => `${serial} (${why})`);
  return named.join(', ') + (units.length > named.length ? ` and ${units.length - named.length} more` : '');
}

function tileOf(lot: Yield | undefined): Tile {
  if (!lot || lot.judged === 0) return { value: '–', detail: 'no unit judged' };
  const { judged, passed, held } = lot;
  const remarks = [
    passed.firstPass !== passed.final && `${passed.firstPass} at first`,
    held.length > 0 && `${held.length} on hold`,
  ];
  // Rounded down, so that a lot with a failure never reads 100 %.
  const value = `${Math.floor((1000 * passed.final) / judged) / 10} %`;
  return { value, detail: [`${passed.final} of ${judged} passed`, ...remarks.filter(Boolean)].join(', ') };
}
