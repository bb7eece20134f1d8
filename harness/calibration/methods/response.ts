import { abs, div, mul, sub } from '../../rf/complex.js';
import { newTrace, traceFrom, valueAt } from '../../rf/trace.js';
import type { SParameter, PortTerms } from '../calibration.js';
import { prepareIsolation } from '../solving/direction.js';
import type { Lineup, Placed } from '../solving/lineup.js';
import type { Method } from '../solving/method.js';
import { crosstalk, neutralDirection, normalisation } from '../solving/partial.js';
import type { Sweeps } from '../solving/sweeps.js';

/** A reflect must differ from the load by this much. */
const LEAST_DIFFERENCE = 0.1;

interface Reflection {
  readonly port: number;
  readonly reflect: Placed;
  readonly load?: Placed;
}

/** Normalisation: a thru gives the transmission tracking, a reflect its port's, and a load beside it the directivity. */
export const response: Method = {
  name: 'response',
  needs: 'a known thru for transmission, or a known open or short for reflection',
  ports: 'one or two',
  usesSwitchTerms: false,
  partial: true,
  options: ['isolation'],

  entries(lineup) {
    const reflected = [0, 1].flatMap((port) => reflectionOn(lineup, port)).map(({ port }): SParameter => [port, port]);
    if (lineup.placed.some(({ ports }) => ports.length === 2)) return [...reflected, [1, 0], [0, 1]];
    return reflected.length === 1 ? [[0, 0]] : reflected;
  },

  prepare(lineup) {
    const reflections = [0, 1].flatMap((port) => reflectionOn(lineup, port));
    const hasThru = reflections.length === 0 || lineup.placed.some(({ ports }) => ports.length === 2);
    const thru = hasThru ? lineup.knownThru() : undefined;
    const isolationOf = prepareIsolation(lineup);
    const remainingErrors = [
      ...(reflections.some(({ load }) => !load) ? ['directivity'] : []),
      'source match',
      'load match',
      ...(thru ? crosstalk(lineup) : []),
    ];

    return (sweeps) => {
      if (!thru && reflections.length === 1) {
        return {
          model: { kind: 'one-port', port: reflections[0].port, ...portOf(sweeps, reflections[0]) },
          remainingErrors,
        };
      }
      const entries = reflections.map(({ port }): SParameter => [port, port]);
      const [forward, reverse] = [0, 1].map((port) => {
        const reflection = reflections.find((each) => each.port === port);
        const terms = { ...neutralDirection(sweeps.points), ...(reflection && portOf(sweeps, reflection)) };
        // An analyser that drives port 1 only leaves S12 empty.
        if (!thru || (port === 1 && sweeps.lacksReverse(thru))) return terms;
        entries.push([1 - port, port]);
        const isolation = isolationOf(sweeps, port);
        return { ...terms, isolation, transmissionTracking: normalisation(sweeps, thru, port, isolation) };
      });
      return {
        model: { kind: 'twelve-term', forward, reverse, partial: { entries, enhanced: false } },
        remainingErrors,
      };
    };
  },
};

function reflectionOn(lineup: Lineup, port: number): Reflection[] {
  const reflect = lineup.onPort(port).findLast(({ standard }) => standard.type !== 'load');
  const load = lineup.load(port);

  return reflect ? [{ port, reflect, load }] : [];
}

function portOf(sweeps: Sweeps, { reflect, load }: Reflection): PortTerms {
  const { points, trust } = sweeps;
  const none = newTrace(points);
  const [raw, actual] = [sweeps.raw(reflect), sweeps.definition(reflect.standard)];
  const [rawLoad, actualLoad] = load ? [sweeps.raw(load), sweeps.definition(load.standard)] : [none, none];
  const weak = `${reflect.standard.name} reflects too little`;
  const reflectionTracking = traceFrom(points, (point) => {
    const difference = sub(valueAt(actual, point), valueAt(actualLoad, point));
    trust.requireConditioning(point, abs(difference), LEAST_DIFFERENCE, weak);
    return div(sub(valueAt(raw, point), valueAt(rawLoad, point)), difference);
  });
  const directivity = traceFrom(points, (point) =>
    sub(valueAt(rawLoad, point), mul(valueAt(reflectionTracking, point), valueAt(actualLoad, point))),
  );
  return { directivity, sourceMatch: none, reflectionTracking };
}
