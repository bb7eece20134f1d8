import { describe, expect, it } from 'vitest';
import { FILE_KINDS, jsonSchemaOf, kindOfFile } from '../../../harness/loading/kinds.js';
import { fileWith } from './support.js';

describe('the kind of a file', () => {
  it.each([
    ['kit: k\nsetup: []', 'sequence'],
    ['include: a.yaml', 'sequence'],
    ['name: a\nstandarts: {}', 'kit'],
    ['kit: k\nmethod: trl', 'recipe'],
    ['name: a\nreplay: {}', 'bench'],
    ['- { of: k }', undefined],
    ['jobs: {}', undefined],
  ])('that holds %j is %s', (text, kind) => {
    expect(kindOfFile(fileWith(text))).toBe(kind);
  });
});

describe.each(FILE_KINDS)('the JSON Schema of a %s', (kind) => {
  it('has help on every key', () => {
    const schema = jsonSchemaOf(kind);
    const keys: [string, any][] = [];
    JSON.stringify(schema, (key, value) => (key === 'properties' && keys.push(...Object.entries<any>(value)), value));
    expect(keys.length).toBeGreaterThan(20);
    expect(keys.filter(([, part]) => !part.description).map(([key]) => key)).toEqual([]);
  });
});

it('lets an editor take a count as a number, and offers it the quantities', () => {
  const schema: any = jsonSchemaOf('sequence');
  const { checks } = schema.properties.unit.items.properties.measure.properties;
  expect(schema.properties.sweep.properties.points.type).toContain('number');
  expect(checks.items.properties.of.allOf[0].examples).toContain('S21.db');
});
