const MAX_WAITING = 128;

interface Job {
  source: string;
  start(admitted: boolean): void;
}

/**
 * Password hashes, two at most at a time: each takes 64 MiB and a thread that file reads and DNS need too.
 * The source with the least against it goes first. The second place is kept for a source with nothing against
 * it, so that guessers can never fill both.
 */
export class HashQueue {
  private readonly waiting: Job[] = [];
  /** Jobs waiting or running, by source. */
  private readonly load = new Map<string, number>();
  private running = 0;

  constructor(private readonly recentFailures: (source: string) => number) {}

  /** Undefined if the queue was full and this job had the most against it. */
  async run<T>(source: string, hash: () => Promise<T>): Promise<T | undefined> {
    this.load.set(source, (this.load.get(source) ?? 0) + 1);
    const admitted = await new Promise<boolean>((start) => {
      this.waiting.push({ source, start });
      this.advance();
    });
    try {
      return admitted ? await hash() : undefined;
    } finally {
      const left = (this.load.get(source) ?? 1) - 1;
      if (left > 0) this.load.set(source, left);
      else this.load.delete(source);
      if (admitted) {
        this.running--;
        this.advance();
      }
    }
  }

  private advance(): void {
    const against = ({ source }: Job): number => this.recentFailures(source) + (this.load.get(source) ?? 1) - 1;
    if (this.waiting.length > 1) {
      const scores = new Map(this.waiting.map((job) => [job, against(job)]));
      this.waiting.sort((a, b) => (scores.get(a) ?? 0) - (scores.get(b) ?? 0));
    }
    while (this.waiting[0] && this.running < (against(this.waiting[0]) === 0 ? 2 : 1)) {
      this.running++;
      this.waiting.shift()?.start(true);
    }
    if (this.waiting.length > MAX_WAITING) this.waiting.pop()?.start(false);
  }
}
