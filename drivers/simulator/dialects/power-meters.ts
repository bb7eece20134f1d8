import { simulatedIdentity } from '../identity.js';
import { absorbedPower } from '../physics/tone.js';
import type { World } from '../world/world.js';
import { illegalValue, Rejection, staleData, type SimulatedInstrument } from './dialect.js';
import { ScpiInstrument } from './scpi/instrument.js';
import {
  field,
  FLAG,
  kept,
  real,
  setting,
  stringIn,
  whole,
  word,
  type Command,
  type Commands,
} from './scpi/settings.js';

/** In seconds. */
const [READING_TIME, ZEROING_TIME] = [0.05, 4];
/** In watts: the reading of a sensor that has not been zeroed, and the noise of any reading. */
const [ZERO_OFFSET, NOISE] = [20e-9, 0.2e-9];
/** The sensor's response falls this many dB for each GHz; the meter makes up for it at the frequency it is told. */
const SLOPE = 0.02;

/** Each of these adds 3 dB while it is on. */
const CORRECTIONS = [
  '[SENSe#:]CORRection:(GAIN2|OFFSet)',
  '[SENSe#:]CORRection:DCYCle',
  '[SENSe#:]CORRection:CSET2',
  'CALCulate#:GAIN',
  'CALCulate#:RELative',
];

class Meter {
  frequency = 50e6;
  unit = 'DBM';
  continuous = true;
  /** The corrections that someone has switched on. */
  private readonly corrections = new Set<string>();
  private zeroed = false;
  private watts?: number;

  constructor(private readonly world: World) {}

  commands(): Commands {
    return {
      '[SENSe#:]FREQuency[:CW]': field(real(1e3, 110e9), () => this as Meter, 'frequency'),
      'UNIT#:POWer': field(word('W', 'DBM'), () => this as Meter, 'unit'),
      'INITiate#:CONTinuous': field(FLAG, () => this as Meter, 'continuous'),
      ...Object.fromEntries(CORRECTIONS.map((name) => [`${name}:STATe`, this.correction(name)])),
      'TRIGger#:SOURce': kept(word('IMMediate', 'BUS', 'EXTernal', 'HOLD'), 'IMM'),
      '[SENSe#:]AVERage:COUNt': kept(whole(1, 1024), 4),
      '[SENSe#:]AVERage:COUNt:AUTO': kept(FLAG, true),
      'CALibration#:ZERO:AUTO': { set: (call) => word('ONCE').parse(call.args[0] ?? '', call) && this.zero() },
      'INITiate#[:IMMediate]': { set: () => this.initiate() },
      'FETCh#[:SCALar][:POWer]': { query: () => this.fetch() },
      'READ#[:SCALar][:POWer]': { query: () => this.initiate().then(() => this.fetch()) },
    };
  }

  private correction(name: string): Command {
    const { corrections } = this;
    return setting(
      FLAG,
      () => corrections.has(name),
      (on) => (on ? corrections.add(name) : corrections.delete(name)),
    );
  }

  private absorbed(): number {
    const { model, tone } = this.world;
    if (!tone || model.target.kind !== 'power_meter') return 0;
    const uncorrected = (SLOPE * (this.frequency - tone.frequency)) / 1e9;
    return absorbedPower(this.world.respond(tone), model.target.port) * 10 ** (uncorrected / 10);
  }

  private zero(): Promise<void> {
    const underRf = this.world.rf && this.world.model.target.kind === 'power_meter';
    if (underRf && (!this.world.tone || this.absorbed() > 0)) throw new Rejection(-231, 'Data questionable;ZERO ERROR');
    this.zeroed = true;
    return this.world.clock.spend(ZEROING_TIME);
  }

  private initiate(): Promise<void> {
    if (this.continuous) throw new Rejection(-213, 'Init ignored');
    this.watts = this.sample();
    return this.world.clock.spend(READING_TIME);
  }

  private sample(): number {
    const { model } = this.world;
    const absorbed = this.absorbed();
    const noise = model.random('sensor', absorbed.toPrecision(4)).normal(NOISE + 2e-4 * absorbed);
    return absorbed * 2 ** this.corrections.size + model.noise * (noise + (this.zeroed ? 0 : ZERO_OFFSET));
  }

  private fetch(): number {
    const watts = this.continuous ? this.sample() : this.watts;
    if (watts === undefined) throw staleData();
    return this.unit === 'W' ? watts : 30 + 10 * Math.log10(Math.max(watts, 1e-15));
  }
}

function powerMeter(maker: string, model: string, more: () => Commands): (world: World) => SimulatedInstrument {
  const identity = simulatedIdentity(maker, model);
  return (world) => new ScpiInstrument({ identity, commands: () => ({ ...new Meter(world).commands(), ...more() }) });
}

export const u2000 = powerMeter('Keysight Technologies', 'U2002A', () => ({}));
export const n191x = powerMeter('Keysight Technologies', 'N1914A', () => ({
  'CALCulate#:MATH[:EXPRession]': kept({ parse: stringIn, show: (text) => `"${text}"` }, '(SENS1)'),
}));
export const nrp = powerMeter('ROHDE&SCHWARZ', 'NRP50S', () => ({
  '[SENSe:]FUNCtion': {
    set({ args }) {
      if (!/^POW(er)?:AVG$/i.test(stringIn(args[0]))) throw illegalValue();
    },
    query: () => '"POW:AVG"',
  },
  'STATus:OPERation:CONDition': { query: () => '0' },
}));
