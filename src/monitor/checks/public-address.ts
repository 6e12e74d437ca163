import { formatTime } from '../../util/time.ts';
import type { Findings } from '../problems.ts';
import { activeKeys, type Inspection, idsOf } from './check.ts';

/** Reports the last result of PublicAddressProber. */
export function checkPublicAddress(inspection: Inspection, found: Findings): void {
  const { problems, warnings, advisories } = found;
  const { server, monitor } = inspection.config();
  const result = inspection.store.bestEffort('watch').get('public address');
  const proxyWarning = inspection.daemon?.proxyWarning;
  if (proxyWarning) warnings.push(proxyWarning);
  if (!result || !monitor.check_public_url || result.url !== server.public_url) return;
  const { url, worked, failure, denyError, expiring } = result;
  found.outage = worked && (failure ?? denyError) !== undefined;
  warnings.push(...result.warnings.filter((warning) => warning !== proxyWarning));

  if (failure && worked) {
    const blocked = activeKeys(inspection).filter(({ route }) => failure.routes?.includes(route) ?? true);
    problems.push({ subject: 'public address', cause: 'address', error: failure.error, blocks: idsOf(blocked) });
  } else if (failure) {
    const remedy = 'If this host cannot reach its own address, set monitor.check_public_url: false';
    warnings.push(`server.public_url has not worked yet: ${failure.error}. ${remedy}`);
  }
  if (denyError) {
    const what = `deny links do not work: ${denyError}`;
    warnings.push(what);
    advisories.push({
      topic: 'deny links',
      title: 'Deny links do not work',
      message: `Your ${what}. Have the proxy pass on every path.`,
    });
  }
  if (expiring) {
    const what = `certificate of ${url} expires at ${formatTime(expiring)}, and should have been renewed by now`;
    warnings.push(`the ${what}`);
    advisories.push({
      topic: `certificate ${expiring}`,
      title: 'Certificate not renewed',
      message: `The ${what}. Look at the proxy's log.`,
    });
  }
}
