import type { InputFile } from '../io/input-file.js';
import { forEachLine } from '../io/lines.js';
import { quote } from '../support/text.js';

type Switch = [slot: string, folder: string | false];

/** Reads lines of an utterance's id, a slot, and the folder that is to fill it from then on or `off`. */
export async function readSwitches(file: InputFile): Promise<Map<string, Switch[]>> {
  const switches = new Map<string, Switch[]>();
  await forEachLine(file, (line) => {
    const [id, slot, ...path] = line.texts();
    const folder = path.join(' ');
    const complaint = 'is not an id, a slot, and a folder or "off"';
    if (folder === '') file.diagnostics.error(line.number, `${quote(String(line))} ${complaint}`);
    else switches.set(id, [...(switches.get(id) ?? []), [slot, folder === 'off' ? false : folder]]);
  });
  return switches;
}
