// Checks that span more than one option.

import { isLoopback } from '../util/addresses.ts';
import type { ConfigNode } from './document.ts';
import type { Key, MainFile, Rule } from './schema.ts';

/** These paths are followed by a token. */
export const CHECKIN_ROUTE = '/checkin';
export const DENY_ROUTE = '/deny';

/** Routes match without regard to letter case or a final slash. */
function routeKey(path: string): string {
  return (path.endsWith('/') ? path.slice(0, -1) : path).toLowerCase();
}

/** The route exists only if an approver may use it, so it takes no path from a config that predates it. */
export function hasRejectRoute({ approvers }: Pick<Key, 'approvers'>): boolean {
  return [...approvers.values()].some((approver) => approver.can_reject);
}

type RouteUser = Pick<ConfigNode, 'quotedPath' | 'redactedPath'>;

function builtIn(description: string): RouteUser {
  return { quotedPath: description, redactedPath: description };
}

function clash(other: string): string {
  return `clashes with ${other}. Give each its own path; letter case does not count.`;
}

function checkRoutes(main: MainFile, keys: Key[], root: ConfigNode): void {
  // Exact routes, and routes that own every path below them. Each maps to the option or feature that uses it.
  const taken = new Map<string, RouteUser>();
  const trees = new Map<string, RouteUser>();
  const claim = (route: string, node: ConfigNode, where = taken): void => {
    const path = routeKey(route);
    const other = taken.get(path) ?? [...trees].find(([tree]) => `${path}/`.startsWith(`${tree}/`))?.[1];
    if (other) node.fail(clash(other.redactedPath), { quoted: clash(other.quotedPath) });
    where.set(path, node);
  };
  if (main.owner) {
    trees
      .set(CHECKIN_ROUTE, builtIn('the route of check-in tokens'))
      .set(DENY_ROUTE, builtIn('the route of deny links'));
    if (main.owner.route) claim(main.owner.route, root.at('owner', 'route'), trees);
  }
  const { health_route, health_password_hash } = main.routes;
  if (health_route && health_password_hash !== undefined) {
    for (const route of [health_route, `${health_route}/metrics`]) claim(route, root.at('routes', 'health_route'));
  }
  for (const { id, route, approvers } of keys.filter((key) => key.route)) {
    claim(route, root.at('keys', id, 'route'));
    if (approvers.size > 0) claim(`${route}/approve`, root.at('keys', id, 'route'));
    if (hasRejectRoute({ approvers })) claim(`${route}/reject`, root.at('keys', id, 'route'));
  }
}

export function checkRule({ wait, approvals, silence }: Rule, node: ConfigNode): void {
  if (!wait && !approvals && !silence) node.fail('has no condition. Give it wait, approvals or silence.');
  if (!approvals && node.at('within').written) node.at('within').fail('needs approvals in the same rule.');
  if (!silence && node.at('grace').written) node.at('grace').fail('needs silence in the same rule.');
}

function checkUnlock(key: Key, hasOwner: boolean, node: ConfigNode): void {
  if (key.test_every !== undefined && key.holder_backends.length === 0) {
    node
      .at('test_every')
      .warn('cannot remind the holder, so only you hear of a test that is due. Add holder_backends.');
  }
  if (!key.unlock) {
    const needUnlock = ['approvers', ...(key.test_every ? [] : ['holder_backends']), 'open_for', 'deny_for'];
    for (const option of needUnlock.map((name) => node.at(name))) {
      if (option.written) option.fail('has no effect: without unlock, the password alone opens this key. Add unlock.');
    }
    return;
  }
  if (!hasOwner) node.at('unlock').fail('needs an owner who can stop it. Add one with: emergency-access passwd owner');
  for (const [i, rule] of node.at('unlock').items().entries()) {
    const needed = key.unlock[i]?.approvals ?? 0;
    if (needed > key.approvers.size) {
      rule.fail('can never be met: it needs more approvals than the key has approvers.', {
        quoted: `can never be met: it needs ${needed} approvals, and the key has ${key.approvers.size} approvers.`,
      });
    }
  }
  if (key.approvers.size > 0 && !key.unlock.some((rule) => rule.approvals)) {
    node.at('approvers').fail('has no effect: no rule asks for approvals. Add one such as "- approvals: 1".');
  }
}

export function checkRelations(main: MainFile, keys: Key[], root: ConfigNode): void {
  const { host, allow_remote } = main.server;
  if (host && !allow_remote && !isLoopback(host)) {
    const remedy = 'Use 127.0.0.1 behind a TLS proxy, or set server.allow_remote: true.';
    root.at('server', 'host').fail(`is not loopback, so keys would cross the network in clear text. ${remedy}`);
  }
  if (main.owner?.backends.length === 0) root.at('owner', 'backends').fail('is empty. List at least one.');
  if (main.backup?.to.length === 0) root.at('backup', 'to').fail('is empty. List at least one age public key.');
  checkRoutes(main, keys, root);
  for (const key of keys) {
    const node = root.at('keys', key.id);
    if (key.backends.length === 0) {
      node.at('backends').fail('names no backend, so nobody would be told of a release. List at least one.');
    }
    if (key.sealed && !key.sha256) node.at('sha256').fail("is missing. A sealed key needs its file's SHA-256.");
    checkUnlock(key, main.owner !== undefined, node);
  }
}
