import { InputError } from '../../harness/base/errors.js';
import { printable, safeFileName } from '../../harness/base/safe-text.js';
import { timeOf } from '../lot/tables.js';
import { headlineOf, lotOf, type Certificate } from './certificate.js';

const SIDES = ['left', 'right'] as const;

export interface HalfFile {
  readonly side: (typeof SIDES)[number];
  readonly calibration: string;
  readonly name: string;
  readonly text: string;
}

export const isOfFixture = ({ shown }: Certificate): boolean =>
  shown.some(({ attempt }) => attempt.run.header.unitType === 'fixture');

/** By default those of the fixture's first calibration. Each says whose it is, since it travels without the page. */
export function halfFiles(certificate: Certificate, asked?: string): HalfFile[] {
  const { serial, shown } = certificate;
  const all = shown.toReversed().flatMap(({ attempt, halves }) => halves.map((each) => ({ ...each, attempt })));
  const chosen = all.find(({ calibration }) => calibration === (asked ?? calibration));
  if (!chosen && asked !== undefined) {
    const known = [...new Set(all.map(({ calibration }) => calibration))].join(', ');
    throw new InputError({
      cause: printable(`${serial} has no halves from a calibration "${asked}".`),
      remedy: printable(known ? `It has those of ${known}.` : 'Leave --calibration out.'),
    });
  }
  if (!chosen) return [];
  const { calibration, attempt, texts } = chosen;
  const comments = [
    `Fixture serial number ${serial}, ${headlineOf(certificate).words}`,
    `Measured at ${timeOf(attempt.startedAt)} UTC in ${lotOf(attempt)}, run ${attempt.run.header.id}`,
    'No uncertainty is stated for these values',
    "In cascade order: the left half's port 1 and the right half's port 2 are at the cables",
  ];
  const heading = comments.map((comment) => `! ${printable(comment)}\n`).join('');
  return SIDES.map((side, place) => {
    const name = `${safeFileName(serial)}-${side}.s2p`;
    return { side, calibration, name, text: heading + texts[place] };
  });
}
