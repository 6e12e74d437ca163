const PER_TURN = 8;

/**
 * Lets only a few refusals be sent in each turn of the event loop. A release needs about ten turns, and would otherwise
 * wait in each of them for every connection of a flood.
 */
export class RefusalQueue {
  private readonly waiting: (() => void)[] = [];

  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      if (this.waiting.length === 1) setImmediate(() => this.advance());
    });
  }

  private advance(): void {
    for (const resolve of this.waiting.splice(0, PER_TURN)) resolve();
    if (this.waiting.length > 0) setImmediate(() => this.advance());
  }
}
