// A process of its own, which outlives a command that is killed. It takes orders on stdin, one a line. When stdin ends,
// it finishes a swap that was begun, and removes the scratch folders.
import { lstatSync, renameSync, rmSync } from 'node:fs';
import { text } from 'node:stream/consumers';

export interface Move {
  from: string;
  to: string;
}

/** The last order counts. */
export interface Order {
  folders: string[];
  moves: Move[];
}

// systemd sends these to every process of a unit that it stops.
for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM']) process.on(signal, () => {});

const wholeLines = (await text(process.stdin)).split('\n').slice(0, -1);
const { folders = [], moves = [] } = JSON.parse(wholeLines.at(-1) ?? '{}') as Partial<Order>;
try {
  const done = moves.findLastIndex(({ from }) => !lstatSync(from, { throwIfNoEntry: false })) + 1;
  if (done > 0) for (const { from, to } of moves.slice(done)) renameSync(from, to);
} finally {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
}
