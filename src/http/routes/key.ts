import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { currentKey } from '../../keys/key-identity.ts';
import { type Blocker, blockersOf } from '../../monitor/blockers.ts';
import { Attempt, type Requester } from '../../release/attempt.ts';
import { testCard } from '../../release/card-test.ts';
import { type Released, release } from '../../release/release.ts';
import { outlook } from '../../unlock/outlook.ts';
import { Refusal } from '../../util/refusal.ts';
import { oneLine } from '../../util/text.ts';
import { isBrowser } from '../browser.ts';
import { type HolderState, type HolderVisit, holderLogin } from '../holder-login.ts';
import { sendJson, sendRaw } from '../key-answer.ts';
import { blockedNotice } from '../pages/blocked.ts';
import { cardTestedPage, cardTestLimitPage } from '../pages/card-test.ts';
import { askPage, keyPage } from '../pages/holder.ts';
import { type Page, show } from '../pages/layout.ts';
import { literalPath } from '../paths.ts';
import { readReason } from '../reason.ts';
import type { RouteContext, Services } from '../services.ts';
import { answerSelfCheck } from './self-check.ts';

export function requesterOf(
  ctx: Koa,
  { source, password }: Pick<Requester, 'source' | 'password'>,
  config: Config,
): Requester {
  return { source, password, client: oneLine(ctx.get('user-agent'), 120) || undefined, config };
}

/** A key that is frozen, disabled or expired is refused and logged, just as if its button had been pressed. */
function requireActive(key: Key, requester: Requester, services: Services): void {
  const attempt = new Attempt(key, requester, services);
  try {
    attempt.requireActive();
  } catch (error) {
    throw attempt.refuse(error);
  }
}

/** The known problems that block the key. A holder who is shown any is sent a message when they are over. */
function blockersToShow(key: Key, services: Services): Blocker[] {
  const { monitor, lockManager } = services;
  const verdict = monitor.verdicts().get(key.id);
  const all = verdict ? blockersOf(verdict, services, lockManager.locks) : [];
  // This holder has evidently reached the address.
  const blockers = all.filter(({ type }) => type !== 'address');
  if (blockers.length > 0) monitor.holders.noteShown(key);
  return blockers;
}

/** The page with the button. Showing it alerts nobody. */
function buttonPage(asked: Key, visit: HolderVisit, requester: Requester, services: Services): Page {
  requireActive(asked, requester, services);
  const { locks } = services.lockManager;
  const key = currentKey(asked, services.config()) ?? asked;
  const lock = locks.look(key);
  const prospects = key.unlock ? outlook(locks.get(key), key, locks.running.now()) : [];
  const view = { key, lock, prospects, now: services.clock.wall(), button: visit.newButton(), stale: visit.stale };
  return askPage(
    { ...view, reason: requester.reason, blockers: blockersToShow(key, services) },
    requester.config,
    visit.reader,
  );
}

function releaseInTurn(ctx: Koa, key: Key, requester: Requester, services: Services): Promise<Released> {
  return services.largeKeys.run(key, ctx.res, () => release(key, requester, services));
}

async function testInBrowser(
  ctx: Koa,
  key: Key,
  { reader }: HolderVisit,
  requester: Requester,
  services: Services,
): Promise<Page> {
  await services.largeKeys.run(key, ctx.res, () => testCard(key, requester, services, true));
  // The test has just shown that the file opens and that the alerts arrive.
  const blockers = blockersToShow(key, services).filter(({ type }) => type === 'message');
  const blocked = blockedNotice({ key, blockers, reader }, requester.config, reader.html('blocked.locked'));
  return cardTestedPage(key, requester.config, blocked, reader);
}

async function answerBrowser(
  ctx: Koa,
  key: Key,
  visit: HolderVisit,
  requester: Requester,
  services: Services,
): Promise<void> {
  if (!visit.pressed) return show(ctx, buttonPage(key, visit, requester, services), visit.stale ? 409 : 200);
  const { reader } = visit;
  try {
    if (visit.fields.has('test')) show(ctx, await testInBrowser(ctx, key, visit, requester, services));
    else show(ctx, keyPage(key, requester.config, await releaseInTurn(ctx, key, requester, services), reader));
  } catch (error) {
    if (error instanceof Refusal && error.code === 'rate_limited' && visit.fields.has('test')) {
      const seconds = Number(error.details.retry_after);
      ctx.set('Retry-After', String(seconds));
      return show(ctx, cardTestLimitPage(seconds, requester.config, reader), error.status);
    }
    if (error instanceof Refusal && error.status === 503) {
      const blockers = blockersToShow(key, services);
      (ctx.state as HolderState).blocked = blockedNotice({ key, blockers, reader }, requester.config);
    }
    if (!(error instanceof Refusal && ['locked', 'reason_required'].includes(error.code))) throw error;
    show(ctx, buttonPage(key, visit, requester, services), error.status);
  }
}

/** A program's GET releases the key. A browser's GET only shows a button, and the button's POST releases it. */
async function keyRoute(ctx: Koa, key: Key, context: RouteContext): Promise<void> {
  if (answerSelfCheck(ctx, key.route, context)) return;
  const { config, services } = context;
  const browser = isBrowser(ctx);
  const methods = browser ? ['GET', 'POST'] : ['GET'];
  const endpoint = { route: key.route, key_id: key.id, methods, allow_from: key.allow_from };
  const visit = await holderLogin(ctx, key, endpoint, context);
  const { format = 'json' } = ctx.query;
  if (format !== 'json' && format !== 'raw') throw new Refusal('bad_request', 'format must be json or raw');

  const requester = { ...requesterOf(ctx, visit, config), reason: readReason(ctx, visit) };
  if (browser) return answerBrowser(ctx, key, visit, requester, services);
  const released = await releaseInTurn(ctx, key, requester, services);
  if (format === 'raw') sendRaw(ctx, key, released);
  else sendJson(ctx, key, released, services.clock.wall());
}

export function addKeyRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    router.all(literalPath(key.route), (ctx) => keyRoute(ctx, key, context));
  }
}
