import type { PastRun } from '../view.js';
import { addressOf } from './connection.js';
import { localTime, make, newTabLink } from './dom.js';

const COLUMNS = ['Started', 'Sequence', 'Lot', 'Units', 'Whole run', 'Reports'];

export function runTable(runs: readonly PastRun[]): HTMLElement {
  const head = make('tr', {}, ...COLUMNS.map((name) => make('th', {}, name)));
  return make('table', {}, make('thead', {}, head), make('tbody', {}, ...runs.map(runRow)));
}

function runRow(run: PastRun): HTMLElement {
  const { startedAt, sequence, part, bench, lot, fixture, operator, units, stamp, source, report, decision } = run;
  const small = (...texts: (string | undefined)[]): Node | false =>
    texts.some(Boolean) && make('small', {}, texts.filter(Boolean).join(' · '));
  const verdict = decision ? 'decision' : (run.verdict ?? (run.isRunning ? 'running' : 'unfinished'));
  const lotReport = lot !== undefined && units > 0 && newTabLink(addressOf('/lot', { lot, source, sequence }), 'Lot');
  const cells = [
    [localTime(startedAt), small(operator)],
    [sequence, small(part, bench, fixture)],
    [lot],
    [String(units)],
    [make('b', { className: verdict }, verdict.toUpperCase()), small(stamp, decision)],
    [report !== undefined && newTabLink(report, 'Run'), ' ', lotReport],
  ];
  return make('tr', {}, ...cells.map((cell) => make('td', {}, ...cell)));
}
