import type { Banner, Tile, View } from '../view.js';
import { followStation, post } from './connection.js';
import { byId, hint } from './dom.js';
import { isCharacter } from './keys.js';
import { PANELS } from './panels.js';
import { PromptPanel } from './prompt.js';
import { RecordsView } from './records.js';

const RECORDS = '#records';
const NOT_KNOWN: Tile = { value: '–', detail: 'not known' };
const CLOSED: Banner = {
  tone: 'calm',
  word: 'Station closed',
  lines: ['The bench was powered down.', 'You can close this page.'],
};

const prompt = new PromptPanel();
const records = new RecordsView();
let shown: Partial<View> = {};

function show(view: Partial<View>): void {
  for (const name of Object.keys(PANELS) as (keyof typeof PANELS)[]) {
    if (view[name] && view[name] !== shown[name]) PANELS[name](view[name] as never);
  }
  prompt.show(view.prompt ?? null);
  shown = view;
}

/** What was true when the station fell silent may not be so now. Only a danger is kept. */
function showLost(reason: string): void {
  const blank = { calibration: NOT_KNOWN, plots: [], steps: [] };
  if (shown.banner === CLOSED) return;
  if (shown.isClosed && shown.fixture?.state === 'off') {
    // Another run may switch the bench on while this page is still open, so it cannot go on saying OFF.
    return show({ ...blank, fixture: { state: 'unknown', terminals: 'no longer watched' }, banner: CLOSED });
  }
  const lines = [reason, 'Do not touch the fixture until the supplies themselves show that they are off.'];
  show({
    ...blank,
    fixture: { state: 'unknown', danger: shown.fixture?.danger },
    banner: { tone: 'trouble', word: 'NO CONNECTION', lines },
    yield: NOT_KNOWN,
    recent: [],
  });
}

function stop(): void {
  post('/stop').catch(({ message }: Error) => hint(`STOP had no effect. ${message}`));
}

/** The address holds the choice, so that a reload keeps it. */
function chooseView(isRecords: boolean): void {
  history.replaceState(null, '', location.search + (isRecords ? RECORDS : ''));
  byId('bench').hidden = isRecords;
  byId('records').hidden = !isRecords;
  byId('other-view').textContent = isRecords ? 'Back to testing' : 'Records';
  if (!isRecords) return prompt.focus();
  prompt.leave();
  records.open();
}

const showsRecords = (): boolean => !byId('records').hidden;
const followAddress = (): void => chooseView(location.hash === RECORDS);

function onKey(event: KeyboardEvent): void {
  if (event.key === 'F2') return chooseView(!showsRecords());
  // In the records, Esc also closes a list or a calendar. It stops the bench only while that may be live.
  if (event.key === 'Escape' && !(showsRecords() && shown.fixture?.state === 'off')) return stop();
  if (!showsRecords()) return prompt.onKey(event);
  prompt.overhear(event);
  if (isCharacter(event)) records.catchTyping(event);
}

document.addEventListener('keydown', onKey);
byId('stop').onclick = stop;
byId('switch-view').onclick = () => chooseView(!showsRecords());
window.addEventListener('hashchange', followAddress);
followAddress();
void followStation(show, showLost);
