// Wrong switch terms hardly show on matched lines, so no scatter covers what they do to a mismatched device.
import type { Measurement } from '../../kit/connection.js';
import type { Kit, StatedResiduals } from '../../kit/kit.js';
import { atKitPlane } from '../planes/move.js';
import { reviewReciprocity } from '../review/reciprocity.js';
import { requestAt, samplePoints } from '../review/sample.js';
import { switchErrors } from '../review/switch-residuals.js';
import type { Evidence, Insertion } from './budget.js';
import { embed } from './embed.js';

const POINTS = 32;

/** What the switch terms leave at the kit's plane, if the standards show that they are missing or wrong. */
export function switchErrorsOf(evidence: Evidence, kit: Kit): StatedResiduals | undefined {
  const calibration = atKitPlane(evidence.calibration);
  const { method, model, switchTerms, trusted } = calibration;
  if (model.kind !== 'eight-term') return undefined;
  const own = [...evidence.solvedFrom, ...evidence.verified].filter(
    ({ standards }) => standards.flatMap(({ ports }) => ports).length === 2 && standards[0].kit === kit.name,
  );
  // Verifications may cover different bands, so the test is made where the most standards were swept.
  const isSwept = ({ s }: Insertion, point: number): boolean => Number.isFinite(s[8 * point]);
  const counts = trusted.map((flag, point) => (flag ? own.filter((each) => isSwept(each, point)).length : 0));
  const most = counts.reduce((a, b) => Math.max(a, b));
  const usable = counts.map((count) => Number(most > 0 && count === most));
  const points = samplePoints(usable, POINTS);
  if (points.length === 0) return undefined;
  const measured = own
    .filter((each) => points.every((point) => isSwept(each, point)))
    .map(({ standards, s }): Measurement => ({
      connection: [0, 1].map((port) => standards.find(({ ports }) => ports.includes(port))!.name),
      raw: embed(calibration, s),
    }));
  const request = { method, kit, measured, switchTerms };
  return reviewReciprocity(requestAt(request, points))
    ? switchErrors(request, { ...calibration, trusted: usable })
    : undefined;
}
