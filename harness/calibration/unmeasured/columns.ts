// A receiver's readings always hold noise. Numbers that stand still, or repeat others digit for digit, were filled in.
import { abs, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import type { SParameter } from '../calibration.js';

/** −180 dB. Programs fill in 0, or −200 dB where they write decibels. */
export const NIL = 1e-9;
/** A zero that has been through a computation. */
const ROUNDING = 1e-14;

export type Behaviour = 'zero' | 'nil' | 'constant' | 'varies';

export const nameOf = ([row, column]: SParameter): string => `S${row + 1}${column + 1}`;

export const isBlank = (behaviour: Behaviour): boolean => behaviour === 'zero' || behaviour === 'nil';

const same = (a: Complex, b: Complex): boolean => a.re === b.re && a.im === b.im;

function always(raw: Network, holds: (point: number) => boolean): boolean {
  return raw.frequencies.every((_, point) => holds(point));
}

export function behaviourOf(raw: Network, [row, column]: SParameter): Behaviour {
  const at = (point: number): Complex => entryAt(raw, point, row, column);
  if (always(raw, (point) => abs(at(point)) <= ROUNDING)) return 'zero';
  if (always(raw, (point) => abs(at(point)) <= NIL)) return 'nil';
  return raw.frequencies.length > 1 && always(raw, (point) => same(at(point), at(0))) ? 'constant' : 'varies';
}

export function repeats(raw: Network, one: SParameter, other: SParameter): boolean {
  return always(raw, (point) => same(entryAt(raw, point, ...one), entryAt(raw, point, ...other)));
}

/** Whether a two-port standard's transmission from one port was filled in, while that from the other was measured. */
export function lacksPath(raw: Network, from: number, to: number): boolean {
  const [outward, inward] = [behaviourOf(raw, [to, from]), behaviourOf(raw, [from, to])];
  return isBlank(outward) ? !isBlank(inward) : outward === 'constant' && inward === 'varies';
}

/** As in "S12 and S22 are a constant -200 dB". */
export function describeFilled(raw: Network, entries: readonly SParameter[]): string {
  const levels = new Set(
    entries.map((entry) =>
      behaviourOf(raw, entry) === 'zero'
        ? 'zero'
        : `a constant ${Math.round(20 * Math.log10(abs(entryAt(raw, 0, ...entry))))} dB`,
    ),
  );
  const names = entries.map(nameOf).sort().join(' and ');
  return `${names} ${entries.length > 1 ? 'are' : 'is'} ${levels.size === 1 ? [...levels][0] : 'constant'}`;
}

/**
 * The values, with NaN where a direction falls silent for two points or more, as when a sweep was cut short.
 * A direction that is silent throughout is left for its own message.
 */
export function withoutSilences({ s, ports, frequencies }: Network): Float64Array {
  const indexOf = (point: number, row: number, column: number): number => 2 * ((point * ports + row) * ports + column);
  const isSilent = (point: number, column: number): boolean => {
    for (let row = 0; row < ports; row++) {
      const at = indexOf(point, row, column);
      if (!(Math.abs(s[at]) <= NIL && Math.abs(s[at + 1]) <= NIL)) return false;
    }
    return true;
  };
  let values = s;
  for (let column = 0; column < ports; column++) {
    // Every second point is enough to meet each silence of two.
    for (let met = 1; met < frequencies.length; met += 2) {
      if (!isSilent(met, column)) continue;
      let [first, end] = [met, met + 1];
      while (first > 0 && isSilent(first - 1, column)) first--;
      while (end < frequencies.length && isSilent(end, column)) end++;
      met = end - 1;
      if (end - first < 2 || end - first === frequencies.length) continue;
      if (values === s) values = s.slice();
      for (let point = first; point < end; point++) {
        for (let row = 0; row < ports; row++) values[indexOf(point, row, column)] = NaN;
      }
    }
  }
  return values;
}
