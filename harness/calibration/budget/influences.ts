// Everything that makes a reading differ from the truth, as independent real quantities with no bias.

/** The 95 % point of a normal distribution, and the 95 % radius of a circular one, in standard deviations. */
export const NORMAL_95 = 1.959964;
export const CIRCULAR_95 = 2.447747;

/**
 * A contact is a small reciprocal two-port. A series element spoils a short and leaves an open alone, and a shunt
 * element does the opposite, so each kind has a scatter of its own. Each is measured by what it does to a matched line.
 */
export const CONTACT = [
  'seriesResistance',
  'seriesReactance',
  'shuntConductance',
  'shuntSusceptance',
  'stepReal',
  'stepImaginary',
  'contactLoss',
  'contactPhase',
] as const;

/** As reflections. A load on two ports is taken apart into what both share and what sets them apart. */
export const LOAD = ['loadResistance', 'loadReactance', 'loadsResistanceApart', 'loadsReactanceApart'] as const;

/** How far a reflect is from its definition, alike on both ports, in nepers and radians. */
export const REFLECT = ['reflectMagnitude', 'reflectPhase'] as const;

/** How far the line's propagation constant is from the kit's, per metre. */
export const MEDIUM = ['attenuationConstant', 'phaseConstant'] as const;

const SOURCES = {
  noiseFloor: 'noise',
  traceNoise: 'trace noise and drift',
  crosstalk: 'crosstalk',
  /** The reflection of one line's own impedance, and of the impedance that all share. */
  lineImpedance: 'differences in line impedance',
  commonImpedance: 'impedance common to all lines',
  /** In radians: on the longest line and in proportion on the others, or the same on each. */
  relativeLength: 'line lengths',
  length: 'line lengths',
  /** In radians, between the two ports. */
  reflectAsymmetry: 'reflect asymmetry',
  /** Of a standard of no other kind, and, as a share of its radius, of a certified one. */
  definition: 'definitions of the standards',
  certificate: 'certificates of the standards',
  ...sourceOfAll(LOAD, 'definition of the load'),
  ...sourceOfAll(REFLECT, 'definitions of the reflects'),
  ...sourceOfAll(MEDIUM, 'permittivity and loss of the line'),
  ...sourceOfAll(CONTACT, 'connection'),
};

export type Influence = keyof typeof SOURCES;

export const INFLUENCES = Object.keys(SOURCES) as Influence[];

export const isAmong = (group: readonly Influence[], influence: Influence): boolean => group.includes(influence);

/** The line of the budget under which an influence is shown. Contacts go by what was connected. */
export function sourceOf(influence: Influence, connected: string): string {
  return isAmong(CONTACT, influence) ? `connection of ${connected}` : SOURCES[influence];
}

function sourceOfAll<Name extends string>(names: readonly Name[], source: string): Record<Name, string> {
  return Object.fromEntries(names.map((name) => [name, source])) as Record<Name, string>;
}
