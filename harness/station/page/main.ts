import type { View } from '../view.js';
import { followStation, post } from './connection.js';
import { byId, hint } from './dom.js';
import { isCharacter } from './keys.js';
import { PANELS } from './panels.js';
import { PromptPanel } from './prompt.js';
import { RecordsView } from './records.js';

const RECORDS = '#records';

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
  if (shown.isClosed && shown.fixture?.state === 'off') {
    const lines = ['The bench was powered down. You can close this page.'];
    return show({
      ...shown,
      banner: { tone: 'calm', word: 'Station closed', lines },
      prompt: null,
      plots: [],
      steps: [],
    });
  }
  const lines = [reason, 'Do not touch the fixture until the supplies themselves show that they are off.'];
  show({
    fixture: { state: 'unknown', danger: shown.fixture?.danger },
    banner: { tone: 'trouble', word: 'NO CONNECTION', lines },
    plots: [],
    steps: [],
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
  if (isRecords) records.open();
  else prompt.focus();
}

const showsRecords = (): boolean => location.hash === RECORDS;

function onKey(event: KeyboardEvent): void {
  if (event.key === 'F2') return chooseView(!showsRecords());
  // In the records, Esc also closes a list or a calendar. It stops the bench only while that may be live.
  if (event.key === 'Escape' && !(showsRecords() && shown.fixture?.state === 'off')) return stop();
  if (!showsRecords()) prompt.onKey(event);
  else if (isCharacter(event)) records.catchTyping(event);
}

document.addEventListener('keydown', onKey);
byId('stop').onclick = stop;
byId('switch-view').onclick = () => chooseView(!showsRecords());
chooseView(showsRecords());
void followStation(show, showLost);
