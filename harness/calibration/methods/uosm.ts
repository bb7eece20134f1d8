import { abs, add, div, mul, neg, ONE, scale, sqrt, sub, type Complex } from '../../rf/complex.js';
import { traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import type { PortTerms } from '../calibration.js';
import { requireConnection } from '../solving/direction.js';
import type { Placed } from '../solving/lineup.js';
import type { Method } from '../solving/method.js';
import { preparePort } from '../solving/one-port.js';
import { unstatedDelay } from '../solving/placement.js';
import { chooseRoots, leaning } from '../solving/roots.js';
import type { Sweeps } from '../solving/sweeps.js';
import { guessedSign, unclearSign } from '../solving/symmetry.js';

/** The thru may lose up to 50 dB, and may not gain more than errors explain. */
const [LEAST_TRANSMISSION, MOST_TRANSMISSION] = [0.003, 1.15];

/** Unknown thru (Ferrero and Pisani, 1992): with both ports known, reciprocity gives the tracking but for its sign. */
export const uosm: Method = {
  name: 'uosm',
  aliases: ['solr'],
  needs: 'three different known one-port standards on each port, and any reciprocal thru',
  usesSwitchTerms: true,

  prepare(lineup) {
    const ports = [preparePort(lineup, 0), preparePort(lineup, 1)];
    const thru = lineup.thru();
    return (sweeps) => {
      const [port1, port2] = ports.map((solvePort) => solvePort(sweeps));
      const transmissionTracking = trackingOf(sweeps, thru, port1, port2);
      return { model: { kind: 'eight-term', port1, port2, transmissionTracking } };
    };
  },
};

function trackingOf(sweeps: Sweeps, thru: Placed, port1: PortTerms, port2: PortTerms): Trace {
  const { points, guidedFrequencies, trust } = sweeps;
  const [raw, estimate, { name }] = [sweeps.raw(thru), sweeps.definition(thru.standard), thru.standard];
  const [leanings, sizes] = [new Float64Array(points), new Float64Array(points)];
  const root = traceFrom(points, (point) => {
    const [s11, s12, s21, s22] = [0, 1, 2, 3].map((entry) => valueAt(raw, 4 * point + entry));
    const both = mul(valueAt(port1.reflectionTracking, point), valueAt(port2.reflectionTracking, point));
    const tracking = sqrt(div(mul(both, s21), s12));
    const passed = div(s21, tracking);
    const matches = mul(valueAt(port1.sourceMatch, point), valueAt(port2.sourceMatch, point));
    const echoes = sub(
      mul(entering(port1, point, s11), entering(port2, point, s22)),
      mul(matches, mul(passed, passed)),
    );
    const transmission = div(passed, echoes);
    const expected = valueAt(estimate, 4 * point + 2);
    leanings[point] = leaning(transmission, neg(transmission), scale(expected, 1 / abs(expected)));
    sizes[point] = abs(transmission);
    if (sizes[point] > MOST_TRANSMISSION) trust.doubt(point, `${name} shows gain`);
    return tracking;
  });
  requireConnection(trust, sizes, LEAST_TRANSMISSION, `${name} transmits too little`);
  const { second, sure, isGuess } = chooseRoots(
    guidedFrequencies,
    leanings,
    trust.trusted,
    unstatedDelay(sweeps.kit, thru.standard),
  );
  if (isGuess) sweeps.warnings.push(guessedSign(name));
  return traceFrom(points, (point) => {
    if (!sure[point]) trust.doubt(point, unclearSign(name));
    return scale(valueAt(root, point), second[point] ? -1 : 1);
  });
}

/** The wave that enters the thru from the driving port. */
function entering(port: PortTerms, point: number, reading: Complex): Complex {
  const leaving = div(sub(reading, valueAt(port.directivity, point)), valueAt(port.reflectionTracking, point));
  return add(ONE, mul(valueAt(port.sourceMatch, point), leaving));
}
