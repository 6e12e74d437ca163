const PER_TURN = 8;

/**
 * Sends only a few refusals in each turn of the event loop, so that a flood cannot stall the holder. A release needs
 * many turns, and without this queue each of them would first answer every connection of the flood. With 1,500
 * connections that made a release take seconds, and that time also counts against the deadline of its alerts.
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
