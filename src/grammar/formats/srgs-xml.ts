import type { Element, Node } from '@xmldom/xmldom';
import type { Diagnostics } from '../../io/diagnostics.js';
import type { InputFile } from '../../io/input-file.js';
import { printable, quote } from '../../support/text.js';
import { type Expansion, MAX_NESTING, NOTHING } from './jsgf.js';
import { type Srgs, SrgsBuilder, sequenceOf } from './srgs-rules.js';

/** Elements that say nothing of what is heard. */
const SKIPPED = new Set(['tag', 'example', 'meta', 'metadata']);
/** The attributes of the elements where a misspelt one would change the graph. */
const ATTRIBUTES: Record<string, string[]> = {
  item: ['weight', 'repeat', 'repeat-prob'],
  'one-of': [],
  ruleref: ['uri', 'special', 'type'],
};

const lineOf = (node: Node): number => node.lineNumber ?? 1;
const isElement = (node: Node): node is Element => node.nodeType === node.ELEMENT_NODE;
const isText = (node: Node): boolean =>
  node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;

/** Parses the XML form of SRGS. No DTD is read, so the only entities are XML's own. */
export async function parseXml(text: string, file: InputFile): Promise<Srgs> {
  const root = await rootElementOf(text, file.diagnostics);
  if (root.localName !== 'grammar') {
    const cause = `this is XML whose root is ${quote(root.tagName)}, where SRGS has "grammar"`;
    file.diagnostics.fatal(lineOf(root), cause, 'Write it as SRGS, as JSGF or as a list of phrases');
  }
  return new XmlReader(file).grammar(root);
}

async function rootElementOf(text: string, diagnostics: Diagnostics): Promise<Element> {
  const { DOMParser } = await import('@xmldom/xmldom');
  let complaint: string | undefined;
  const onError = (_level: string, message: string): never => {
    complaint ??= message;
    throw new Error(message);
  };
  try {
    // Blank lines may not precede the declaration, which has been heeded already. Its line breaks stay.
    const body = text.replace(/^\s*<\?xml\s[^>]*>/, (declaration) => declaration.replace(/[^\n]/g, ''));
    return new DOMParser({ onError }).parseFromString(body, 'text/xml').documentElement as Element;
  } catch (error) {
    const { message, locator } = error as Error & { locator?: { lineNumber?: number } };
    const reason = printable((complaint ?? message).slice(0, 200));
    const remedy = /entity/i.test(reason)
      ? "Write its text out, and & as &amp;. A DTD's entities are not read"
      : undefined;
    const cause = `this is not well-formed XML: ${reason}`;
    return diagnostics.fatal(locator?.lineNumber || undefined, cause, remedy);
  }
}

class XmlReader {
  private readonly builder: SrgsBuilder;
  private readonly diagnostics: Diagnostics;

  constructor(file: InputFile) {
    this.builder = new SrgsBuilder(file);
    this.diagnostics = file.diagnostics;
  }

  grammar(grammar: Element): Srgs {
    const { builder } = this;
    const root = grammar.getAttribute('root');
    builder.base = grammar.getAttribute('xml:base') ?? '';
    builder.setMode(grammar.getAttribute('mode') ?? 'voice', lineOf(grammar));
    if (root !== null) builder.setRoot(root, lineOf(grammar));
    for (const child of this.contentOf(grammar)) {
      const line = lineOf(child);
      if (isElement(child) && child.localName === 'rule') {
        const isPublic = child.getAttribute('scope') === 'public';
        builder.define(child.getAttribute('id') ?? '', isPublic, this.sequence(child, 0), line);
      } else if (isElement(child) && child.localName === 'lexicon') {
        builder.skipLexicon(child.getAttribute('uri') ?? '', line);
      } else {
        this.misplaced(child, 'Put it in a <rule>');
      }
    }
    return builder.grammar;
  }

  /** The text and the elements that bear on what is heard. */
  private contentOf(parent: Element): Node[] {
    return [...parent.childNodes].filter((node) => {
      if (!isElement(node)) return isText(node) && /[^\t-\r ]/.test(node.nodeValue ?? '');
      if (node.namespaceURI !== parent.namespaceURI) {
        this.diagnostics.warn('an element of another namespace is ignored', lineOf(node), () =>
          quote(node.tagName),
        );
        return false;
      }
      this.checkAttributes(node);
      return !SKIPPED.has(node.localName ?? '');
    });
  }

  private checkAttributes(element: Element): void {
    if (!Object.hasOwn(ATTRIBUTES, element.localName ?? '')) return;
    for (const { name, namespaceURI } of element.attributes) {
      if (namespaceURI || ATTRIBUTES[element.localName ?? ''].includes(name)) continue;
      const example = (): string => `${quote(name)} of <${element.localName}>`;
      this.diagnostics.warn('an attribute that SRGS lacks is ignored', lineOf(element), example);
    }
  }

  private sequence(parent: Element, depth: number): Expansion {
    if (depth > MAX_NESTING) this.diagnostics.fatal(lineOf(parent), 'the elements are nested too deeply');
    return sequenceOf(
      this.contentOf(parent).map((node) => (isElement(node) ? this.expansion(node, depth) : this.text(node))),
    );
  }

  /** Quotes group words into one token, which is heard as those words in a row. */
  private text(node: Node): Expansion {
    const pieces = (node.nodeValue ?? '').split('"');
    if (pieces.length % 2 === 0)
      this.diagnostics.error(lineOf(node), 'a quoted token never ends', 'End it with "');
    return this.builder.token(pieces.join(' '), lineOf(node));
  }

  private expansion(element: Element, depth: number): Expansion {
    const { builder, diagnostics } = this;
    const line = lineOf(element);
    if (element.localName === 'token') return builder.token(element.textContent ?? '', line);
    if (element.localName === 'one-of') return this.choice(element, depth);
    if (element.localName === 'item') {
      const weight = element.getAttribute('weight');
      if (weight !== null)
        diagnostics.warn('a weight outside <one-of> is ignored', line, () => quote(weight));
      return this.item(element, depth);
    }
    if (element.localName !== 'ruleref') return this.misplaced(element);
    const [uri, special] = [element.getAttribute('uri'), element.getAttribute('special')];
    if (uri && !special) return builder.reference(uri, line);
    if (special && !uri) return builder.special(special, line);
    diagnostics.error(line, '<ruleref> needs exactly one of "uri" and "special"');
    return NOTHING;
  }

  private choice(oneOf: Element, depth: number): Expansion {
    const [items, weights]: [Expansion[], number[]] = [[], []];
    const content = this.contentOf(oneOf);
    if (content.length === 0) this.diagnostics.error(lineOf(oneOf), '<one-of> has no <item>');
    for (const node of content) {
      if (isElement(node) && node.localName === 'item') {
        weights.push(this.builder.weight(node.getAttribute('weight') ?? '1', lineOf(node)));
        items.push(this.item(node, depth));
      } else {
        this.misplaced(node, 'Put it in an <item>');
      }
    }
    return { kind: 'choice', items, weights };
  }

  private item(item: Element, depth: number): Expansion {
    const [inner, count] = [this.sequence(item, depth + 1), item.getAttribute('repeat')];
    if (count === null) return inner;
    return this.builder.repeat(inner, count, item.getAttribute('repeat-prob') ?? undefined, lineOf(item));
  }

  private misplaced(node: Node, remedy?: string): Expansion {
    const what = quote(isElement(node) ? `<${node.tagName}>` : (node.nodeValue ?? '').trim());
    this.diagnostics.error(lineOf(node), `${what} cannot stand in <${node.parentNode?.localName}>`, remedy);
    return NOTHING;
  }
}
