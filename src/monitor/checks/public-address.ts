// Reports the last result of PublicAddressProber.
import type { CommandContext } from '../../config/context.ts';
import type { PublicAddressResult } from '../../store/values.ts';
import { formatTime } from '../../util/time.ts';
import { type Finding, info, type Subject } from '../findings.ts';
import { activeKeys, type CheckContext, idsOf } from './check.ts';

const subject: Subject = { type: 'public address' };

function lastResult({ config, store }: CommandContext): PublicAddressResult | undefined {
  const { server, monitor } = config();
  const result = store.bestEffort('watch').get('public address');
  return monitor.check_public_url && result?.url === server.public_url ? result : undefined;
}

/** True while the links in the owner's alerts do not work. Waits and graces are paused for that time. */
export function publicAddressIsDown(context: CommandContext): boolean {
  const result = lastResult(context);
  return result?.worked === true && (result.failure ?? result.denyError) !== undefined;
}

export function checkPublicAddress(context: CheckContext): Finding[] {
  const result = lastResult(context);
  const proxyWarnings = new Set([context.daemon?.proxyWarning, ...(result?.warnings ?? [])]);
  const findings: Finding[] = [...proxyWarnings].flatMap((text) => (text ? [info(subject, text)] : []));
  if (!result) return findings;

  const { url, worked, failure, denyError, expiring } = result;
  if (failure && worked) {
    const blocks = idsOf(activeKeys(context).filter(({ route }) => failure.routes?.includes(route) ?? true));
    findings.push({ severity: 'error', subject, cause: 'address', text: failure.error, blocks });
  } else if (failure) {
    const remedy = 'If this host cannot reach its own address, set monitor.check_public_url: false';
    findings.push(info(subject, `server.public_url has not worked yet: ${failure.error}. ${remedy}`));
  }
  if (denyError) {
    const text = `deny links do not work: ${denyError}`;
    const message = `Your ${text}. Configure the proxy to forward every path.`;
    findings.push({ severity: 'warning', subject, id: 'deny links', text, title: 'Deny links do not work', message });
  }
  if (expiring) {
    const text = `the certificate of ${url} expires at ${formatTime(expiring)}, and should have been renewed by now`;
    const message = `Look at the proxy's log: ${text}.`;
    const title = 'Certificate not renewed';
    findings.push({ severity: 'warning', subject, id: `certificate ${expiring}`, text, title, message });
  }
  return findings;
}
