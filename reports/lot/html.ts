import { formatValue, plural } from '../../harness/base/format.js';
import type { Figure } from '../../harness/records/figure.js';
import { SHIFT_LENGTH } from '../../harness/statistics/control-chart.js';
import { STANDING_WORDS } from '../../harness/statistics/lot/standing.js';
import type { LotSummary, NotableUnit, ParameterSummary } from '../../harness/statistics/lot/summary.js';
import { caveatHtml, pageHtml } from '../page.js';
import { drawFigure } from '../plots/draw.js';
import { drawRanking } from '../plots/ranking.js';
import { caveatsOf } from './caveats.js';
import { failureFigure, parameterFigures, paretoRanks } from './figures.js';
import { addressOf } from './links.js';
import { link, tableHtml, tag } from './table-html.js';
import {
  binTable,
  capabilityTable,
  gaugeTable,
  labelOf,
  paretoTable,
  runTable,
  stampOfLot,
  titleOf,
  unitTable,
  yieldsOf,
} from './tables.js';

/** The share of a steady, normal process that lies beyond three standard deviations. */
const CHANCE_BEYOND = 0.0027;

type Draw = (figures: readonly Figure[], width: number) => string;

/** One page that needs nothing else and holds no script. `warnings` tell of records that could not be read. */
export function lotHtml(summary: LotSummary, warnings: readonly string[] = []): string {
  const { failureChart, parameters } = summary;
  const stamp = stampOfLot(summary);
  const draw: Draw = (figures, width) =>
    `<div class="figures">${figures.map((figure) => drawFigure(figure, { stamp, width, height: 270 })).join('')}</div>`;
  const caveats = [...(stamp ? [`${stamp}: no real part was measured for this report.`] : []), ...caveatsOf(summary)];
  const ranks = paretoRanks(summary);
  const failures = [
    ...(ranks.length > 0 ? [drawRanking('First-pass failures', ranks)] : []),
    ...(failureChart ? [drawFigure(failureFigure(failureChart), { stamp, width: 560, height: 270 })] : []),
  ];
  const body = [
    ...[...caveats, ...warnings].map(caveatHtml),
    `<dl>${yieldsOf(summary)
      .map(([name, value]) => `<div>${tag('dt', name)}${tag('dd', value)}</div>`)
      .join('')}</dl>`,
    tableHtml(binTable(summary)),
    unitsHtml(summary),
    tableHtml(paretoTable(summary)),
    `<div class="figures">${failures.join('')}</div>`,
    tableHtml(capabilityTable(summary)),
    tableHtml(gaugeTable(summary)),
    parameters.length > 0 ? tag('h2', 'Histograms and control charts') : '',
    ...parameters.map((parameter) => parameterHtml(parameter, draw)),
    runsHtml(summary),
  ];
  return pageHtml(titleOf(summary), titleOf(summary), body, '');
}

function parameterHtml(parameter: ParameterSummary, draw: Draw): string {
  const { least, most, units, chart, values } = parameter;
  const expected = Number((CHANCE_BEYOND * values.length).toPrecision(2));
  const remarks = [
    `From ${formatValue(least, units)} to ${formatValue(most, units)}.`,
    chart && `${plural(chart.outside.length, 'unit')} beyond the control limits, where chance gives ${expected}.`,
    chart && `${plural(chart.shifts.length, 'shift')} (${SHIFT_LENGTH} or more in a row on one side of the mean).`,
  ];
  const heading = tag('h3', labelOf(parameter)) + tag('p', remarks.filter(Boolean).join(' '));
  return `<section>${heading}${draw(parameterFigures(parameter), 410)}</section>`;
}

/** Each serial number leads to the run that its standing rests on, and each attempt to its own run. */
function unitsHtml(summary: LotSummary): string {
  const numbers = new Map(summary.runs.map((run, index) => [run.header.id, index + 1]));
  const attemptsOf = ({ history }: NotableUnit): string[] =>
    history.map(({ run, verdict }) => `${verdict} in run ${numbers.get(run.header.id)}`);
  const table = unitTable(summary);
  const column = table.columns.indexOf('Attempts');
  const rows = table.rows.map((row, index) => row.with(column, attemptsOf(summary.notable[index])[0]));
  return tableHtml({ ...table, rows }, (index) => {
    const unit = summary.notable[index];
    const { serial, run, standing, history } = unit;
    const attempts = attemptsOf(unit).map((words, attempt) => link(addressOf(history[attempt].run, serial), words));
    return {
      'Serial number': link(addressOf(run, serial), serial),
      Standing: `<span class="${standing}">${STANDING_WORDS[standing]}</span>`,
      Attempts: `<div class="attempts">${attempts.join('<br>')}</div>`,
    };
  });
}

function runsHtml(summary: LotSummary): string {
  const table = runTable(summary);
  return tableHtml(table, (index) => ({ Folder: link(addressOf(summary.runs[index]), table.rows[index].at(-1)!) }));
}
