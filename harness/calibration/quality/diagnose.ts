import { InputError } from '../../base/errors.js';
import { formatBand, formatValue, plural } from '../../base/format.js';
import { describeConnection, standardsIn } from '../../kit/connection.js';
import type { CalibrationRequest } from '../calibration.js';
import type { Finding } from '../review/finding.js';
import { solveAndReview } from '../solve.js';
import { throughFirstTier, type Sweeps } from './diagnosis/first-tier.js';
import { gatherEvidence, isReading, namedPorts, rawEntry, type Evidence, type Labelled } from './diagnosis/evidence.js';
import type { Diagnosis, Hypothesis, SweepName } from './diagnosis/hypothesis.js';
import { investigate, type Inquiry } from './diagnosis/inquiry.js';
import { deembeds, isPartial } from './diagnosis/method-traits.js';
import { listSweeps, type Tried } from './diagnosis/suspect.js';

export type { Diagnosis, Hypothesis, SweepName };

/** How many frequencies serve to sift all suspects, and then to try the best of them. */
const SIFTING_POINTS = 5;
const TRIAL_POINTS = 24;

const UNTESTABLE: Diagnosis = { finding: 'untestable', hypotheses: [], remeasure: [] };

/** Says what most likely went wrong with a calibration's standards and the raw sweeps that were to verify it. */
export function diagnose(given: Sweeps): Diagnosis {
  const { request, verified, isCorrected } = throughFirstTier(given);
  const measurements = [
    ...request.measured.map((each): Labelled => ({ ...each, role: 'calibration' })),
    ...verified.map((each): Labelled => ({ ...each, role: 'verification' })),
  ].filter((each) => namedPorts(each).length > 0);
  const broken = measurements.flatMap((each) => brokenSweep(each, isPartial(request)) ?? []);
  if (broken.length > 0) {
    return { finding: 'explained', hypotheses: broken, remeasure: broken.flatMap(({ remeasure }) => remeasure) };
  }
  // A gated calibration rests on the time domain, which a few frequencies do not show.
  if (measurements.length === 0 || request.method === 'grl' || deembeds(request)) return UNTESTABLE;
  const [sketch, evidence] = [SIFTING_POINTS, TRIAL_POINTS].map((points) =>
    gatherEvidence(request, measurements, points),
  );
  if (!sketch || !evidence) return UNTESTABLE;

  const names = measurements.map(({ connection, role }): SweepName => ({ connection, role }));
  const inquiry = investigate(sketch, evidence, { isCorrected });
  const { finding, accused, labelled } = inquiry;
  const reviewed = accused.length === 0 ? fromReview(request, names) : undefined;
  if (reviewed)
    return { finding: 'explained', hypotheses: [reviewed], remeasure: reviewed.remeasure, misfit: labelled.misfit };
  const spoilt = finding === 'unexplained' ? [...names.keys()] : [...new Set(accused.flatMap((each) => each.spoilt))];
  return {
    finding,
    hypotheses: accused.map((each) => hypothesisOf(each, inquiry, evidence, names)),
    remeasure: spoilt.map((sweep) => names[sweep]),
    misfit: labelled.misfit,
  };
}

/** The diagnosis in words, a paragraph for each thing that it has to say. */
export function describeDiagnosis({ finding, hypotheses, misfit = NaN }: Diagnosis): string[] {
  const paragraphs = hypotheses.map(({ cause, evidence, remedy }) => `${cause} ${evidence} ${remedy}`);
  switch (finding) {
    case 'explained':
      return paragraphs;
    case 'ambiguous':
      return [
        `The data cannot tell which of ${hypotheses.length} causes it is.`,
        ...paragraphs.map((text, index) => `${index === 0 ? 'Either' : 'Or'}: ${text}`),
      ];
    case 'consistent':
      return [
        `The data cannot tell what is wrong: the sweeps agree to ${rounded(misfit)}, and no single fault would do ` +
          'much better. Look at the limits, the untrusted bands and the definitions in the kit.',
      ];
    case 'unexplained':
      return [
        `The sweeps disagree by ${rounded(misfit)}, and the data cannot tell why: no single fault accounts for it. ` +
          'Check the cables and the kit, and measure every standard again.',
      ];
    case 'untestable':
      return [
        'The data cannot tell what is wrong: these sweeps cannot be tested against each other. Verify more standards.',
      ];
  }
}

/** With no equation to spare the fit accuses nobody, but the kit may still leave no doubt. */
function fromReview(request: CalibrationRequest, names: readonly SweepName[]): Hypothesis | undefined {
  let findings: Finding[];
  try {
    ({ findings } = solveAndReview(request));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const found = findings.find(({ distrust }) => distrust !== undefined);
  if (!found?.kind) return undefined;
  const { kind, cause, evidence, remedy, standards, port } = found;
  const remeasure = names.filter(({ connection }) => standards.some((name) => connection.includes(name)));
  return { kind, cause, evidence, remedy, standards, ...(port !== undefined && { port }), remeasure };
}

const rounded = (value: number): string => formatValue(value, '', 2);

function brokenSweep(measurement: Labelled, mayLackReverse: boolean): Hypothesis | undefined {
  const { connection, role, raw } = measurement;
  const ports = namedPorts(measurement);
  const isWhole = (point: number, driving: number): boolean =>
    ports.every(
      (port) => connection[port] !== connection[driving] || isReading(rawEntry(measurement, point, port, driving)),
    );
  const driven = mayLackReverse ? ports.slice(0, 1) : ports;
  const bad = raw.frequencies.filter((_, point) => !driven.every((driving) => isWhole(point, driving)));
  if (bad.length === 0) return undefined;
  return {
    kind: 'bad-sweep',
    cause: `The ${role}'s sweep of ${describeConnection(connection)} is not complete.`,
    evidence: `It has no finite value at ${plural(bad.length, 'point')}: ${formatBand(bad[0], bad[bad.length - 1])}.`,
    remedy: 'Check the analyser for an overload or a loss of lock, and measure it again.',
    standards: standardsIn(connection),
    remeasure: [{ connection, role }],
  };
}

function hypothesisOf(tried: Tried, inquiry: Inquiry, evidence: Evidence, names: readonly SweepName[]): Hypothesis {
  const { kind, cause, standards, port, spoilt, remedy } = tried;
  return {
    kind,
    cause,
    evidence: evidenceFor(tried, inquiry),
    remedy: remedy ?? `Measure again: ${listSweeps(evidence, spoilt)}.`,
    standards,
    ...(port !== undefined && { port }),
    remeasure: spoilt.map((sweep) => names[sweep]),
  };
}

function evidenceFor(tried: Tried, { labelled, groundsFor }: Inquiry): string {
  const { fit, amendment } = tried;
  const percent = (share: number): string => formatValue(100 * Math.abs(share), '%', 2);
  switch (groundsFor(tried)) {
    case 'phase':
      return `The lines' phase is ${percent(labelled.phaseShift)} from the kit's, and ${percent(fit.phaseShift)} ${amendment}.`;
    case 'reflection':
      return `The solved standards are ${rounded(labelled.reflectionShift)} from the kit's, and ${rounded(fit.reflectionShift)} ${amendment}.`;
    default:
      return `As labelled the sweeps disagree by ${rounded(labelled.misfit)} in S, and by ${rounded(fit.misfit)} ${amendment}.`;
  }
}
