import { abs, abs2, complex, conj, mul, ONE, scale, sub, type Complex } from '../../rf/complex.js';
import { entryAt, type Network } from '../../rf/network.js';
import { valueAt } from '../../rf/trace.js';
import { allEntries, around, formsOf, isReflection } from '../entries.js';
import { directed, outwards } from '../gradients.js';
import { sweptQuantity, type Quantity, type Reading, type SParameter, type Swept } from '../quantity.js';
import { SIZE } from './traits.js';

type Part = (value: Complex) => number;

const real: Part = (value) => value.re;
const imaginary: Part = (value) => value.im;

/** The direction in which a part of a value grows. */
const risingWith = (part: Part, value: Complex): Complex =>
  part === abs ? outwards(value) : part === real ? ONE : complex(0, 1);

export function referenceAt({ z0, z0ByPoint }: Network, point: number, port: number): Complex {
  return z0ByPoint ? valueAt(z0ByPoint[port], point) : z0[port];
}

const partOfEntry =
  (part: Part) =>
  (observation: Swept, entry: SParameter): Reading => {
    const partAt = (point: number): number => part(entryAt(observation.network, point, entry[0], entry[1]));
    return {
      entries: [entry],
      valueAt: partAt,
      ...directed(observation, [[entry, 1]], {
        directionAt: () => risingWith(part, ONE),
        rangeAt: (point, radius) => around(partAt(point), radius),
      }),
    };
  };

/** Z = Z0·(2/(1 − Γ) − 1) takes a disc of reflections to a disc of impedances. */
function impedanceDisc(network: Network, point: number, port: number, radius: number): [Complex, number] {
  const z0 = referenceAt(network, point, port);
  const fromOpen = sub(ONE, entryAt(network, point, port, port));
  const stretch = 2 / (abs2(fromOpen) - radius ** 2);
  const centre = mul(z0, sub(scale(conj(fromOpen), stretch), ONE));
  return radius > 0 && stretch < 0 ? [complex(0), Infinity] : [centre, abs(z0) * stretch * radius];
}

/** Which way a reflection must move for a part of its impedance to grow. dZ/dΓ is 2·Z0/(1 − Γ)². */
function directionOfImpedance(network: Network, point: number, port: number, part: Part): Complex {
  const fromOpen = sub(ONE, entryAt(network, point, port, port));
  const turn = mul(conj(referenceAt(network, point, port)), mul(fromOpen, fromOpen));
  return outwards(mul(risingWith(part, impedanceDisc(network, point, port, 0)[0]), turn));
}

const partOfImpedance =
  (part: Part) =>
  (observation: Swept, entry: SParameter): Reading => ({
    entries: [entry],
    valueAt: (point) => part(impedanceDisc(observation.network, point, entry[0], 0)[0]),
    ...directed(observation, [[entry, 1]], {
      directionAt: (point) => directionOfImpedance(observation.network, point, entry[0], part),
      rangeAt(point, radius) {
        const [centre, spread] = impedanceDisc(observation.network, point, entry[0], radius);
        return around(part(centre), spread);
      },
    }),
    undefinedWhen: 'the port is an ideal open',
  });

const IMPEDANCE_PARTS = [
  { name: 'impedance', part: abs, traits: SIZE, aliases: ['impedance.mag'] },
  { name: 'resistance', part: real, aliases: ['impedance.re', 'impedance.real'] },
  { name: 'reactance', part: imaginary, aliases: ['impedance.im', 'impedance.imag'] },
];

export function rectangularQuantities(ports: number): Quantity[] {
  const entries = allEntries(ports);
  return [
    ...entries
      .map(formsOf)
      .flatMap((form) => [
        form('re', '', 'real part', partOfEntry(real), 'real'),
        form('im', '', 'imaginary part', partOfEntry(imaginary), 'imag', 'imaginary'),
      ]),
    ...IMPEDANCE_PARTS.flatMap(({ name, part, aliases, traits }) => [
      ...entries
        .filter(isReflection)
        .map((entry) => ({ ...formsOf(entry)(name, 'ohm', name, partOfImpedance(part), ...aliases), ...traits })),
      sweptQuantity({ name, aliases, units: 'ohm', description: `Input ${name}`, ports: 1, ...traits }, (observation) =>
        partOfImpedance(part)(observation, [0, 0]),
      ),
    ]),
  ];
}
