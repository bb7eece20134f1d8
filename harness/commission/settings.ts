import { InputError, type Problem } from '../base/errors.js';
import { formatValue } from '../base/format.js';
import { suggestName } from '../base/suggest.js';
import type { LiveBenchDescription } from '../bench/description.js';
import { pathGain } from '../bench/drive.js';
import type { Terminal } from '../bias/path.js';
import { auxiliariesOf, offeredValues } from '../roles/auxiliary/offered.js';

/** What a visit tries the bench at, in hertz, dBm and volts. */
export interface TrialSettings {
  readonly start: number;
  readonly stop: number;
  /** The source's setting. */
  readonly power: number;
  readonly harmonics: number;
  /** Applied only once the fixture has been shown to be empty. */
  readonly vgs: number;
  readonly vds: number;
  /** The thru's name among the switch's paths. */
  readonly thru: string;
  /** Auxiliary values that read the fixture's terminals, such as `dmm.vgs`. */
  readonly voltmeters: Readonly<Partial<Record<Terminal, string>>>;
}

export const DEFAULTS = { start: 1e9, stop: 3e9, power: -20, harmonics: 3, vgs: -5, vds: 28, thru: 'T' };
/** In dB: by default the power stays this far below whatever the bench tolerates. */
const HEADROOM = 10;

/** An empty fixture sends all the power back, and a thru sends all of it on. So any part may get what the amplifier gives. */
function highestPower({ limits, powerPath }: LiveBenchDescription): number {
  const tolerated = [...(limits.ports ?? []), limits.powerMeter].map((part) => part?.power ?? Infinity);
  const gain = Math.max(0, pathGain({ amplifier: powerPath.amplifier }, 0));
  return Math.min(...tolerated, powerPath.amplifier?.maxOutput ?? Infinity) - gain;
}

async function voltmeterProblems(bench: LiveBenchDescription, names: readonly string[]): Promise<Problem[]> {
  const known: string[] = [];
  for (const config of names.length > 0 ? auxiliariesOf(bench) : []) {
    const values = Object.entries(await offeredValues(config)).filter(([, { read, units }]) => read && units === 'V');
    known.push(...values.map(([name]) => `${config.role}.${name}`));
  }
  return names
    .filter((name) => !known.includes(name))
    .map((name) => ({
      cause: `The bench reads no voltage called ${JSON.stringify(name)}.`,
      remedy: known.length > 0 ? suggestName(name, known) : 'Add the voltmeter to it as an auxiliary instrument.',
    }));
}

export async function trialSettings(
  bench: LiveBenchDescription,
  given: Partial<TrialSettings>,
): Promise<TrialSettings> {
  const most = highestPower(bench);
  const settings = {
    start: given.start ?? Math.min(DEFAULTS.start, (given.stop ?? Infinity) / 3),
    stop: given.stop ?? Math.max(DEFAULTS.stop, 1.5 * (given.start ?? 0)),
    power: given.power ?? Math.min(DEFAULTS.power, most - HEADROOM),
    // Without a meter, no sequence can ask for harmonics.
    harmonics: given.harmonics ?? (bench.instruments.powerMeter ? DEFAULTS.harmonics : 1),
    vgs: given.vgs ?? DEFAULTS.vgs,
    vds: given.vds ?? DEFAULTS.vds,
    thru: given.thru ?? DEFAULTS.thru,
    voltmeters: given.voltmeters ?? {},
  };
  const { start, stop, power, harmonics, vgs, vds } = settings;
  const rules: [holds: boolean, cause: string, remedy: string][] = [
    [
      start > 0 && stop > start,
      '--start and --stop make no sweep.',
      'Give a --stop above --start, and both above 0 Hz.',
    ],
    [power <= most, `--power is more than this bench tolerates.`, `Give ${formatValue(most, 'dBm')} or less.`],
    [harmonics >= 1 && harmonics <= 7, `--harmonics cannot be ${harmonics}.`, 'Give a number from 1 to 7.'],
    [vgs < 0, '--vgs is not negative.', 'Give the pinch-off voltage of your parts, such as "-5 V".'],
    [vds > 0, '--vds is not positive.', 'Give the highest drain voltage of your tests, such as "28 V".'],
  ];
  const problems = rules.filter(([holds]) => !holds).map(([, cause, remedy]) => ({ cause, remedy }));
  problems.push(...(await voltmeterProblems(bench, Object.values(settings.voltmeters))));
  if (problems.length > 0) throw new InputError(problems);
  return settings;
}
