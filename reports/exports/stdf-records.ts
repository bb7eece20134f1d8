// The encoding of Standard Test Data Format V4, little-endian. Records may leave out their last fields.

/** Each record's type and subtype. */
const RECORDS = {
  FAR: [0, 10],
  MIR: [1, 10],
  MRR: [1, 20],
  PCR: [1, 30],
  HBR: [1, 40],
  SBR: [1, 50],
  PIR: [5, 10],
  PRR: [5, 20],
  TSR: [10, 30],
  PTR: [15, 10],
  DTR: [50, 30],
} as const;

const LONGEST_TEXT = 255;

export function record(name: keyof typeof RECORDS, ...fields: readonly Uint8Array[]): Buffer {
  const body = Buffer.concat(fields);
  return Buffer.concat([u2(body.length), u1(...RECORDS[name]), body]);
}

export const u1 = (...values: readonly number[]): Buffer => Buffer.from(values);
export const u2 = (...values: readonly number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);
export const u4 = (...values: readonly number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
export const r4 = (...values: readonly number[]): Buffer => Buffer.from(Float32Array.from(values).buffer);

/** Fields of one character each. */
export const c1 = (characters: string): Buffer => Buffer.from(characters, 'ascii');

/** Fields of ASCII text. Other characters are spelled out, so that two serial numbers do not become one. */
export function cn(...texts: readonly (string | undefined)[]): Buffer {
  const fields = texts.flatMap((text = '') => {
    const ascii = text
      .replace(/µ(?=[A-Za-z])/g, 'u')
      .replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .slice(0, LONGEST_TEXT);
    return [u1(ascii.length), c1(ascii)];
  });
  return Buffer.concat(fields);
}

/** A field of flags, from bit 0 up. */
export const b1 = (bits: Readonly<Record<number, unknown>>): Buffer =>
  u1(Object.entries(bits).reduce((byte, [bit, isSet]) => (isSet ? byte | (1 << Number(bit)) : byte), 0));

export const time = (iso: string): Buffer => u4(Math.floor(Date.parse(iso) / 1000));
