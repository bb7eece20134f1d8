import type { Check } from './check.js';
import { amplifierQuantities } from './families/amplifier.js';
import { valueQuantity } from './families/auxiliary.js';
import { dataQualityQuantities } from './families/data-quality.js';
import { fixtureQuantities } from './families/fixture.js';
import { magnitudeQuantities } from './families/magnitude.js';
import { phaseQuantities } from './families/phase.js';
import { physicalQuantities } from './families/physical.js';
import { powerQuantities } from './families/power.js';
import { rectangularQuantities } from './families/rectangular.js';
import { terminalQuantities } from './families/terminals.js';
import { verificationQuantities } from './families/verification.js';
import type { Quantity } from './quantity.js';

export type { Quantity };

const FAMILIES: readonly ((ports: number) => Quantity[])[] = [
  magnitudeQuantities,
  phaseQuantities,
  rectangularQuantities,
  amplifierQuantities,
  physicalQuantities,
  dataQualityQuantities,
  verificationQuantities,
  terminalQuantities,
  powerQuantities,
  fixtureQuantities,
];

/** Each table by its number of ports, and in it each quantity by all its names in lower case. */
const tables = new Map<number, Map<string, Quantity>>();

const quantitiesFor = (ports: number): Quantity[] => FAMILIES.flatMap((family) => family(ports));

/** Capitals do not matter. */
export function findQuantity(name: string): Quantity | undefined {
  const [, row = 0, column = 0] = /^s(\d)(\d)\./i.exec(name) ?? [];
  const ports = Math.max(2, Number(row), Number(column));
  const table =
    tables.get(ports) ??
    new Map(
      quantitiesFor(ports).flatMap((quantity) =>
        [quantity.name, ...(quantity.aliases ?? [])].map((each) => [each.toLowerCase(), quantity] as const),
      ),
    );
  tables.set(ports, table);
  return table.get(name.toLowerCase());
}

export const isOfValue = ({ units }: Pick<Check, 'units'>): boolean => units !== undefined;

export const quantityOf = ({ of, units }: Pick<Check, 'of' | 'units'>): Quantity | undefined =>
  units === undefined ? findQuantity(of) : valueQuantity(of, units);

/** What can be checked on a sweep with so many ports, aliases left out. */
export function quantityNames(ports: number): string[] {
  return quantitiesFor(Math.min(ports, 9))
    .filter((quantity) => quantity.ports <= ports)
    .map(({ name }) => name);
}
