import { tidyName } from '../../base/names.js';
import type { StandingRecord, TestRecord } from '../../records/record.js';
import type { LotLedger } from '../../session/lot-ledger.js';
import type { LotTest } from '../../statistics/lot/lot.js';
import { STANDING_WORDS } from '../../statistics/lot/standing.js';
import type { Unit } from '../../statistics/lot/units.js';
import type { Yield } from '../../statistics/lot/yield.js';
import type { JudgedUnit, Tile } from '../view.js';

const MOST_RECENT = 8;

/** The lot's yield and its last units, as `refplane lot` would give them. */
export class Tally {
  private lot?: LotLedger;
  private last: readonly string[] = [];
  private shown?: Tile;

  begin(lot: LotLedger): void {
    this.lot = lot;
    this.shown = undefined;
  }

  /** The ledger has heard of the test already. */
  add({ serial }: TestRecord): void {
    this.shown = undefined;
    if (serial !== undefined) this.last = [...new Set([tidyName(serial), ...this.last])].slice(0, MOST_RECENT);
  }

  get recent(): JudgedUnit[] {
    return this.last.map((serial) => {
      const { attempts, standing } = this.unit(serial)!;
      const { state, bin = STANDING_WORDS[state] } = standing;
      return { serial, passed: state === 'passed', standing: state, bin, attempts: attempts.length };
    });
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
    return (this.shown ??= tileOf(this.lot?.yield()));
  }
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
