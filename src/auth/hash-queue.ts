const MAX_WAITING = 128;

interface Job {
  source: string;
  /** Called with true when the job may run, or with false when it is dropped from a full queue. */
  start(mayRun: boolean): void;
}

/**
 * Runs at most two password hashes at a time, because each takes up to 64 MiB and a thread that file reads and DNS
 * lookups need too. The source with the lowest penalty goes first. The second slot is reserved for sources with no
 * penalty, so that password guessing can never fill both.
 */
export class HashQueue {
  private readonly waiting: Job[] = [];
  /** The number of jobs that are waiting or running, by source. */
  private readonly jobCounts = new Map<string, number>();
  private running = 0;

  constructor(private readonly recentFailures: (source: string) => number) {}

  /** Resolves with undefined if the queue was full and this job had the highest penalty. */
  async run<T>(source: string, hash: () => Promise<T>): Promise<T | undefined> {
    this.countJobs(source, 1);
    const mayRun = await new Promise<boolean>((start) => {
      this.waiting.push({ source, start });
      this.startNext();
    });
    try {
      return mayRun ? await hash() : undefined;
    } finally {
      this.countJobs(source, -1);
      if (mayRun) {
        this.running--;
        this.startNext();
      }
    }
  }

  private countJobs(source: string, change: number): void {
    const count = (this.jobCounts.get(source) ?? 0) + change;
    if (count > 0) this.jobCounts.set(source, count);
    else this.jobCounts.delete(source);
  }

  /** The recent failures of the job's source, plus its other jobs. */
  private penalty({ source }: Job): number {
    const otherJobs = (this.jobCounts.get(source) ?? 1) - 1;
    return this.recentFailures(source) + otherJobs;
  }

  private hasSlotFor(job: Job): boolean {
    return this.running < (this.penalty(job) === 0 ? 2 : 1);
  }

  private startNext(): void {
    const penalties = new Map(this.waiting.map((job) => [job, this.penalty(job)]));
    this.waiting.sort((a, b) => (penalties.get(a) ?? 0) - (penalties.get(b) ?? 0));
    while (this.waiting[0] && this.hasSlotFor(this.waiting[0])) {
      this.running++;
      this.waiting.shift()?.start(true);
    }
    if (this.waiting.length > MAX_WAITING) this.waiting.pop()?.start(false);
  }
}
