import { describe, expect, it } from 'vitest';
import type { UncertaintyBudget } from '../../../../harness/calibration/budget/budget.js';
import { solveBudget } from '../../../../harness/calibration/budget/estimate.js';
import type { Influence } from '../../../../harness/calibration/budget/influences.js';
import { spreadOf } from '../../../../harness/calibration/budget/spread.js';
import type { PlaneChange } from '../../../../harness/calibration/calibration.js';
import { correct } from '../../../../harness/calibration/correct.js';
import { solveRecipe, type Ingredients } from '../../../../harness/calibration/recipe.js';
import { connectionNetwork } from '../../../../harness/calibration/standards.js';
import type { Kit, KitUncertainty, Standard } from '../../../../harness/kit/kit.js';
import { complex, ONE, polar, ZERO, type Complex } from '../../../../harness/rf/complex.js';
import { entryAt, networkFrom, type Network } from '../../../../harness/rf/network.js';
import { chain } from '../../../support/circuits.js';
import { seeded } from '../../../support/random.js';
import { CASES, kitsOf, type Case } from '../cases.js';
import { hiddenBench, sweep } from '../hidden-bench.js';

const FREQUENCIES = sweep(3e9, 21e9, 7);
const SMALL = 1e-6;
const twoPort = (...entries: Complex[]): Network =>
  networkFrom(FREQUENCIES, 2, (_, row, column) => entries[2 * row + column]);
const AMPLIFIER = twoPort(polar(0.8, 2.5), polar(0.05, 1), polar(6, -1), polar(0.5, -2));
const FLUSH = twoPort(ZERO, ONE, ONE, ZERO);
const draw = seeded(5);
/** Some quantity that depends on every entry. */
const GRADIENT = Float64Array.from({ length: 8 }, () => draw() - 0.5);

const CONTACTS: [Influence, Network][] = [
  ['seriesResistance', twoPort(complex(SMALL), complex(1 - SMALL), complex(1 - SMALL), complex(SMALL))],
  ['shuntSusceptance', twoPort(complex(0, -SMALL), complex(1, -SMALL), complex(1, -SMALL), complex(0, -SMALL))],
];

const quantityOf = ({ s }: Network, point: number): number =>
  GRADIENT.reduce((sum, weight, at) => sum + weight * s[8 * point + at], 0);

function setUp(item: Case, rest: Partial<Ingredients> = {}, change: Partial<Kit> = {}) {
  const bench = hiddenBench(FREQUENCIES, { leakage: item.leakage });
  const [actual, declared] = kitsOf(item, FREQUENCIES, change);
  const ingredients = { request: bench.request(item.method, item.list, actual, declared, item.options), ...rest };
  const turned = (device: Network): Network =>
    networkFrom(FREQUENCIES, 2, (point, row, column) => entryAt(device, point, 1 - row, 1 - column));
  const measure = (given: Ingredients, device = AMPLIFIER): Network =>
    correct(solveRecipe(given), bench.measure(device), {
      reverse: item.method === 'one-path' ? bench.measure(turned(device)) : undefined,
    });
  return { bench, actual, ingredients, measure };
}

/** The root sum of squares of what each flaw really does to the quantity, and what the budget says of one source. */
function compare(budget: UncertaintyBudget, sound: Network, flawed: Network[], source: string): void {
  const spread = spreadOf(sound, budget);
  const points = [...FREQUENCIES.keys()].filter((point) => budget.calibration.trusted[point]);
  expect(points.length).toBeGreaterThan(2);
  for (const point of points) {
    const changes = flawed.map((network) => quantityOf(network, point) - quantityOf(sound, point));
    const lines = spread.contributions({ point, byEntries: GRADIENT });
    const stated = lines.find((line) => line.source === source)?.uncertainty ?? 0;
    expect(Math.abs(stated - Math.hypot(...changes)), source).toBeLessThan(2e-3 * Math.max(SMALL, stated));
    expect(
      spread.along({ point, byEntries: GRADIENT }) / Math.hypot(...lines.map((line) => line.uncertainty)),
    ).toBeCloseTo(1, 9);
  }
}

function checkContacts(item: Case, rest: Partial<Ingredients> = {}): void {
  const { bench, actual, ingredients, measure } = setUp(item, rest);
  const { request } = ingredients;
  const [solved, sound] = [solveBudget(ingredients), measure(ingredients)];
  for (const [influence, contact] of CONTACTS) {
    const budget = { ...solved, missing: undefined, scatter: { [influence]: FREQUENCIES.map(() => SMALL) } };
    const behind = (network: Network): Network[] => [
      chain(FREQUENCIES, contact, network, FLUSH),
      chain(FREQUENCIES, FLUSH, network, contact),
    ];
    compare(
      budget,
      sound,
      behind(AMPLIFIER).map((device) => measure(ingredients, device)),
      'connection of the device',
    );
    const flawed = new Map<string, Network[]>();
    request.measured.forEach(({ connection }, index) => {
      const results = behind(connectionNetwork(actual, connection, FREQUENCIES)).map((standard) => {
        const measured = request.measured.with(index, { connection, raw: bench.measure(standard) });
        return measure({ ...ingredients, request: { ...request, measured } });
      });
      const { label } = solved.solvedFrom[index];
      flawed.set(label, [...(flawed.get(label) ?? []), ...results]);
    });
    for (const [label, networks] of flawed) compare(budget, sound, networks, `connection of ${label}`);
  }
}

describe('a flawed contact moves the result as the budget says', () => {
  // The fit of a load's inductance is over the whole band, and the budget counts it as the load's definition.
  const cases = Object.entries(CASES).filter(([, { declared }]) => declared?.M === undefined);
  it.each(cases)('under %s', (_, item) => checkContacts(item));

  it.each<[string, PlaneChange]>([
    ['a shift by the solved propagation constant', { shift: [3e-3, -1e-3] }],
    [
      'a lossy, mismatched half',
      { deembed: { left: twoPort(polar(0.2, 1), polar(0.4, 1), polar(0.4, 1), polar(0.3, 2)) } },
    ],
  ])('behind %s', (_, plane) => checkContacts(CASES['multiline-trl'], { plane }));

  it.each(['solt', 'uosm'])('in a second tier behind %s', (name) => {
    const firstTier = solveRecipe(setUp(CASES[name]).ingredients);
    checkContacts(CASES.trl, { firstTier });
  });
});

describe('what the kit states moves the result as the budget says', () => {
  const changed = (kit: Kit, name: string, change: (standard: Standard) => Partial<Standard>): Kit => {
    const standard = kit.standards.get(name)!;
    return { ...kit, standards: new Map(kit.standards).set(name, { ...standard, ...change(standard) }) };
  };
  const longer = (name: string, key: 'length' | 'offset') => (kit: Kit) =>
    changed(kit, name, (standard) => ({ [key]: standard[key]! + 1e-9 }));
  const NONE = { repeatability: 0, noise: 0, lineImpedance: 0, load: 0, reflectOffset: 0 };
  const plain: Case = { method: 'trl', list: 'T S L2' };
  const solt: Case = { method: 'solt', list: 'O S M T' };

  function check(
    item: Case,
    stated: KitUncertainty,
    source: string,
    flaws: ((kit: Kit) => Kit)[],
    plane?: PlaneChange,
  ) {
    const kit = { uncertainty: { ...NONE, ...stated }, referencePlane: 'thru-edges' as const, medium: { epsEff: 4 } };
    const { bench, actual, ingredients, measure } = setUp(item, { plane }, kit);
    const flawed = flaws.map((flaw) =>
      measure({ plane, request: bench.request(item.method, item.list, flaw(actual), ingredients.request.kit) }),
    );
    compare(solveBudget(ingredients), measure(ingredients), flawed, source);
  }

  it('for the lengths, which reach a shifted plane through the propagation constant too', () => {
    const flaws = [longer('T', 'length'), longer('L2', 'length')];
    check(plain, { length: 1e-9 }, 'line lengths', flaws, { shift: [5e-3, 5e-3] });
  });

  it('for the impedance of the lines', () => {
    const flaw = (kit: Kit): Kit => ({ ...kit, medium: { ...kit.medium, impedance: 50 + 1e-4 } });
    check(plain, { lineImpedance: 1e-4 }, 'impedance common to all lines', [flaw]);
  });

  it('for the permittivity, which a known thru and the offsets share', () => {
    const flaw = (kit: Kit): Kit => ({ ...kit, medium: { epsEff: 4 + 1e-5 } });
    check(solt, { epsEff: 1e-5 }, 'permittivity and loss of the line', [flaw]);
  });

  it('for the offsets of the reflects, which only a method with known standards feels', () => {
    const flaws = [longer('O', 'offset'), longer('S', 'offset')];
    check(solt, { reflectOffset: 1e-9 }, 'definitions of the reflects', flaws);
    check(plain, { reflectOffset: 1e-9, length: 1e-9 }, 'definitions of the reflects', flaws);
  });

  it("for a reflect's asymmetry", () => {
    const kit = { uncertainty: { ...NONE, reflectAsymmetry: 1e-9 } };
    const { bench, actual, ingredients, measure } = setUp(plain, {}, kit);
    const { request } = ingredients;
    const uneven = {
      ...actual,
      standards: new Map(actual.standards).set('S2', longer('S', 'offset')(actual).standards.get('S')!),
    };
    const raw = bench.measure(connectionNetwork(uneven, ['S', 'S2'], FREQUENCIES));
    const measured = request.measured.with(1, { connection: ['S', 'S'], raw });
    compare(
      solveBudget(ingredients),
      measure(ingredients),
      [measure({ request: { ...request, measured } })],
      'reflect asymmetry',
    );
  });
});
