import * as z from 'zod';
import type { SourceLocation } from '../../base/errors.js';
import { closestName } from '../../base/suggest.js';
import { pathFrom } from './locate.js';
import { plainOf, type Node } from './node.js';
import { Reported, type Reading } from './reading.js';

type Keyed<T> = Exclude<Extract<T, object>, readonly unknown[]>;
type Item<T> = T extends readonly (infer Each)[] ? Each : never;

interface Place {
  /** What messages call it: its key, or its list's. */
  readonly label: string;
  /** Undefined when the key is left out. */
  readonly node: Node | undefined;
  /** Where its key stands, or else what holds it. */
  readonly keyAt: SourceLocation;
}

/**
 * A place in a user's file, with the schema that holds there. Each is read by itself, so that one bad value does not
 * hide what is wrong with its neighbours.
 */
export class Field<T> {
  constructor(
    readonly schema: z.ZodType,
    readonly place: Place,
    readonly reading: Reading,
  ) {}

  get at(): SourceLocation {
    const { node, keyAt } = this.place;
    return node?.kind === 'text' ? node.at : keyAt;
  }

  get given(): boolean {
    return this.place.node !== undefined;
  }

  get kind(): Node['kind'] | undefined {
    return this.place.node?.kind;
  }

  /** Throws Reported unless it is valid, for `validate` has said why. */
  get value(): T {
    const { node } = this.place;
    const parsed = this.schema.safeParse(node && plainOf(node));
    if (!parsed.success) throw new Reported();
    return parsed.data as T;
  }

  /** A path as typed, from the folder of the file that it is typed in. */
  get path(): string {
    return pathFrom(this.at.file, String(this.value));
  }

  /** Of the forms that the schema allows, the one that is written. */
  get form(): z.ZodType | undefined {
    return formsOf(this.schema).find((form) => kindOf(form) === this.kind);
  }

  /** This field, if it is given. */
  get optional(): Field<NonNullable<T>> | undefined {
    return this.given ? (this as Field<NonNullable<T>>) : undefined;
  }

  get<Key extends keyof Keyed<T> & string>(key: Key): Field<Keyed<T>[Key]> {
    const { node } = this.place;
    const form = formsOf(this.schema).find((each) => each instanceof z.ZodObject)!;
    const shape = form.shape as Record<string, z.ZodType>;
    const schema = Object.hasOwn(shape, key) ? shape[key] : otherKeysOf(form)!;
    const entry = node?.kind === 'map' ? node.entries.get(key) : undefined;
    if (entry) return new Field(schema, { label: key, node: entry.value, keyAt: entry.keyAt }, this.reading);
    const isUnreadable = node && (node.kind === 'map' ? isMistyped(key, [...node.entries.keys()], shape) : !this.form);
    const missing = isUnreadable ? ({ kind: 'broken', at: this.at } as const) : undefined;
    return new Field(schema, { label: key, node: missing, keyAt: this.at }, this.reading);
  }

  /** The items of a list. Where the schema allows one item in place of a list, that one. */
  items(): Field<Item<T>>[] {
    const { node, label } = this.place;
    if (!node) {
      if (this.schema instanceof z.ZodOptional) return [];
      throw new Reported();
    }
    const { form } = this;
    if (!form) throw new Reported();
    if (node.kind !== 'list') return [new Field(form, this.place, this.reading)];
    if (node.items.length === 0 && !form.safeParse([]).success) throw new Reported();
    const { element } = form as z.ZodArray<z.ZodType>;
    return node.items.map((item) => new Field(element, { label, node: item, keyAt: item.at }, this.reading));
  }

  /** The entries of a mapping whose keys the user chooses. Each one's key is its label. */
  entries(): Field<Keyed<T>[keyof Keyed<T>]>[] {
    const { node } = this.place;
    if (node?.kind !== 'map') throw new Reported();
    const { valueType } = this.form as z.ZodRecord<z.ZodString, z.ZodType>;
    return [...node.entries].map(
      ([label, { keyAt, value }]) => new Field(valueType, { label, node: value, keyAt }, this.reading),
    );
  }

  /** The same place, read by the schema of one of its forms. */
  as<Schema extends z.ZodType>(schema: Schema): Field<z.output<Schema>> {
    return new Field(schema, this.place, this.reading);
  }

  /** Reports a mistake here, and carries on. */
  complain(cause: string, remedy: string): void {
    if (this.kind !== 'broken') this.reading.complain({ at: this.at, cause, remedy });
  }

  /** Reports a mistake here, and leaves the work in hand. */
  refuse(cause: string, remedy: string): never {
    this.complain(cause, remedy);
    throw new Reported();
  }

  warn(cause: string, remedy: string): void {
    this.reading.warn({ at: this.at, cause, remedy });
  }

  /** Reports here the InputError that `work` may throw. */
  adopt<Result>(work: () => Result): Result {
    return this.reading.adopt(this.at, work);
  }
}

/** The field that a schema describes. */
export type FieldOf<Schema extends z.ZodType> = Field<z.output<Schema>>;

export function formsOf(schema: z.ZodType): z.ZodType[] {
  if (schema instanceof z.ZodOptional) return formsOf(schema.unwrap() as z.ZodType);
  return schema instanceof z.ZodUnion ? (schema.options as z.ZodType[]).flatMap(formsOf) : [schema];
}

/** The schema of the keys that a mapping takes beside its named ones, if it takes any. */
export function otherKeysOf(form: z.ZodType | undefined): z.ZodType | undefined {
  const others = form instanceof z.ZodObject ? (form.def.catchall as z.ZodType | undefined) : undefined;
  return others instanceof z.ZodNever ? undefined : others;
}

export function kindOf(form: z.ZodType): Node['kind'] {
  if (form instanceof z.ZodObject || form instanceof z.ZodRecord) return 'map';
  if (form instanceof z.ZodNull) return 'empty';
  return form instanceof z.ZodArray ? 'list' : 'text';
}

/** The key that an unknown one was meant to be. `min:5 dB` and `min 5 dB` are keys to YAML. */
export function meantKey(typed: string, known: readonly string[]): string | undefined {
  const word = typed.split(/[:=]|\s(?=[-\d])/)[0];
  const letters = (name: string): string => [...name.toLowerCase()].sort().join('');
  return (
    closestName(word, known) ??
    known.find((key) => letters(key) === letters(word) || (key.length > 2 && word.toLowerCase().startsWith(key)))
  );
}

function isMistyped(key: string, typed: readonly string[], shape: object): boolean {
  const known = Object.keys(shape);
  return typed.slice(0, 2 * known.length).some((each) => !known.includes(each) && meantKey(each, known) === key);
}
