import type { Banner, FixtureView, Heading, JudgedUnit, StepView, Tile, View } from '../view.js';
import { soundAlarm } from './alarm.js';
import { byId, fill, make, newTabLink, plotImage } from './dom.js';

// Each state has a word and a sign as well as a colour.
const FIXTURE = {
  live: { value: '⚠ LIVE', detail: 'do not touch' },
  off: { value: '○ OFF', detail: 'powered down' },
  unknown: { value: '? UNKNOWN', detail: 'do not touch' },
};
const SIGNS = { waiting: '○', running: '▸', pass: '✔', fail: '✘', broken: '■' };
const STANDING_STATES = { passed: 'pass', failed: 'fail', hold: 'broken', none: 'broken' } as const;
const SOURCES = { bench: '', simulator: 'SIMULATOR', replay: 'REPLAY' };
/** A longer one, such as a whole 2D code, would push the bin and the reason off the screen. */
const LONG_SUBJECT = 32;

/** How each part of the view is shown. */
export const PANELS: { [Part in Exclude<keyof View, 'prompt' | 'isClosed'>]: (part: View[Part]) => void } = {
  heading: showHeading,
  fixture: showFixture,
  calibration: (tile) => showTile('calibration', tile),
  yield: (tile) => showTile('yield', tile),
  banner: showBanner,
  steps: (steps) => fill(byId('steps'), ...steps.map(stepItem)),
  plots: (plots) => fill(byId('plots'), ...plots.map(plotImage)),
  recent: (units) => fill(byId('recent'), ...units.map(unitItem)),
  waiting: (lines) => fill(byId('waiting'), ...lines),
  warnings: (warnings) => fill(byId('warnings'), ...warnings.map((text) => make('li', { title: text }, text))),
};

function showHeading({ sequence, details, source }: Heading): void {
  document.title = `${sequence} · refplane station`;
  fill(byId('sequence'), sequence);
  fill(byId('details'), details);
  byId('source').textContent = SOURCES[source];
  document.body.dataset.source = source;
}

function showFixture({ state, terminals, danger }: FixtureView): void {
  const { value, detail } = FIXTURE[state];
  byId('fixture').dataset.state = state;
  showTile('fixture', { value, detail: terminals ?? detail });
  setText(byId('danger'), danger === undefined ? '' : `⚠ DANGER\n${danger}`);
  soundAlarm(danger !== undefined);
}

function showTile(id: string, { value, detail }: Tile): void {
  setText(byId(id).querySelector('strong')!, value);
  setText(byId(id).querySelector('p')!, detail);
}

/** Only when it differs, since a screen reader says it again each time. */
function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

function showBanner({ tone, word, subject, bin, why, lines, report }: Banner): void {
  const sign = tone === 'pass' || tone === 'fail' ? `${SIGNS[tone]} ` : '';
  byId('banner').dataset.tone = tone;
  fill(
    byId('banner'),
    make('h2', { className: sign && word.length <= 4 ? 'verdict' : '' }, sign + word),
    subject !== undefined &&
      make('p', { className: subject.length > LONG_SUBJECT ? 'subject long' : 'subject' }, subject),
    why !== undefined && make('p', { className: 'why' }, why),
    !!bin && make('p', { className: 'bin' }, 'Bin ', make('b', {}, bin)),
    lines.length > 0 && make('ul', {}, ...lines.map((line) => make('li', {}, line))),
    report !== undefined && newTabLink(report, 'Open the report'),
  );
}

function stepItem({ name, state, done }: StepView): HTMLElement {
  const label = make('span', {}, make('b', { role: 'img', ariaLabel: state }, SIGNS[state]), ` ${name}`);
  return make('li', { className: state, title: name }, label, make('progress', { value: done, ariaLabel: name }));
}

function unitItem({ serial, standing, bin, attempts }: JudgedUnit): HTMLElement {
  const state = STANDING_STATES[standing];
  const words = ` ${bin ?? standing}${attempts > 1 ? `, attempt ${attempts}` : ''}`;
  return make('li', { className: state }, make('b', {}, `${SIGNS[state]} ${serial}`), words);
}
