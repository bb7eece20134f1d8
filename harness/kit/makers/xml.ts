import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';

export interface XmlElement {
  /** Without its namespace. */
  readonly name: string;
  readonly line: number;
  readonly children: XmlElement[];
  text: string;
}

const PIECE =
  /<!--[^]*?-->|<\?[^]*?\?>|<!\[CDATA\[([^]*?)\]\]>|<(\/?)(?:[\w.-]+:)?([\w.-]+)(?:\s(?:[^<>"']|"[^<"]*"|'[^<']*')*?)?(\/?)>|([^<]+)/y;
const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

/** The elements and text of plain XML, which is all that kit files use. Attributes are dropped, and no DTD is read. */
export function parseXml(text: string, file: string): XmlElement {
  const document: XmlElement = { name: '', line: 1, children: [], text: '' };
  const open = [document];
  let line = 1;
  const refuse = (cause: string): never => {
    throw new InputError({ at: { file, line }, cause, remedy: 'The file is damaged or cut short. Save it again.' });
  };
  for (let at = 0; at < text.length; at = PIECE.lastIndex) {
    PIECE.lastIndex = at;
    const [whole, literal, closes, name, isEmpty, words] = PIECE.exec(text) ?? refuse('This is not plain XML.');
    const parent = open[open.length - 1];
    if (closes) {
      if (open.pop()!.name !== name) refuse(`</${name}> closes an element that is not open.`);
    } else if (name) {
      const element: XmlElement = { name, line, children: [], text: '' };
      parent.children.push(element);
      if (!isEmpty && open.push(element) > LIMITS.yamlNesting) refuse('The elements are nested too deeply.');
    } else parent.text += literal ?? unescaped(words ?? '');
    line += whole.split('\n').length - 1;
  }
  if (open.length > 1) refuse(`<${open[open.length - 1].name}> is never closed.`);
  return document.children.length === 1 ? document.children[0] : refuse('The file does not hold one XML element.');
}

function unescaped(text: string): string {
  return text.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(\w+));/gi, (whole, code?: string, name = '') =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES.get(name as string) ?? whole),
  );
}

export const childOf = (parent: XmlElement | undefined, name: string): XmlElement | undefined =>
  parent?.children.find((child) => child.name === name);

export const textOf = (parent: XmlElement | undefined, name: string): string =>
  childOf(parent, name)?.text.trim() ?? '';
