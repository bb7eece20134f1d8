import { MERITS } from '../power/merits.js';
import { derivedQuantity, type Quantity } from '../quantity.js';
import { ERROR, SIZE } from './traits.js';

/** What a power sweep and an I-V sweep give. */
export function powerQuantities(): Quantity[] {
  return [
    ...[...MERITS].map(([name, { curve, landmark }]) =>
      derivedQuantity({
        name,
        units: curve.units,
        ...curve.traits,
        description: `${curve.description} ${landmark.words}`,
      }),
    ),
    derivedQuantity({
      name: 'transconductance',
      aliases: ['gm'],
      units: 'S',
      description: 'Peak transconductance',
      ...SIZE,
      better: 'more',
    }),
    derivedQuantity({
      name: 'on_resistance',
      aliases: ['rds_on'],
      units: 'ohm',
      description: 'On-resistance',
      ...ERROR,
    }),
  ];
}
