import { statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { messageOf } from '../../harness/base/errors.js';
import type { Figure, Table } from '../../harness/records/figure.js';
import type { CheckResult, ObservationRecord, StepRecord, TestRecord } from '../../harness/records/record.js';
import { biasTable } from '../figures/bias.js';
import { calibrationTable } from '../figures/calibration.js';
import {
  calibrationSheet,
  checkSheet,
  dcSheet,
  ownSheets,
  sweepName,
  sweepSheets,
  type Sheet,
} from '../figures/sheets.js';
import { calibrationsMade, isTrend, leadingFigures, titleIn, trendsOf } from '../figures/step.js';
import { RunFiles } from '../figures/sweep.js';
import { tableCsv } from '../plots/data.js';
import { drawSheet } from '../plots/draw.js';

export type Attachment = { readonly name: string; readonly contentType: string } & (
  { readonly body: string } | { readonly path: string }
);

const SVG = 'image/svg+xml';
const TEXT = 'text/plain';
const TYPES: Readonly<Record<string, string>> = {
  '.svg': SVG,
  '.png': 'image/png',
  '.csv': 'text/csv',
  '.json': 'application/json',
};

/** Of the files and S-parameter plots of one test. The rest are named, so that the report still opens. */
const BYTES_ATTACHED = 4e6;
const FIGURES_IN_OVERVIEW = 6;

/** The plots, tables and files of one test. What cannot be read or drawn becomes a note, and the verdict stands. */
export class Evidence {
  private readonly files: RunFiles;
  private room = BYTES_ATTACHED;

  /** `stamp` stands on every plot. */
  constructor(
    runFolder: string,
    private readonly stamp?: string,
  ) {
    this.files = new RunFiles(runFolder);
  }

  /** One picture of what matters most in the test. */
  overview({ title, steps }: TestRecord): string | undefined {
    const figures: Figure[] = [];
    try {
      for (const figure of leadingFigures(steps, this.files)) if (figures.push(figure) === FIGURES_IN_OVERVIEW) break;
    } catch {
      // The step's own attachments say what is missing.
    }
    return figures.length > 0
      ? drawSheet(title, figures, { stamp: this.stamp, height: figures.length > 1 ? 320 : undefined })
      : undefined;
  }

  /** A sentence for each partial correction that the test made or rests on. */
  remainingErrors({ steps }: TestRecord): string[] {
    const used = steps.flatMap((step) => [
      ...calibrationsMade(step),
      ...step.observations.flatMap(({ calibration }) =>
        calibration ? [[calibration.name, calibration.file] as const] : [],
      ),
    ]);
    return [...new Map(used)].flatMap(([name, file]) => {
      try {
        const { remainingErrors } = this.files.calibration(file);
        return remainingErrors
          ? [`${name} is a partial correction. Errors that remain: ${remainingErrors.join('; ')}.`]
          : [];
      } catch (error) {
        return [messageOf(error)];
      }
    });
  }

  ofCheck(step: StepRecord, result: CheckResult): Attachment[] {
    return orNote(`${result.of} plot`, () => this.drawn(checkSheet(step, result, this.files)));
  }

  ofSubject(step: StepRecord, subject: string): Attachment[] {
    const observations = step.observations.filter((each) => each.subject === subject);
    const table = biasTable(subject, observations);
    return [
      ...(table ? [tableOf(step, table)] : []),
      ...this.drawn(dcSheet(step, subject)),
      ...observations.flatMap((observation) => this.ofSweep(step, observation)),
    ];
  }

  trendsOf(step: StepRecord): Attachment[] {
    return orNote('Trend', () =>
      trendsOf([step]).flatMap((trend) => this.drawn({ name: trend.title, figures: [trend] })),
    );
  }

  ofStep(step: StepRecord): Attachment[] {
    return [
      ...calibrationsMade(step).flatMap(([name, file]) =>
        orNote(name, () => {
          const calibration = this.files.calibration(file);
          const plots = this.drawn(calibrationSheet(step, name, calibration));
          return [...plots, tableOf(step, calibrationTable(name, calibration))];
        }),
      ),
      ...orNote(`${step.name}: plots`, () =>
        ownSheets(step).flatMap((sheet) => (sheet.figures.some(isTrend) ? [] : this.drawn(sheet))),
      ),
      ...step.tables.map((table) => tableOf(step, table)),
      ...step.attachments.flatMap((file) => this.file(file)),
    ];
  }

  private ofSweep(step: StepRecord, observation: ObservationRecord): Attachment[] {
    const { corrected, overlays = {} } = observation;
    if (corrected === undefined) return [];
    const plots = orNote(`${sweepName(observation)}: S-parameters`, () =>
      this.room > 0 ? sweepSheets(step, observation, this.files).flatMap((sheet) => this.drawn(sheet)) : [],
    );
    for (const plot of plots) this.room -= 'body' in plot ? plot.body.length : 0;
    return [...plots, ...[corrected, ...Object.values(overlays)].flatMap((file) => this.file(file))];
  }

  private drawn({ name, figures }: Sheet): Attachment[] {
    if (figures.length === 0) return [];
    return [{ name, contentType: SVG, body: drawSheet(name, figures, { stamp: this.stamp }) }];
  }

  private file(file: string): Attachment[] {
    const name = basename(file);
    return orNote(name, () => {
      const { size } = statSync(this.files.path(file));
      if (size > this.room) return [note(`${name} (not attached)`, `The report has no room for it. It is ${file}.`)];
      this.room -= size;
      return [{ name, contentType: TYPES[extname(file)] ?? TEXT, path: this.files.path(file) }];
    });
  }
}

const note = (name: string, body: string): Attachment => ({ name, contentType: TEXT, body });

function orNote(name: string, make: () => Attachment[]): Attachment[] {
  try {
    return make();
  } catch (error) {
    return [note(`${name} (missing)`, messageOf(error))];
  }
}

function tableOf(step: StepRecord, table: Table): Attachment {
  return { name: titleIn(step, table.title), contentType: 'text/csv', body: tableCsv(table) };
}
