// The parts of a stored file of JSON whose arrays over frequency are base64.

export const encodeArrays = (_: string, value: unknown): unknown =>
  ArrayBuffer.isView(value) ? Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64') : value;

/** Checks and decodes one stored value, or throws its path as Damage. */
export type Reader<Value = unknown> = (value: unknown, path: string) => Value;

export class Damage extends Error {}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function checked<Value>(isValid: (value: unknown) => boolean): Reader<Value> {
  return (value, path) => {
    if (!isValid(value)) throw new Damage(path);
    return value as Value;
  };
}

export const text = checked<string>((value) => typeof value === 'string');
export const number = checked(Number.isFinite);
export const record = checked<Record<string, unknown>>(isRecord);
export const oneOf = (...allowed: unknown[]): Reader => checked((value) => allowed.includes(value));
export const bytes: Reader<Uint8Array> = (value, path) => new Uint8Array(Buffer.from(text(value, path), 'base64'));

export function optional(reader: Reader): Reader {
  return (value, path) => (value === undefined ? undefined : reader(value, path));
}

export function list(reader: Reader): Reader<unknown[]> {
  return (value, path) => checked<unknown[]>(Array.isArray)(value, path).map((item) => reader(item, path));
}

export function listOf(length: number, reader: Reader): Reader {
  return (value, path) => {
    const items = list(reader)(value, path);
    if (items.length !== length) throw new Damage(path);
    return items;
  };
}

export function object(fields: Record<string, Reader>): Reader {
  return (value, path) => {
    const stored = record(value, path);
    const read = Object.entries(fields).map(([key, reader]) => [
      key,
      reader(stored[key], path ? `${path}.${key}` : key),
    ]);
    return Object.fromEntries(read.filter(([, field]) => field !== undefined)) as unknown;
  };
}

export function byName(reader: Reader): Reader {
  return (value, path) =>
    Object.fromEntries(Object.entries(record(value, path)).map(([name, item]) => [name, reader(item, path)]));
}

export function doubles(count: number): Reader {
  return (value, path) => {
    const { buffer } = bytes(value, path);
    if (buffer.byteLength !== 8 * count) throw new Damage(path);
    return new Float64Array(buffer);
  };
}

export function flags(count: number): Reader {
  return (value, path) => {
    const values = bytes(value, path);
    if (values.length !== count || values.some((flag) => flag > 1)) throw new Damage(path);
    return values;
  };
}
