import { analyserCapabilities } from '../../../drivers/catalogue.js';
import { formatBand, formatValue, plural } from '../../base/format.js';
import type { AnalyserSurvey } from '../../bench/analyser-checks.js';
import { DRIVE_TOLERANCE } from '../../bench/drive-level.js';
import type { Analyser, Sweep, UploadTerms } from '../../bench/instruments.js';
import type { Network } from '../../rf/network.js';
import { traceFrom } from '../../rf/trace.js';
import { standardsTarget } from '../technician.js';
import type { Visit } from '../visit.js';
import { trialSweep, trialTone } from './stimuli.js';
import { judgeThru, type ThruSweeps } from './thru.js';

const CALIBRATION_NAME = 'refplane_commission';

async function sweepsOf({ description, settings }: Visit): Promise<Sweep[]> {
  const { sweepTypes } = await analyserCapabilities(description.instruments.vna!);
  return sweepTypes.map((type) => trialSweep(type, settings));
}

/** With RF off: what the analyser has, what its last user left, and whether it takes each setting. */
export async function checkSettings(visit: Visit): Promise<void> {
  const { driver, findings, settings, signal } = visit;
  const survey = await findings.attempt(async () => driver?.survey?.(signal));
  if (survey) reportSurvey(visit, survey);
  if (!driver?.switchTerms && !visit.description.instruments.vna?.corrected)
    findings.add(
      'warning',
      'It cannot measure switch terms, so only a twelve-term method, such as solt, corrects it fully.',
    );
  if (!driver?.trySettings) return findings.add('warning', 'Its driver cannot try the settings one by one.');
  const refusals: string[] = [];
  for (const sweep of await sweepsOf(visit))
    refusals.push(...(await driver.trySettings(sweep, trialTone(settings), signal)));
  for (const refusal of refusals) findings.add('failed', refusal);
  if (refusals.length === 0) findings.add('ok', 'It took every setting, and read each one back.');
}

function reportSurvey({ findings, settings, bench }: Visit, survey: AnalyserSurvey): void {
  const { options, ports, noHarmonics, leftovers, absent } = survey;
  if (ports !== undefined)
    findings.add('ok', `It has ${plural(ports, 'port')}. Its options are: ${options ?? 'not told'}.`);
  if (noHarmonics && bench.analyser?.waves && settings.harmonics > 1)
    findings.add('failed', `It ${noHarmonics}. If you measure none, give --harmonics 1.`);
  for (const { what, changes, evidence } of leftovers) {
    const found = `It was left with ${what} (${evidence}).`;
    if (changes === 'routine') findings.add('ok', `${found} A run undoes that.`);
    else findings.add('failed', `${found} That changes the ${changes}, and has been undone. ${WHY_LEFT[changes]}`);
  }
  if (absent.length > 0)
    findings.add('warning', `It does not know these queries, so a run checks none of them: ${absent.join(' ')}`);
}

const WHY_LEFT = {
  power: 'If it was there for an amplifier or a pad, state that in power_path.',
  data: 'If it was there for a fixture, calibrate or de-embed that in the sequence.',
};

/** RF is on only while `work` runs. */
export async function withRf<T>(visit: Visit, sweep: Sweep, work: (analyser: Analyser) => Promise<T>): Promise<T> {
  const { bench, signal } = visit;
  const analyser = bench.analyser!;
  try {
    await analyser.configure(sweep, 2, signal);
    await analyser.setRf(true);
    return await work(analyser);
  } finally {
    await bench.makeSafe();
  }
}

/** Gives whether RF can be trusted to be at its level. `fixtureEmpty` lets it sweep even where no thru can be connected. */
export async function checkSweeps(visit: Visit, fixtureEmpty: boolean): Promise<boolean> {
  const { findings, settings, technician, signal } = visit;
  const target = standardsTarget([settings.thru, settings.thru], settings.thru);
  const onThru = await findings.attempt(() => technician.connect(target, 'Connect a thru between the two ports.'));
  if (!onThru)
    findings.add(
      'skipped',
      'No thru was connected, so the raw data, the two directions and the switch terms were not checked.',
    );
  if (!onThru && !fixtureEmpty) {
    findings.add('skipped', 'RF was not switched on, because the fixture was not shown to be empty.');
    return false;
  }
  const [linear, ...others] = await sweepsOf(visit);
  if (!(await findings.attempt(() => checkLevels(visit, linear)))) {
    findings.add('skipped', 'Nothing else was tried with RF on.');
    return false;
  }
  const thru = await findings.attempt(() => sweepThru(visit, linear));
  if (thru && onThru) for (const { outcome, text } of judgeThru(thru)) findings.add(outcome, text);
  for (const sweep of others) {
    const swept = await findings.attempt(() => withRf(visit, sweep, (analyser) => analyser.sweep(signal)));
    if (swept) findings.add('ok', `It takes a ${sweep.type} sweep, with averaging.`);
  }
  await findings.attempt(() => checkWaves(visit, linear), 'Reading waves');
  await findings.attempt(() => checkUpload(visit, linear), 'Loading a calibration');
  return true;
}

const READS_LOW =
  'Either the source is weak, or a pad protects the receiver and would hide as much excess from the level guard. ' +
  'For a pad, give the vna a negative receiver_gain.';

/** The level guard does the judging, as RF comes on. */
async function checkLevels(visit: Visit, sweep: Sweep): Promise<true> {
  const { driver, findings, signal } = visit;
  const levels = await withRf(visit, sweep, async () => driver?.referenceLevels?.(undefined, signal));
  const read = [...(levels?.values() ?? [])].map((level) => formatValue(level, 'dBm', 3)).join(' and ');
  const facts = `At a setting of ${sweep.power} dBm, its reference receivers read up to ${read}.`;
  const least = sweep.power + (visit.description.instruments.vna?.receiverGain ?? 0) - DRIVE_TOLERANCE.below;
  if (!levels) findings.add('warning', 'Its receivers cannot be read, so nothing checks its level. Use a power meter.');
  else if (Math.min(...levels.values()) < least) findings.add('warning', `${facts} ${READS_LOW}`);
  else findings.add('ok', facts);
  return true;
}

async function sweepThru(visit: Visit, sweep: Sweep): Promise<ThruSweeps> {
  const { findings, description, signal } = visit;
  const twice = async (analyser: Analyser): Promise<[Network, Network]> => [
    await analyser.sweep(signal),
    await analyser.sweep(signal),
  ];
  const sweeps = await withRf(visit, sweep, twice);
  findings.add(
    'ok',
    `It takes a ${sweep.type} sweep from ${formatBand(sweep.frequencies[0], sweep.frequencies.at(-1)!)}.`,
  );
  const switchTerms = await findings.attempt(() =>
    withRf(visit, sweep, async (analyser) => analyser.switchTerms?.(signal)),
  );
  return { sweeps, switchTerms, corrected: description.instruments.vna?.corrected === true };
}

async function checkWaves(visit: Visit, sweep: Sweep): Promise<void> {
  const { bench, driver, findings, settings, signal } = visit;
  if (!bench.analyser?.waves) return;
  const harmonics = (await driver?.survey?.(signal))?.noHarmonics ? 1 : settings.harmonics;
  await withRf(visit, sweep, async (analyser) => {
    for (const sourcePort of [0, 1, null])
      await analyser.waves?.({ ...trialTone(settings), harmonics, sourcePort }, signal);
  });
  const upTo = harmonics > 1 ? `, up to harmonic ${harmonics}` : '';
  findings.add('ok', `It reads the waves of a tone from either port${upTo}.`);
}

/** Not where the analyser's own calibration is in use, since this would replace it. */
async function checkUpload({ bench, description, driver, findings, signal }: Visit, sweep: Sweep): Promise<void> {
  if (!driver?.loadCalibration || description.instruments.vna?.corrected) return;
  const flat = (re: number): Float64Array => traceFrom(sweep.frequencies.length, () => ({ re, im: 0 }));
  const ideal: UploadTerms['forward'] = {
    ...{ directivity: flat(0), sourceMatch: flat(0), loadMatch: flat(0), isolation: flat(0) },
    ...{ reflectionTracking: flat(1), transmissionTracking: flat(1) },
  };
  await bench.analyser?.configure(sweep, 2, signal);
  await driver.loadCalibration(CALIBRATION_NAME, { forward: ideal, reverse: ideal });
  // This switches it off again.
  await bench.analyser?.configure(sweep, 2, signal);
  findings.add('ok', `It takes a calibration. An ideal one, ${CALIBRATION_NAME}, stays on it and is switched off.`);
}
