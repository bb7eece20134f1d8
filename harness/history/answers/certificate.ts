import { join } from 'node:path';
import type { Certificate, ShownTest } from '../../../reports/certificate/certificate.js';
import { figuresOfTest } from '../../../reports/certificate/figures.js';
import { InputError, messageOf } from '../../base/errors.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import type { Source } from '../../bench/bench.js';
import { readText } from '../../files/read.js';
import { launchFiles } from '../../records/launches.js';
import { holdsRun, readHeader, readTest } from '../../records/read.js';
import { standingsIn, worstOf, type UnitInLot } from '../../statistics/certified.js';
import type { IndexedRun, LotTest } from '../../statistics/lot/lot.js';
import type { Standing } from '../../statistics/lot/standing.js';
import { inOrder } from '../../statistics/lot/units.js';
import type { Database } from '../database/schema.js';
import { withChecks } from './checked.js';
import { lineageTable } from './lineage-words.js';
import { SOURCES } from './lot.js';
import { findAttempts, gatherUnit, givesStanding, noSuchUnit } from './serial.js';
import type { StoredTest } from './tests.js';
import { lineagesOfUnit } from './unit-lineage.js';

export interface CertificateChoice {
  readonly serial: string;
  /** The lot whose measurements are shown. The verdict covers every lot. */
  readonly lot?: string;
  readonly source?: Source;
  /** The store's run folders of which nothing could be read. */
  readonly unreadable: readonly string[];
}

type Test = LotTest & StoredTest;

export async function findCertificate(database: Database, choice: CertificateChoice): Promise<Certificate> {
  const serial = tidyName(choice.serial);
  const all = await gatherUnit(database, serial, await findAttempts(database, serial));
  if (all.length === 0) throw await noSuchUnit(database, serial);
  const counting = all.filter(givesStanding);
  const { source, named } = choose(serial, counting, choice);
  const isOwn = ({ evidence }: UnitInLot): boolean => evidence.source === source;
  const lots = counting.filter(isOwn).map((lot) => ({ ...lot, standings: standingsIn(lot) }));
  const standings = lots.flatMap((lot) => lot.standings);
  const attempts = await withChecks(database, inOrder(all.filter(isOwn).flatMap((lot) => lot.attempts)));

  // What stands against a unit is shown before any pass of it, unless a lot was asked for.
  const leading = worstOf(lots.find((lot) => lot.attempts === named?.attempts)?.standings ?? standings);
  const damage = [
    ...new Set(lots.flatMap((lot) => lot.attempts.filter(({ run }) => run.damaged).map(({ run }) => damageIn(run)))),
    ...choice.unreadable.map(
      (folder) => `Nothing can be read of the run in ${folder}, which may have tested this unit.`,
    ),
  ];
  const shown: ShownTest[] = [];
  for (const attempt of testsBehind(lots.find((lot) => lot.standings.includes(leading))!.standings, attempts)) {
    const lineages = await lineagesOfUnit(database, attempt);
    shown.push({ attempt, ...readFolder(attempt, damage), calibrations: lineages.map(lineageTable) });
  }
  return {
    ...{ serial, standings, attempts, shown, damage },
    otherStandings: counting.filter((lot) => !isOwn(lot)).flatMap(standingsIn),
    decisions: lots.flatMap(({ evidence }) =>
      evidence.decisions.filter(({ header }) => header.decision!.serials.includes(serial)),
    ),
    issuedAt: new Date().toISOString(),
  };
}

function choose(
  serial: string,
  lots: readonly UnitInLot[],
  { lot, source: asked }: CertificateChoice,
): { source: Source; named?: UnitInLot } {
  const nameOf = ({ attempts }: UnitInLot): string => tidyName(attempts[0].run.header.lot ?? '');
  const fitting = lots.filter((each) => lot === undefined || nameOf(each) === tidyName(lot));
  const from = (source: Source): UnitInLot | undefined => fitting.find(({ evidence }) => evidence.source === source);
  const source = (asked ? [asked] : SOURCES).find(from);
  if (source) return { source, named: lot === undefined ? undefined : from(source) };
  const choices = lots.map((each) => `--source ${each.evidence.source}${nameOf(each) && ` --lot "${nameOf(each)}"`}`);
  throw new InputError(
    lots.length === 0
      ? { cause: printable(`${serial} has been measured only for a correlation.`), remedy: 'Test it first.' }
      : {
          cause: printable(`${serial} has no test with that lot and source.`),
          remedy: printable(`Give ${[...new Set(choices)].join(', or ')}.`),
        },
  );
}

const testsBehind = (standings: readonly Standing[], tests: readonly Test[]): Test[] =>
  tests.filter(({ run, index }) => standings.some(({ attempt }) => attempt.run === run && attempt.index === index));

const damageIn = ({ folder }: IndexedRun): string =>
  `Records are missing or damaged in ${folder}, which tested this unit.`;

/** The history reads a finished test only once, so it does not know of what has been lost since. */
function readFolder(attempt: Test, damage: string[]): Pick<ShownTest, 'record' | 'figures' | 'halves'> {
  const { folder, header } = attempt.run;
  try {
    if (!holdsRun(folder) || readHeader(folder).id !== header.id) return { figures: [], halves: [] };
    const record = readTest(folder, attempt.folder);
    const verdictsOf = (checks: Test['checks']): string => checks.map(({ verdict }) => verdict).join();
    if (
      record.verdict !== attempt.verdict ||
      verdictsOf(record.steps.flatMap(({ checks }) => checks)) !== verdictsOf(attempt.checks)
    )
      throw new Error('it has changed since the history read it. Run "refplane history --rebuild".');
    const { figures, missing } = figuresOfTest(folder, record);
    damage.push(...missing.map((why) => `A file of its test cannot be read: ${why}`));
    const halves = record.steps
      .map((step) => ({ calibration: step.name, texts: launchFiles(step).map((file) => readText(join(folder, file))) }))
      .filter(({ texts }) => texts.length > 0);
    return { record, figures, halves };
  } catch (error) {
    damage.push(`The record of its test cannot be used: ${messageOf(error)}`);
    return { figures: [], halves: [] };
  }
}
