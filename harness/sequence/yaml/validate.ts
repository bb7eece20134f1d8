import * as z from 'zod';
import { Field, formsOf, kindOf, meantKey, otherKeysOf, type FieldOf } from './field.js';
import type { MapNode, Node } from './node.js';
import { attempt, type Reading } from './reading.js';

const SHAPES = { text: 'a single value', list: 'a list', map: 'keys with values', empty: 'nothing', broken: '' };

/** Reports everything in a file that its schema does not allow. `label` is what messages call the whole. */
export function validated<Schema extends z.ZodType>(
  schema: Schema,
  node: Node,
  label: string,
  reading: Reading,
): FieldOf<Schema> {
  const root = new Field<z.output<Schema>>(schema, { label, node, keyAt: node.at }, reading);
  validate(root);
  return root;
}

function validate(field: Field<unknown>): void {
  const { node, label } = field.place;
  const { form, schema } = field;
  if (!node || node.kind === 'broken' || schema instanceof z.ZodUnknown) return;
  if (!form) {
    const kinds = new Set(formsOf(schema).map((each) => SHAPES[kindOf(each)]));
    const found = node.kind === 'empty' ? 'has no value' : `is given ${SHAPES[node.kind]}`;
    field.complain(`"${label}" ${found}.`, `Expected ${[...kinds].join(' or ')}. ${helpOf(schema)}`.trim());
  } else if (node.kind === 'text') {
    const [issue] = form.safeParse(node.text).error?.issues ?? [];
    if (issue) field.complain(issue.message, (issue as z.core.$ZodIssueCustom).params?.remedy as string);
  } else if (node.kind === 'list') {
    const items = attempt(() => (field as Field<unknown[]>).items());
    if (!items) field.complain(`The list "${label}" is empty.`, 'Give it at least one entry, or remove it.');
    items?.forEach(validate);
  } else if (form instanceof z.ZodRecord) {
    (field as Field<Record<string, unknown>>).entries().forEach(validate);
  } else if (node.kind === 'map') {
    validateKeys(field as Field<Record<string, unknown>>, node, keysOf(form));
  }
}

function validateKeys(field: Field<Record<string, unknown>>, node: MapNode, known: readonly string[]): void {
  let opened: { key: string; inner: readonly string[] } | undefined;
  for (const [key, { keyAt, value }] of node.entries) {
    if (known.includes(key)) {
      opened = value.kind === 'empty' ? { key, inner: keysOf(field.get(key).schema) } : undefined;
      continue;
    }
    if (opened?.inner.includes(key)) {
      const cause = `"${key}" stands beside "${opened.key}", not under it.`;
      field.reading.complain({ at: keyAt, cause, remedy: 'Indent it, and what belongs to it, by two more spaces.' });
      continue;
    }
    if (otherKeysOf(field.form)) {
      validate(field.get(key));
      continue;
    }
    const meant = meantKey(key, known);
    const guess = meant === undefined ? '' : `Did you mean "${meant}"? `;
    const colon = /[:=]|\s[-\d]/.test(key) ? 'A colon and a space follow each key. ' : '';
    const remedy = `${guess}${colon}The keys here are: ${known.join(', ')}.`;
    field.reading.complain({ at: keyAt, cause: `There is no key "${key}" in "${field.place.label}".`, remedy });
  }
  for (const key of known) {
    const child = field.get(key);
    if (child.given) validate(child);
    else if (!(child.schema instanceof z.ZodOptional)) {
      field.complain(`"${field.place.label}" lacks "${key}".`, `Add "${key}". ${helpOf(child.schema)}`);
    }
  }
}

function keysOf(schema: z.ZodType): string[] {
  return formsOf(schema).flatMap((form) => (form instanceof z.ZodObject ? Object.keys(form.shape) : []));
}

function helpOf(schema: z.ZodType): string {
  return schema.description ?? (schema instanceof z.ZodOptional ? helpOf(schema.unwrap() as z.ZodType) : '');
}
