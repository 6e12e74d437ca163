import { freemem, hostname, totalmem, uptime } from 'node:os';
import type { CommandContext } from '../config/context.ts';
import type { Notifier } from '../notify/notifier.ts';
import { SECOND } from '../util/time.ts';
import { diskOf } from './checks/host.ts';
import { type Finding, info } from './findings.ts';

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

type Measurement = Pick<HostFacts, 'filesystems'> & Partial<Pick<HostFacts, 'memory'>>;

async function measure(): Promise<Measurement> {
  const { fsSize } = await import('systeminformation/fs-size');
  const { mem } = await import('systeminformation/mem');
  const { total, available, cached } = await mem();
  const filesystems = (await fsSize()).map(({ mount, type, size, available }) => ({ mount, type, size, available }));
  // If a sandbox hides /proc/meminfo, the size of the page cache is unknown, and `available` would be too low.
  return { filesystems, memory: cached ? { total, available } : undefined };
}

export class HostReader {
  /** Only one runs at a time: a dead network mount blocks a thread for ever, and password hashes need the others. */
  private measuring?: Promise<Measurement | undefined>;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
  ) {}

  /** Never rejects. What systeminformation does not give in time comes from Node, or is left out. */
  async read(): Promise<{ host: HostFacts; findings: Finding[] }> {
    this.measuring ??= this.notifier
      .whenIdle()
      .then(measure)
      .catch(() => undefined)
      .finally(() => {
        this.measuring = undefined;
      });
    const { memory, filesystems = [] } =
      (await new Promise<Measurement | undefined>((resolve) => {
        const cancel = this.context.clock.after(TIMEOUT, () => resolve(undefined));
        void this.measuring?.then(resolve).finally(cancel);
      })) ?? {};
    const host: HostFacts = {
      hostname: hostname(),
      uptime: Math.round(uptime()),
      memory: memory ?? { total: totalmem(), available: freemem() },
      disk: diskOf(this.context.store.db.dir),
      filesystems,
    };
    if (!memory || memory.available >= LOW_MEMORY_BYTES) return { host, findings: [] };
    const text = `only ${Math.floor(memory.available / 2 ** 20)} MiB of memory is available`;
    return { host, findings: [info({ type: 'host' }, text)] };
  }
}
