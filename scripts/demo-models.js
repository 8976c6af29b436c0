// Writes two more models for the demo: letters for CTC, and its phones as an untrained Kaldi chain model.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const folder = new URL('../data/demo/', import.meta.url);
/** @type {(name: string, lines: string[]) => void} */
const write = (name, lines) => writeFileSync(new URL(name, folder), `${lines.join('\n')}\n`);
/** @param {string[]} symbols */
const numbered = (symbols) => symbols.map((symbol, id) => `${symbol} ${id}`);
write('tokens.txt', numbered(['<blank>', '|', ...'abcdefghijklmnopqrstuvwxyz']));

const inventory = readFileSync(new URL('phones.inventory', folder), 'utf8');
const phones = [...inventory.matchAll(/^hmm \* +(\w+) +\* /gm)].map(([, phone]) => phone);
const ids = phones.map((_, index) => index + 1);
mkdirSync(new URL('kaldi', folder), { recursive: true });
write('kaldi/phones.txt', numbered(['<eps>', ...phones]));
write('kaldi/tree', [
  `ContextDependency 1 0 ToPdf TE 0 ${ids.length + 1} ( NULL`,
  ...ids.map((id) => `TE -1 2 ( CE ${2 * id - 2} CE ${2 * id - 1} )`),
  ') EndContextDependency',
]);
write('kaldi/final.mdl', [
  `<TransitionModel> <Topology> <TopologyEntry> <ForPhones> ${ids.join(' ')} </ForPhones>`,
  '<State> 0 <ForwardPdfClass> 0 <SelfLoopPdfClass> 1 <Transition> 0 0.5 <Transition> 1 0.5 </State>',
  `<State> 1 </State> </TopologyEntry> </Topology> <Tuples> ${ids.length}`,
  ...ids.map((id) => `${id} 0 ${2 * id - 2} ${2 * id - 1}`),
  `</Tuples> <LogProbs> [ 0${' -0.693147 -0.693147'.repeat(ids.length)} ]`,
  '</LogProbs> </TransitionModel>',
]);
