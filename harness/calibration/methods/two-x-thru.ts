import { InputError } from '../../base/errors.js';
import { formatBand } from '../../base/format.js';
import type { Kit, Standard } from '../../kit/kit.js';
import { abs, complex, div, mul, neg, ONE, sqrt, sub, type Complex } from '../../rf/complex.js';
import { firstAtOrAbove } from '../../rf/grid.js';
import { largestGain } from '../../rf/largest-gain.js';
import { entryTrace, networkFrom } from '../../rf/network.js';
import { newTrace, traceFrom, valueAt, type Trace } from '../../rf/trace.js';
import type { PortTerms } from '../calibration.js';
import { composeTwoPort } from '../planes/compose.js';
import { bisect } from '../solving/bisection.js';
import type { Placed } from '../solving/lineup.js';
import type { Method, Solution } from '../solving/method.js';
import type { Sweeps } from '../solving/sweeps.js';
import { lineImpedance, propagationOf, reflectionOf, standardNetwork } from '../standards.js';

/** IEEE 370's loosest class of fixture: 15 dB of insertion loss, 6 dB of return loss, and the first below the second. */
const [LEAST_TRANSMISSION, MOST_REFLECTION] = [10 ** (-15 / 20), 10 ** (-6 / 20)];
/** The return loss of its middle class. */
const GOOD_REFLECTION = 10 ** (-10 / 20);
/** How far a corrected thru may be from reciprocal and passive. */
const MOST_MISS = 0.1;
/** A solved half may return this much more than it receives, which is twice the method's own error. */
const MOST_HALF_GAIN = 1.025;

/**
 * IEEE 370's 2x-thru, without impedance correction. The echoes that return before the middle of the thru are each
 * half's outer reflection. The rest of S11 is then the other half's inner one, and the halves share the transmission
 * equally. So they must be equally long and lossy, with a uniform line between them; their launches may differ.
 */
export const twoXThru: Method = {
  name: '2x-thru',
  needs: "the fixture's two halves joined as a thru, in a sweep that is corrected at the cables",
  usesSwitchTerms: false,
  deembeds: true,

  prepare(lineup) {
    const [thru = lineup.lack('a thru', ['thru'])] = lineup.twoPorts('thru', 'line');
    if (thru.standard.data) lineup.lack('a thru that is defined by its length or delay, and not by data');
    return (sweeps) => solveHalves(sweeps, thru);
  },
};

function solveHalves(sweeps: Sweeps, thru: Placed): Solution {
  const { points } = sweeps;
  const { values, usable } = sweeps.optional(thru);
  const [s11, s12, s21, s22] = [0, 1, 2, 3].map((entry) =>
    traceFrom(points, (point) => valueAt(values, 4 * point + entry)),
  );
  sweeps.require(thru.standard, usable);
  checkThru(sweeps, thru.standard, [s11, s12, s21, s22]);
  const { reflections, step, smear } = bisect(sweeps, [s11, s22], s21, usable) ?? refuse(thru.standard);

  const between = betweenPlanes(sweeps, thru.standard);
  const each = (valueOf: (at: (trace: Trace) => Complex) => Complex): Trace =>
    traceFrom(points, (point) => valueOf((trace) => valueAt(trace, point)));
  // Each half takes the transmission of the sweep that its own port drives, so the thru comes out exactly as defined.
  const passed = [s21, s12];
  const inner = [1, 0].map((far) => each((at) => div(sub(at([s11, s22][far]), at(reflections[far])), at(passed[far]))));
  const remaining = each((at) => div(sub(ONE, mul(at(inner[0]), at(inner[1]))), at(between)));
  const [port1, port2] = inner.map((match, port) => ({
    directivity: reflections[port],
    sourceMatch: each((at) => div(at(match), at(between))),
    reflectionTracking: each((at) => mul(at(passed[port]), at(remaining))),
  }));
  checkHalves(sweeps, [port1, port2], smear);
  warnOfLaunches(sweeps, thru.standard, [s11, s22], reflections);
  const steps = stepsOf(sweeps, thru.standard, step);
  const junction = junctionOf(steps ?? newTrace(points));
  const model = composeTwoPort(
    { kind: 'eight-term', port1, port2, transmissionTracking: port1.reflectionTracking },
    { kind: 'eight-term', port1: junction, port2: junction, transmissionTracking: junction.reflectionTracking },
  );
  return { model, refersToLines: !steps };
}

function refuse({ name }: Standard): never {
  throw new InputError({
    cause: `The sweep of ${name} cannot be cut in halves: it has too few points, or shows no delay.`,
    remedy: 'Check that it is the thru, and sweep at least 21 points, with 8 for each turn of its phase.',
  });
}

function checkThru({ trust }: Sweeps, { name }: Standard, entries: readonly Trace[]): void {
  const sizesAt = (point: number): number[] => entries.map((entry) => abs(valueAt(entry, point)));
  const isUncorrected = (point: number): boolean => {
    const [s11, s12, s21, s22] = sizesAt(point);
    const unlike = abs(sub(valueAt(entries[1], point), valueAt(entries[2], point)));
    return unlike > MOST_MISS * s21 || Math.max(Math.hypot(s11, s21), Math.hypot(s22, s12)) > 1 + MOST_MISS;
  };
  const uncorrected = `${name} is not reciprocal and passive, as a corrected sweep would be; give a first_tier`;
  trust.doubtAllIf(1 / 3, isUncorrected, uncorrected);
  trust.doubtWhere(isUncorrected, uncorrected);
  trust.doubtWhere((point) => sizesAt(point)[2] < LEAST_TRANSMISSION, `${name} loses more than 15 dB`);
  trust.doubtWhere((point) => {
    const [s11, , s21, s22] = sizesAt(point);
    return Math.max(s11, s22) > Math.min(MOST_REFLECTION, s21);
  }, `${name} reflects more than it transmits, or more than -6 dB`);
}

/** A half with gain shows that the thru's sweep or its cut is wrong there. */
function checkHalves({ trust, frequencies }: Sweeps, halves: readonly PortTerms[], smear: number): void {
  const active = halves.flatMap(({ directivity, sourceMatch, reflectionTracking }) => {
    const half = networkFrom(frequencies, 2, (point, row, column) =>
      row === column ? valueAt(row === 0 ? directivity : sourceMatch, point) : sqrt(valueAt(reflectionTracking, point)),
    );
    return [...frequencies].filter(
      (_, point) => trust.trusted[point] && largestGain(half, point, [0, 1]) > MOST_HALF_GAIN,
    );
  });
  const sorted = Float64Array.from(active).sort();
  trust.doubtWhere(
    (point) => sorted[firstAtOrAbove(sorted, frequencies[point] - smear)] <= frequencies[point] + smear,
    'a half comes out with gain here or close by, so the thru or its first tier is wrong',
  );
}

/** Launches that reflect much also differ much from board to board, and the thru alone cannot show that. */
function warnOfLaunches(sweeps: Sweeps, { name }: Standard, whole: readonly Trace[], own: readonly Trace[]): void {
  // The two launches' echoes add and cancel over frequency, so their sum counts.
  const peakAt = (point: number, port: number): number =>
    abs(valueAt(own[port], point)) + abs(sub(valueAt(whole[port], point), valueAt(own[port], point)));
  const poor = sweeps.frequencies.filter(
    (_, point) => sweeps.trust.trusted[point] && Math.max(peakAt(point, 0), peakAt(point, 1)) > GOOD_REFLECTION,
  );
  if (poor.length === 0) return;
  sweeps.warnings.push(
    `The launches of ${name} together reflect more than -10 dB within ${formatBand(poor[0], poor[poor.length - 1])}. If the device's launches differ from them, results there may be 0.1 off. Verify with a known line in the device's fixture.`,
  );
}

/** The transmission of what the kit says lies between the planes, in the line's own impedance. */
function betweenPlanes({ kit, frequencies }: Sweeps, thru: Standard): Trace {
  const matched: Kit = {
    ...kit,
    medium: { ...kit.medium, impedance: undefined, capacitancePerLength: undefined },
    standards: new Map([...kit.standards, [thru.name, { ...thru, offsetImpedance: undefined }]]),
  };
  return entryTrace(standardNetwork(matched, thru.name, frequencies), 1, 0);
}

/** The reflection of the middle line's impedance: as the kit states it, or else as it was measured. */
function stepsOf({ kit, points, frequencies, warnings }: Sweeps, thru: Standard, measured?: number): Trace | undefined {
  const statedAt = (frequency: number): Complex | undefined =>
    thru.offsetImpedance === undefined
      ? lineImpedance(kit.medium, frequency, propagationOf(kit.medium, frequency))
      : complex(thru.offsetImpedance);
  if (measured === undefined && !statedAt(frequencies[0])) {
    warnings.push(
      `The sweep starts too high to show the impedance of ${thru.name}'s line, so results refer to that line and not to z0. Start lower, or state line_impedance.`,
    );
    return undefined;
  }
  return traceFrom(points, (point) => {
    const stated = statedAt(frequencies[point]);
    return stated ? reflectionOf(stated, kit.z0) : complex(measured ?? 0);
  });
}

/** The step from the line's impedance back to z0. */
function junctionOf(steps: Trace): PortTerms {
  const each = (valueOf: (step: Complex) => Complex): Trace =>
    traceFrom(steps.length / 2, (point) => valueOf(valueAt(steps, point)));
  return { directivity: each(neg), sourceMatch: steps, reflectionTracking: each((step) => sub(ONE, mul(step, step))) };
}
