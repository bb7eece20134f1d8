import { formatValue, plural } from '../../harness/base/format.js';
import { escapeMarkup } from '../../harness/base/safe-text.js';
import type { Figure } from '../../harness/records/figure.js';
import { SHIFT_LENGTH } from '../../harness/statistics/control-chart.js';
import type { LotSummary, ParameterSummary } from '../../harness/statistics/lot/summary.js';
import { drawFigure } from '../plots/draw.js';
import { caveatsOf } from './caveats.js';
import { failureFigure, parameterFigures, paretoFigure } from './figures.js';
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
  type TextTable,
} from './tables.js';

/** The share of a steady, normal process that lies beyond three standard deviations. */
const CHANCE_BEYOND = 0.0027;

const STYLE = `
body { max-width: 1280px; margin: 24px auto; padding: 0 20px; color: #1f2933; background: #fff;
  font: 14px/1.5 Inter, 'Segoe UI', Helvetica, Arial, sans-serif }
h1 { font-size: 22px } h2 { font-size: 17px; margin: 28px 0 8px } h3 { font-size: 14px; margin: 24px 0 0 }
p { margin: 6px 0; color: #52606d }
dl { display: flex; flex-wrap: wrap; gap: 12px }
dl div { flex: 1; min-width: 150px; padding: 10px 14px; border: 1px solid #cbd2d9; border-radius: 6px }
dt { color: #52606d } dd { margin: 0; font-size: 22px; font-weight: 600 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 4px 18px 4px 0; border-bottom: 1px solid #e4e7eb; text-align: left; vertical-align: top }
th, td + td { white-space: nowrap } .table { overflow-x: auto }
.caveat { padding: 6px 12px; border-left: 4px solid #de911d; background: #fff3c4; color: #7c4a03 }
.figures { display: flex; flex-wrap: wrap } .figures > svg { max-width: 100%; height: auto }
section { break-inside: avoid }`;

type Draw = (figures: readonly Figure[], width: number) => string;

/** One page that needs nothing else and holds no script. `warnings` tell of records that could not be read. */
export function lotHtml(summary: LotSummary, warnings: readonly string[] = []): string {
  const { pareto, failureChart, parameters } = summary;
  const stamp = stampOfLot(summary);
  const draw: Draw = (figures, width) =>
    `<div class="figures">${figures.map((figure) => drawFigure(figure, { stamp, width, height: 270 })).join('')}</div>`;
  const caveats = [...(stamp ? [`${stamp}: no real part was measured for this report.`] : []), ...caveatsOf(summary)];
  const failures = [
    ...(pareto.length > 0 ? [paretoFigure(summary)] : []),
    ...(failureChart ? [failureFigure(failureChart)] : []),
  ];
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `${tag('title', titleOf(summary))}<style>${STYLE}</style></head><body>`,
    tag('h1', titleOf(summary)),
    ...[...caveats, ...warnings].map((caveat) => `<p class="caveat">${escapeMarkup(caveat)}</p>`),
    `<dl>${yieldsOf(summary)
      .map(([name, value]) => `<div>${tag('dt', name)}${tag('dd', value)}</div>`)
      .join('')}</dl>`,
    tableHtml(binTable(summary)),
    tableHtml(unitTable(summary)),
    tableHtml(numbered(paretoTable(summary))),
    draw(failures, 620),
    tableHtml(capabilityTable(summary)),
    tableHtml(gaugeTable(summary)),
    parameters.length > 0 ? tag('h2', 'Histograms and control charts') : '',
    ...parameters.map((parameter) => parameterHtml(parameter, draw)),
    tableHtml(runTable(summary)),
    '</body></html>\n',
  ].join('\n');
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

function numbered(table: TextTable): TextTable {
  return { ...table, rows: table.rows.map(([name, ...rest], index) => [`${index + 1}. ${name}`, ...rest]) };
}

function tableHtml({ title, columns, rows, note }: TextTable): string {
  if (rows.length === 0) return '';
  const row = (cells: readonly string[], name: string): string =>
    `<tr>${cells.map((cell) => tag(name, cell)).join('')}</tr>`;
  const table = `<table>${row(columns, 'th')}${rows.map((cells) => row(cells, 'td')).join('\n')}</table>`;
  return `${tag('h2', title)}<div class="table">${table}</div>${note ? tag('p', note) : ''}`;
}

const tag = (name: string, text: string): string => `<${name}>${escapeMarkup(text)}</${name}>`;
