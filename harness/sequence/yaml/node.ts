import type { SourceLocation } from '../../base/errors.js';

/** A YAML value with its place. Every scalar is text, so `00123`, `1e5` and `NO` stay as typed. */
export type Node = TextNode | ListNode | MapNode | { readonly kind: 'empty' | 'broken'; readonly at: SourceLocation };

export interface TextNode {
  readonly kind: 'text';
  readonly text: string;
  readonly quoted: boolean;
  /** The text before, between and after each `$serial`, which has a value only for one fixture. */
  readonly aroundSerial?: readonly string[];
  readonly at: SourceLocation;
}

interface ListNode {
  readonly kind: 'list';
  readonly items: readonly Node[];
  readonly at: SourceLocation;
}

export interface MapNode {
  readonly kind: 'map';
  readonly entries: ReadonlyMap<string, KeyValue>;
  readonly at: SourceLocation;
}

export interface KeyValue {
  readonly keyAt: SourceLocation;
  readonly value: Node;
}

/** Stands for a value whose mistake has been reported, so that nothing more is said about it. */
export const broken = (at: SourceLocation): Node => ({ kind: 'broken', at });

export function plainOf(node: Node, scalar: (node: TextNode) => unknown = ({ text }) => text): unknown {
  switch (node.kind) {
    case 'text':
      return scalar(node);
    case 'list':
      return node.items.map((item) => plainOf(item, scalar));
    case 'map':
      return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, plainOf(value, scalar)]));
    case 'empty':
      return null;
    case 'broken':
      return NaN;
  }
}

export function withValues(node: MapNode, change: (value: Node, key: string) => Node): MapNode {
  const entries = [...node.entries].map(
    ([key, entry]) => [key, { ...entry, value: change(entry.value, key) }] as const,
  );
  return { ...node, entries: new Map(entries) };
}

export function withoutKey(node: MapNode, key: string): MapNode {
  return { ...node, entries: new Map([...node.entries].filter(([each]) => each !== key)) };
}
