import { LoopedFst, type LoopPlan } from '../../components/looped-fst.js';
import { ChecksummingFst, type Checksums } from '../../folder/checksums.js';
import { type Destination, writePart } from '../../folder/folder-writer.js';
import { encodeConstStates } from '../../formats/openfst/write-binary.js';
import { logMassRange, type MassRange } from '../../ops/outgoing-mass.js';

export interface StatesRequest {
  plan: LoopPlan;
  /** Where the state table of a `const` file goes. A `vector` file has none, and is only measured. */
  table?: { destination: Destination; name: string; position: number };
}

export interface Measurements {
  checksums: Checksums;
  outgoingLogMass: MassRange;
}

/** The half of writing a graph that needs no order with its arcs, so that another thread can do it meanwhile. */
export const WRITE_STATES = { name: 'write states', run: writeStatesAndMeasure };

async function writeStatesAndMeasure({ plan, table }: StatesRequest): Promise<Measurements> {
  const fst = new LoopedFst(plan);
  const summing = new ChecksummingFst(fst);
  if (table) await writePart(table.destination, table.name, encodeConstStates(summing), table.position);
  return { checksums: summing.checksums(), outgoingLogMass: logMassRange(fst.loopless) };
}
