import type { Quantity } from '../quantity.js';

/** A value of an auxiliary instrument. The bench file names it, so it stands in no table. */
export function valueQuantity(name: string, units: string): Quantity {
  return {
    name,
    units,
    description: name,
    needs: 'values',
    ports: 0,
    read: ({ values = {} }) => (Object.hasOwn(values, name) ? { valueAt: () => values[name] } : `${name} was not read`),
  };
}
