import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { linkConfig, reportToSystemd } from '../../src/util/systemd.ts';
import { type CommonOptions, describe } from '../terminal/command.ts';

async function serve(options: CommonOptions & { validate?: boolean }): Promise<void> {
  if (options.validate) return (await import('./validate.ts')).validate(options);
  // The daemon outlives whatever reads its log.
  process.stdout.removeAllListeners('error').on('error', () => {});
  const file = findConfig(options.config);
  let stopping = false;
  const started = import('../../src/daemon.ts').then(({ startDaemon }) =>
    startDaemon(file, (line) => process.stdout.write(line)),
  );
  // In place before the start is over, since an unhandled SIGHUP ends the process.
  process.on('SIGHUP', () => started.then((daemon) => stopping || daemon.reload()).catch(() => {}));
  const stopRequested = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const daemon = await started;
  linkConfig(file);
  reportToSystemd();
  await stopRequested;
  stopping = true;
  await daemon.stop();
  process.exit();
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Run the daemon. SIGHUP reloads the config; SIGTERM lets releases in flight finish',
    examples: ['serve --config /etc/emergency-access/config.yaml'],
    config: true,
  })
    .option('--validate', 'only check the config, as the validate command does')
    .action(serve);
}
