// What a calibration finds out about a fixture, and then takes out of every result.
import { derivedQuantity, type Quantity, type Traits } from '../quantity.js';
import { ERROR, FLATNESS, INSERTION_LOSS, ISOLATION, RETURN_LOSS } from './traits.js';

export const LAUNCH_FIGURES = ['return_loss', 'insertion_loss', 'flatness', 'delay'] as const;
export type LaunchFigure = (typeof LAUNCH_FIGURES)[number];

const OF_A_LAUNCH: Record<LaunchFigure, Pick<Quantity, 'units' | 'description'> & Traits> = {
  return_loss: { units: 'dB', description: 'return loss, from the cable', ...RETURN_LOSS },
  insertion_loss: { units: 'dB', description: 'insertion loss, one way', ...INSERTION_LOSS },
  flatness: { units: 'dB', description: 'flatness', ...FLATNESS },
  delay: { units: 's', description: 'group delay, one way', needsNeighbours: true },
};

const LAUNCHES = { launch: 'Launch', launch1: 'Launch 1', launch2: 'Launch 2' };

/** The step gives the loss at each frequency. The flatness is its span over the band, reported where it is greatest. */
function overBand(quantity: Quantity): Quantity {
  return {
    ...quantity,
    read({ derived, trusted }, _, points) {
      const loss = derived?.[quantity.name]?.values;
      if (!loss) return `the step gave no ${quantity.name}`;
      if (points.length < 2) return 'flatness needs a band of two points or more';
      const usable = points.filter((point) => trusted?.[point] !== 0);
      const least = usable.reduce((low, point) => Math.min(low, loss[point]), Infinity);
      const most = usable.reduce((high, point) => Math.max(high, loss[point]), -Infinity);
      return { valueAt: () => most - least, focus: usable.find((point) => loss[point] === most) };
    },
  };
}

function launchQuantities(): Quantity[] {
  return Object.entries(LAUNCHES).flatMap(([launch, words]) =>
    LAUNCH_FIGURES.map((figure) => {
      const heading = OF_A_LAUNCH[figure];
      const description = `${words} ${heading.description}`;
      const quantity = derivedQuantity({ ...heading, name: `${launch}.${figure}`, description });
      return heading.overBand ? overBand(quantity) : quantity;
    }),
  );
}

export function fixtureQuantities(): Quantity[] {
  const others: Parameters<typeof derivedQuantity>[0][] = [
    { name: 'launch.asymmetry', units: '', description: 'Difference between the two launches', ...ERROR },
    { name: 'crosstalk', units: 'dB', description: 'Isolation from cable to cable, with reflects in', ...ISOLATION },
    { name: 'eps_eff', units: '', description: "The lines' effective permittivity", range: [0, Infinity] },
    { name: 'line_loss', units: 'dB/m', description: "The lines' loss", better: 'less' },
    { name: 'reflect.loss', units: 'dB', description: 'Loss of the solved reflects' },
    {
      name: 'reflect.phase_error',
      units: 'deg',
      description: 'Phase of the solved reflects against the kit',
      ...ERROR,
      range: [0, 180],
    },
    { name: 'match.inductance', units: 'H', description: 'Inductance of the solved match' },
  ];
  return [
    ...[...launchQuantities(), ...others.map(derivedQuantity)].map((each) => ({ ...each, ofCalibration: true })),
    derivedQuantity({ name: 'repeatability', units: '', description: 'Largest difference between repeats', ...ERROR }),
  ];
}
