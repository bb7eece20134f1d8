import type { Terminals } from '../check.js';
import { isMeasurement } from '../entries.js';
import type { Quantity, Traits } from '../quantity.js';
import { doubted, ERROR } from './traits.js';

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
    read: ({ terminals }) => (terminals ? { valueAt: () => of(terminals) } : 'the supplies were not read'),
  };
}

/** An overflow code times 0 V would look like a cool device. */
const dissipation = ({ vds, id }: Terminals): number => (isMeasurement(vds) && isMeasurement(id) ? vds * id : NaN);

export function terminalQuantities(): Quantity[] {
  return [
    terminalQuantity('vgs', 'V', 'Gate voltage', ({ vgs }) => vgs, {
      rating: 'vgsMax',
      leastRated: ({ vgsMin }) => vgsMin,
    }),
    terminalQuantity('vds', 'V', 'Drain voltage', ({ vds }) => vds, { rating: 'vds' }),
    terminalQuantity('id', 'A', 'Drain current', ({ id }) => id, { rating: 'id' }),
    terminalQuantity('ig', 'A', 'Gate current', ({ ig }) => Math.abs(ig), { ...ERROR, rating: 'ig' }),
    terminalQuantity('ig.signed', 'A', 'Gate current with its sign', ({ ig }) => ig, {
      rating: 'ig',
      leastRated: ({ ig }) => -ig,
      slipIn: ({ side, isAlone }) =>
        isAlone && side === 'max'
          ? doubted('passes any leakage, which is negative', 'Did you mean "ig", the magnitude?')
          : undefined,
    }),
    terminalQuantity('dissipation', 'W', 'Drain dissipation', dissipation, { rating: 'dissipation' }),
  ];
}
