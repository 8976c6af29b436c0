import type { InputFile } from '../../io/input-file.js';
import { isIndex, parseNumber } from '../../io/line.js';
import { forEachLine } from '../../io/lines.js';
import { isReserved } from '../../io/reserved-words.js';
import { plural, quote } from '../../support/text.js';
import { alwaysEnds, type Topology } from '../acoustic-model.js';

const VERSION = '1';
const MAX_CONTEXT = 8;
const MAX_DISTRIBUTION = 2 ** 24;
/** As a context, the start or end of the utterance. */
export const EDGE = '<edge>';

/** The HMM of a phone in the contexts that match. */
export interface InventoryRule {
  phone: string;
  /** The phones allowed at each place in the window, the centre included. `undefined` allows any. */
  window: (string[] | undefined)[];
  topology: Topology;
  /** For each state, the distribution of its first frame and of the frames it loops on. */
  pdfs: [first: number, loop: number][];
  line: number;
}

/** Our own plain-text acoustic model; docs/reference/models.md describes it. */
export interface Inventory {
  left: number;
  right: number;
  /** The phone that the edge of the utterance counts as, if any. */
  edge: string | undefined;
  rules: InventoryRule[];
}

/** A state's transitions as the file gives them: each target is a number or "end". */
type WrittenState = [to: string, probability: number][];

export async function readInventory(file: InputFile): Promise<Inventory> {
  const parser = new InventoryParser(file);
  await forEachLine(file, (line) => {
    const fields = line.texts();
    const comment = line.looksLikeComment() ? 0 : fields.indexOf('#');
    if (comment !== 0) parser.parse(comment < 0 ? fields : fields.slice(0, comment), line.number);
  });
  return parser.finish();
}

class InventoryParser {
  private readonly inventory: Inventory = { left: 1, right: 1, edge: undefined, rules: [] };
  private readonly classes = new Map<string, string[]>();
  private readonly topologies = new Map<string, { states: WrittenState[]; line: number; built?: Topology }>();
  /** The states of the topology that is being defined, if any. */
  private openStates: WrittenState[] | undefined;
  private readonly mentions = new Map<string, number>();
  private sawVersion = false;
  private line = 0;

  constructor(private readonly file: InputFile) {}

  parse([keyword, ...fields]: string[], line: number): void {
    this.line = line;
    if (keyword !== 'state') this.openStates = undefined;
    if (!this.sawVersion) this.parseVersion(keyword, fields);
    else if (keyword === 'context') this.parseContext(fields);
    else if (keyword === 'edge') this.parseEdge(fields);
    else if (keyword === 'class') this.parseClass(fields);
    else if (keyword === 'topology') this.parseTopology(fields);
    else if (keyword === 'state') this.parseState(fields);
    else if (keyword === 'hmm') this.parseRule(fields);
    else this.error(`${quote(keyword)} is not a keyword`, 'Use context, edge, class, topology, state or hmm');
  }

  finish(): Inventory {
    const { diagnostics } = this.file;
    const { rules } = this.inventory;
    diagnostics.throwIfBroken();
    if (rules.length === 0) diagnostics.fatal(undefined, 'the inventory has no hmm lines');
    const fallbacks = rules.filter(({ window }) => window.filter(Boolean).length === 1);
    const covered = new Set(fallbacks.map(({ phone }) => phone));
    for (const [phone, line] of this.mentions) {
      if (covered.has(phone) || phone === EDGE) continue;
      const cause = `the phone ${quote(phone)} has no HMM for any context`;
      diagnostics.error(line, cause, 'Add a line with * for each context');
    }
    return this.inventory;
  }

  private parseVersion(keyword: string, fields: string[]): void {
    const { diagnostics } = this.file;
    if (keyword !== 'inventory' || fields.length !== 1) {
      const remedy = `It must begin with "inventory ${VERSION}"`;
      diagnostics.fatal(this.line, 'this is not a phone inventory', remedy);
    }
    if (fields[0] !== VERSION)
      diagnostics.fatal(this.line, `version ${quote(fields[0])} is unknown`, 'Upgrade hclg');
    this.sawVersion = true;
  }

  private parseContext(fields: string[]): void {
    const [left, right] = fields.map(parseNumber);
    if (fields.length !== 2 || ![left, right].every((width) => isIndex(width) && width <= MAX_CONTEXT)) {
      this.error(
        `context takes two numbers up to ${MAX_CONTEXT}: the phones seen to the left and to the right`,
      );
    } else if (this.inventory.rules.length > 0) {
      this.error('context must come before the first hmm line');
    } else {
      Object.assign(this.inventory, { left, right });
    }
  }

  private parseEdge(fields: string[]): void {
    if (fields.length === 1) this.inventory.edge = this.mention(fields[0]);
    else this.error('edge takes one phone');
  }

  private parseClass([name, ...phones]: string[]): void {
    if (!name?.startsWith('@') || phones.length === 0)
      this.error('class takes a name such as @vowel, then its phones');
    else if (this.classes.has(name)) this.error(`the class ${quote(name)} is defined twice`);
    else this.classes.set(name, phones.map(this.mention, this));
  }

  private parseTopology(fields: string[]): void {
    this.openStates = [];
    if (fields.length !== 1) this.error('topology takes one name');
    else if (this.topologies.has(fields[0])) this.error(`the topology ${quote(fields[0])} is defined twice`);
    else this.topologies.set(fields[0], { states: this.openStates, line: this.line });
  }

  private parseState([number, ...transitions]: string[]): void {
    if (!this.openStates) {
      this.error('a state must follow its topology line');
      return;
    }
    const expected = this.openStates.length;
    if (number !== String(expected))
      this.error(`expected state ${expected}: states are listed in order from 0`);
    const parsed = transitions.map((transition): [string, number] => {
      const [, to = '', text = ''] = /^(0|[1-9]\d*|end):(.+)$/.exec(transition) ?? [];
      const probability = parseNumber(text);
      if (!(probability > 0 && probability <= 1)) {
        this.error(
          `${quote(transition)} is not a transition`,
          'Write a state and a probability, as in 1:0.4 or end:0.4',
        );
      }
      return [to, probability];
    });
    const total = parsed.reduce((sum, [, probability]) => sum + probability, 0);
    if (Math.abs(total - 1) > 0.011)
      this.error(`the probabilities add up to ${Number(total.toFixed(4))}, not 1`);
    if (new Map(parsed).size < parsed.length) this.error('two transitions go to the same state');
    this.openStates.push(parsed);
  }

  private parseRule(fields: string[]): void {
    const { left, right, rules } = this.inventory;
    const width = left + 1 + right;
    if (fields.length < width + 2) {
      this.error(`hmm takes ${plural(width, 'phone')}, a topology and a distribution for each state`);
      return;
    }
    const phone = fields[left];
    if (phone === '*' || phone === EDGE || phone.startsWith('@'))
      this.error('the centre must be a single phone');
    const window = fields.slice(0, width).map((context) => this.expand(context));
    const topology = this.topology(fields[width]);
    const pdfs = fields.slice(width + 1).map((field): [number, number] => {
      const [first, loop = first, ...extra] = field.split('/').map(parseNumber);
      if (extra.length > 0 || ![first, loop].every((pdf) => isIndex(pdf) && pdf < MAX_DISTRIBUTION)) {
        this.error(`${quote(field)} is not the number of a distribution`);
      }
      return [first, loop];
    });
    if (topology && topology.length !== pdfs.length) {
      const states = plural(topology.length, 'state');
      this.error(
        `${quote(fields[width])} has ${states}, but the line gives ${plural(pdfs.length, 'distribution')}`,
      );
    }
    rules.push({ phone, window, topology: topology ?? [], pdfs, line: this.line });
  }

  private expand(context: string): string[] | undefined {
    if (context === '*') return undefined;
    if (!context.startsWith('@')) return [this.mention(context)];
    if (!this.classes.has(context)) this.error(`the class ${quote(context)} is not defined above`);
    return this.classes.get(context);
  }

  private topology(name: string): Topology | undefined {
    const defined = this.topologies.get(name);
    if (!defined) this.error(`the topology ${quote(name)} is not defined above`);
    if (!defined || defined.built) return defined?.built;
    const { states, line } = defined;
    const missing = states.flat().find(([to]) => Number(to) >= states.length);
    const target = (to: string): number => (to === 'end' ? states.length : Number(to));
    defined.built = states.map((state) =>
      state.map(([to, probability]) => ({ to: target(to), probability })),
    );
    const { diagnostics } = this.file;
    if (missing)
      diagnostics.error(
        line,
        `${quote(name)} has a transition to state ${missing[0]}, which it does not define`,
      );
    else if (!alwaysEnds(defined.built))
      diagnostics.error(line, `${quote(name)} has a state with no way to the end`);
    return defined.built;
  }

  private mention(phone: string): string {
    if (isReserved(phone)) this.error(`the phone ${quote(phone)} is reserved`, 'Rename it');
    if (!this.mentions.has(phone)) this.mentions.set(phone, this.line);
    return phone;
  }

  private error(cause: string, remedy?: string): void {
    this.file.diagnostics.error(this.line, cause, remedy);
  }
}
