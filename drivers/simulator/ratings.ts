import type { BenchLimits, InstrumentConfig, PowerPath } from '../../harness/bench/description.js';

export const LIMITS: BenchLimits = {
  biasTee: { voltage: 100, current: 5 },
  ports: [{ power: 40 }, { power: 30 }],
  powerMeter: { power: 20 },
};

/** What the simulated analysers can be set to, in hertz and dBm. */
export const SWEEP_RANGES = { frequency: [9e3, 1.1e12], power: [-90, 20], ifBandwidth: [1, 15e6] } as const;

/** The driver amplifier and the pad sit behind the couplers, and are switched in for single tones only. */
export const POWER_PATH = { amplifier: { gain: 30, maxOutput: 37 }, pads: [0, 20] } as const satisfies PowerPath;

/** The thermal plate under the fixture, as its bench file has it. */
export const PLATE: Omit<InstrumentConfig, 'resource'> = {
  role: 'plate',
  driver: 'scpi',
  values: {
    temperature: { units: 'degC', scale: 1, read: 'MEAS:TEMP?', write: 'TEMP {}', min: -40, max: 125, safe: 25 },
  },
};
