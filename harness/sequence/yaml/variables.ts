import type { SourceLocation } from '../../base/errors.js';
import { closestName, suggestName } from '../../base/suggest.js';
import { broken, withValues, type Node, type TextNode } from './node.js';
import type { Reading } from './reading.js';

const NAME = /^[A-Za-z_]\w*$/;
const USE = /\$(?:\$|([A-Za-z_]\w*)|\{([^{}$]*)\})/g;
const LONGEST_VALUE = 1000;
/** Stands for `$serial` while a text is filled. It is no character, so no text holds it. */
const SERIAL = '\uffff';

/** A sequence's variables. They put text into values and do nothing else, so no file can run code through them. */
export class Variables {
  /** A value is undefined when it has a mistake. */
  private readonly declared = new Map<string, { readonly value?: string; readonly at: SourceLocation }>();
  private readonly used = new Set<string>();

  /** `set` holds the values from the command line. */
  constructor(
    private readonly set: Readonly<Record<string, string>>,
    private readonly reading: Reading,
  ) {}

  get values(): Record<string, string> {
    return Object.fromEntries([...this.declared].map(([name, { value = '' }]) => [name, value]));
  }

  /** The first value of a name holds, so a file overrides those that it includes. */
  declare(variables: Node | undefined): void {
    if (variables?.kind !== 'map') return;
    for (const [name, { keyAt: at, value }] of variables.entries) {
      if (!NAME.test(name)) {
        const remedy = 'Use letters, digits and underscores, and start with a letter.';
        this.reading.complain({ at, cause: `"${name}" cannot be a variable's name.`, remedy });
      } else if (!this.declared.has(name)) {
        const isSet = Object.hasOwn(this.set, name);
        const filled = value.kind === 'text' ? this.fillText(value) : value;
        if (filled.kind === 'text' && filled.aroundSerial) {
          const remedy = 'Write $serial in the kit of the step itself.';
          this.reading.complain({
            at,
            cause: 'A variable has one value for a whole run, so it cannot hold $serial.',
            remedy,
          });
        }
        if (filled.kind === 'empty' && !isSet) {
          const remedy = `Give it one here, or on the command line with --set ${name}=VALUE.`;
          this.reading.complain({ at, cause: `The variable "${name}" has no value.`, remedy });
        }
        this.declared.set(name, {
          at,
          value: isSet ? this.set[name] : filled.kind === 'text' ? filled.text : undefined,
        });
      }
    }
  }

  fill(node: Node): Node {
    if (node.kind === 'text') return this.fillText(node);
    if (node.kind === 'list') return { ...node, items: node.items.map((item) => this.fill(item)) };
    return node.kind === 'map' ? withValues(node, (value) => this.fill(value)) : node;
  }

  /** A value that goes nowhere is a limit that somebody believes to be in force. */
  reportUnused(file: string): void {
    for (const name of Object.keys(this.set).filter((each) => !this.declared.has(each))) {
      const cause = `--set names "${name}", which is not a variable of this sequence.`;
      this.reading.complain({ at: { file }, cause, remedy: suggestName(name, this.declared.keys()) });
    }
    for (const [name, { at }] of this.declared) {
      if (this.used.has(name)) continue;
      const cause = `The variable "${name}" is never used, so its value changes nothing.`;
      this.reading.complain({ at, cause, remedy: `Write $${name} where it should apply, or remove it.` });
    }
  }

  private fillText(node: TextNode): Node {
    const { at } = node;
    let isSound = true;
    let added = 0;
    const text = node.text.replace(USE, (_, bare?: string, braced?: string) => {
      const name = bare ?? braced;
      const value = name === undefined ? '$' : this.valueOf(name, at);
      added += value?.length ?? 0;
      isSound &&= value !== undefined && added <= LONGEST_VALUE;
      return isSound ? value! : '';
    });
    if (added > LONGEST_VALUE) {
      const cause = `The variables here come to more than ${LONGEST_VALUE} characters.`;
      this.reading.complain({ at, cause, remedy: 'Keep a variable to one value. Share more through "include".' });
    }
    if (!isSound) return broken(at);
    const parts = text.split(SERIAL);
    return { ...node, text: parts.join('$serial'), ...(parts.length > 1 && { aroundSerial: parts }) };
  }

  private valueOf(name: string, at: SourceLocation): string | undefined {
    if (this.declared.has(name)) {
      this.used.add(name);
      return this.declared.get(name)!.value;
    }
    if (name === 'serial') return SERIAL;
    const known = [...this.declared.keys()].slice(0, 100);
    this.used.add(closestName(name, known) ?? name);
    const remedy = `${suggestName(name, known)} Define it under "variables", or write $$ for a dollar sign.`;
    this.reading.complain({ at, cause: `There is no variable "${name}".`, remedy });
    return undefined;
  }
}
