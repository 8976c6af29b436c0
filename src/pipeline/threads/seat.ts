import type { TeamWork } from '../../threads/team.js';
import { FileSpool } from './spool.js';

/** Which member of how many a thread is, and where its scratch files go. */
export interface Place {
  index: number;
  count: number;
  scratchFolder?: string;
}

/** One member's part in one piece of team work. */
export class Seat<Input, Request, Reply> {
  private readonly spools: FileSpool[] = [];
  private answer: ((request: Request) => Reply) | undefined;

  constructor(
    private readonly work: TeamWork<Input, Request, Reply>,
    private readonly input: Input,
    private readonly place: Place,
  ) {}

  /** The work starts at the first request, so that all the members start it side by side. */
  ask(request: Request): Reply {
    const { index, count, scratchFolder } = this.place;
    const newSpool = (): FileSpool => this.spools[this.spools.push(new FileSpool(scratchFolder)) - 1];
    this.answer ??= this.work.start(this.input, { index, count, newSpool });
    return this.answer(request);
  }

  leave(): void {
    this.answer = undefined;
    for (const spool of this.spools) spool.close();
  }
}
