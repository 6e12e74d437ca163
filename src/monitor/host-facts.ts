import { freemem, hostname, totalmem, uptime } from 'node:os';
import type { CommandContext } from '../config/context.ts';
import type { Notifier } from '../notify/notifier.ts';
import { SECOND } from '../util/time.ts';
import { diskOf } from './checks/host.ts';

const TIMEOUT = 3 * SECOND;
/** Two password hashes at once take 128 MiB. */
const LOW_MEMORY_BYTES = 160 * 1024 * 1024;

/** Sizes are bytes, and the uptime is seconds. */
export interface HostFacts {
  hostname: string;
  uptime: number;
  memory: { total: number; available: number };
  /** The disk of the state folder. */
  disk?: { path: string; size: number; available: number };
  filesystems: { mount: string; type: string; size: number; available: number }[];
}

type Survey = Pick<HostFacts, 'filesystems'> & Partial<Pick<HostFacts, 'memory'>>;

async function survey(): Promise<Survey> {
  const { fsSize } = await import('systeminformation/fs-size');
  const { mem } = await import('systeminformation/mem');
  const { total, available, cached } = await mem();
  const filesystems = (await fsSize()).map(({ mount, type, size, available }) => ({ mount, type, size, available }));
  // Where a sandbox hides /proc/meminfo, the cache is not known, and so neither is what could be freed.
  return { filesystems, memory: cached ? { total, available } : undefined };
}

export class Host {
  /** At most one at a time: a dead network mount holds a thread for good, and password hashes need the others. */
  private surveying?: Promise<Survey | undefined>;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
  ) {}

  /** Never rejects. What systeminformation does not give in time comes from Node, or is left out. */
  async read(): Promise<{ host: HostFacts; warnings: string[] }> {
    this.surveying ??= this.notifier
      .whenIdle()
      .then(survey)
      .catch(() => undefined)
      .finally(() => {
        this.surveying = undefined;
      });
    const { memory, filesystems = [] } =
      (await new Promise<Survey | undefined>((resolve) => {
        const cancel = this.context.clock.after(TIMEOUT, () => resolve(undefined));
        void this.surveying?.then(resolve).finally(cancel);
      })) ?? {};
    const host: HostFacts = {
      hostname: hostname(),
      uptime: Math.round(uptime()),
      memory: memory ?? { total: totalmem(), available: freemem() },
      disk: diskOf(this.context.store.db.dir),
      filesystems,
    };
    const low = memory && memory.available < LOW_MEMORY_BYTES;
    return { host, warnings: low ? [`only ${Math.floor(memory.available / 2 ** 20)} MiB of memory is available`] : [] };
  }
}
