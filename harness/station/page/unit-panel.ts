import type { AttemptView, UnitView } from '../view.js';
import { addressOf } from './connection.js';
import { localTime, make, newTabLink } from './dom.js';

export function unitPanel({ serial, standings, attempts }: UnitView): Node[] {
  return [
    make('h3', {}, `${serial} `, newTabLink(addressOf('/certificate', { serial }), 'Certificate')),
    ...standings.map(({ standing, word, where, reason }) =>
      make('p', {}, make('b', { className: standing }, word), ` in ${where}. ${reason ?? ''}`),
    ),
    ...attempts.map((attempt, place) => attemptDetails(attempt, place === 0)),
  ];
}

function attemptDetails({ startedAt, verdict, facts, remark, checks }: AttemptView, open: boolean): Node {
  const word = (name: string): Node => make('b', { className: name }, name.toUpperCase());
  const rows = checks.map((check) =>
    make('tr', {}, ...[word(check.verdict), check.name, check.outcome].map((cell) => make('td', {}, cell))),
  );
  return make(
    'details',
    { open },
    make('summary', {}, word(verdict), ` ${localTime(startedAt)} · ${facts}`),
    remark !== undefined && make('p', { className: 'remark' }, remark),
    make('table', {}, ...rows),
  );
}
