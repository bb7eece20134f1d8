import type { Check, Terminals } from '../check.js';
import { isMeasurement } from '../entries.js';
import type { Quantity, Reading, Traits } from '../quantity.js';
import { AT_THE_DRAIN, doubted, ERROR } from './traits.js';

function terminalQuantity(
  name: string,
  units: string,
  description: string,
  of: (at: Terminals) => number,
  traits: Traits,
): Quantity {
  return {
    ...traits,
    name,
    units,
    description,
    needs: 'terminals',
    ports: 0,
    read: ({ terminals }, check) =>
      terminals ? readingOf(of, nearestToFailing(of, terminals, check)) : 'the supplies were not read',
  };
}

/** Of a sweep, the moment that came nearest to a limit is judged. */
function nearestToFailing(of: (at: Terminals) => number, at: Terminals, { min, max }: Check): Terminals {
  if (!at.swept || (typeof min !== 'number' && typeof max !== 'number')) return at;
  const { id, ig } = at.swept;
  const [low, high] = [typeof min === 'number' ? min : -Infinity, typeof max === 'number' ? max : Infinity];
  const margin = (moment: Terminals): number => Math.min(of(moment) - low, high - of(moment));
  const moments = (['least', 'most'] as const).map((end) => ({ ...at, id: id[end], ig: ig[end] }));
  return moments.reduce((a, b) => (margin(b) < margin(a) ? b : a), at);
}

function readingOf(of: (at: Terminals) => number, at: Terminals): Reading {
  const { uncertainty: doubt } = at;
  if (!doubt) return { valueAt: () => of(at) };
  const shifted = (sign: number): Terminals => ({
    vgs: at.vgs + sign * doubt.vgs,
    vds: at.vds + sign * doubt.vds,
    id: at.id + sign * doubt.id,
    ig: at.ig + sign * doubt.ig,
  });
  // A magnitude is least where its current could be none.
  const states = [shifted(-1), shifted(1), Math.abs(at.ig) < doubt.ig ? { ...at, ig: 0 } : at];
  const values = states.map(of);
  return { valueAt: () => of(at), rangeAt: () => [Math.min(...values), Math.max(...values)] };
}

/** An overflow code times 0 V would look like a cool device. */
const dissipation = ({ vds, id }: Terminals): number => (isMeasurement(vds) && isMeasurement(id) ? vds * id : NaN);

export function terminalQuantities(): Quantity[] {
  return [
    terminalQuantity('vgs', 'V', 'Gate voltage', ({ vgs }) => vgs, {
      rating: 'vgsMax',
      leastRated: ({ vgsMin }) => vgsMin,
    }),
    terminalQuantity('vds', 'V', 'Drain voltage', ({ vds }) => vds, { ...AT_THE_DRAIN, rating: 'vds' }),
    terminalQuantity('id', 'A', 'Drain current', ({ id }) => id, { ...AT_THE_DRAIN, rating: 'id' }),
    terminalQuantity('ig', 'A', 'Gate current', ({ ig }) => Math.abs(ig), { ...ERROR, rating: 'ig' }),
    terminalQuantity('ig.signed', 'A', 'Gate current with its sign', ({ ig }) => ig, {
      rating: 'ig',
      leastRated: ({ ig }) => -ig,
      slipIn: ({ side, isAlone }) =>
        isAlone && side === 'max'
          ? doubted('passes any leakage, which is negative', 'Did you mean "ig", the magnitude?')
          : undefined,
    }),
    terminalQuantity('dissipation', 'W', 'Drain dissipation', dissipation, { ...AT_THE_DRAIN, rating: 'dissipation' }),
  ];
}
