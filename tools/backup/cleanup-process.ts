// A separate process that outlives a killed `backup` or `restore`. It reads plans from stdin, one per line. When stdin
// ends, it finishes the last plan's moves if they had begun, and removes its scratch folders.
import { lstatSync, renameSync, rmSync } from 'node:fs';
import { text } from 'node:stream/consumers';

export interface Move {
  from: string;
  to: string;
}

export interface CleanupPlan {
  folders: string[];
  moves: Move[];
}

// systemd sends these to every process of a unit that it stops.
for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM']) process.on(signal, () => {});

const completeLines = (await text(process.stdin)).split('\n').slice(0, -1);
const { folders = [], moves = [] } = JSON.parse(completeLines.at(-1) ?? '{}') as Partial<CleanupPlan>;
try {
  const done = moves.findLastIndex(({ from }) => !lstatSync(from, { throwIfNoEntry: false })) + 1;
  if (done > 0) for (const { from, to } of moves.slice(done)) renameSync(from, to);
} finally {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
}
