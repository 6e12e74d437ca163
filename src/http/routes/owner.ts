import { isDeepStrictEqual } from 'node:util';
import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Owner } from '../../config/schema.ts';
import { unlessBroken } from '../../store/faults.ts';
import { notForwardedTo } from '../../unlock/other-hosts.ts';
import type { OwnerActions } from '../../unlock/owner-actions.ts';
import type { Actor } from '../../unlock/stored-locks.ts';
import { INVALID_CREDENTIALS } from '../../util/refusal.ts';
import { MAX_CHECKIN_BYTES, readFields } from '../body.ts';
import { isBrowser } from '../browser.ts';
import { acceptCode } from '../one-time-code.ts';
import { goBack, show } from '../pages/layout.ts';
import { ownerPage } from '../pages/owner.ts';
import { confirmPage, ownerView } from '../pages/owner-actions.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

/** A request that has the owner's login. */
interface OwnerRequest {
  actor: Actor;
  /** The key in the path, for the actions that have one. */
  id: string;
  fields: URLSearchParams;
}

interface Action {
  /** Returns what the JSON answer adds to `success`. */
  run(request: OwnerRequest): object | undefined;
  /** Whether it can make a key open sooner. It then needs a one-time code, if those are set up. */
  opens?(request: OwnerRequest): boolean;
  /** The answer names the other hosts, since the owner may wrongly expect the action to reach them. */
  namesOtherHosts?: boolean;
}

/** The actions, by their path below the owner's route. */
function ownerActions(actions: OwnerActions): Record<string, Action> {
  const always = (): boolean => true;
  const endOf = ({ fields }: OwnerRequest): string => fields.get('until') || fields.get('for') || '';
  const setFrozen = ({ id, actor }: OwnerRequest, frozen: boolean): object => {
    actions.setFrozen([id], frozen, actor);
    return { key_id: id, frozen };
  };
  return {
    checkin: {
      run({ actor }) {
        actions.checkIn(actor);
        return actions.activity(true);
      },
    },
    pause: {
      run: (request) => ({ paused_until: actions.pause(endOf(request), request.actor) }),
      opens: (request) => actions.wouldShortenPause(endOf(request)),
      namesOtherHosts: true,
    },
    resume: { run: ({ actor }) => void actions.resume(actor), opens: always },
    'keys/:id/deny': { run: ({ id, actor }) => actions.decide(id, 'deny', actor), namesOtherHosts: true },
    'keys/:id/grant': { run: ({ id, actor }) => actions.decide(id, 'grant', actor), opens: always },
    'keys/:id/freeze': { run: (request) => setFrozen(request, true), namesOtherHosts: true },
    'keys/:id/unfreeze': { run: (request) => setFrozen(request, false), opens: always },
  };
}

async function actionRoute(
  ctx: Koa,
  owner: Owner,
  [path, action]: [string, Action],
  { guard, services }: RouteContext,
): Promise<void> {
  const maxBody = path === 'checkin' ? MAX_CHECKIN_BYTES : undefined;
  const { source } = await guard.login(ctx, { route: owner.route, methods: ['POST'], maxBody }, [owner]);
  const readsBody = path === 'pause' || (action.opens && owner.totp_secret !== undefined);
  const fields = readsBody ? await readFields(ctx) : new URLSearchParams();
  const request = { actor: { by: 'owner', source }, id: ctx.params.id ?? '', fields };

  if (action.opens?.(request)) {
    if (!(await acceptCode(ctx, fields, services.codes, { login: 'the owner', account: owner, source }))) return;
    // A reload may have changed the login while it was being checked. Actions that lock a key do not need this check.
    const login = (one?: Owner): unknown[] => [one?.username, one?.password_hash, one?.totp_secret];
    if (!isDeepStrictEqual(login(owner), login(services.config().owner))) throw INVALID_CREDENTIALS;
  }
  const answer = action.run(request);
  const steps = path.split('/');
  if (isBrowser(ctx)) goBack(ctx, `./${'../'.repeat(steps.length - 1)}?done=${steps.at(-1)}`);
  else ctx.body = { success: true, ...answer, not_forwarded_to: action.namesOtherHosts && notForwardedTo(owner) };
}

async function pageRoute(ctx: Koa, owner: Owner, { guard, services }: RouteContext): Promise<void> {
  await guard.login(ctx, { route: owner.route, methods: ['GET'] }, [owner]);
  const status = services.monitor.status();
  if (!isBrowser(ctx)) {
    ctx.body = status;
    return;
  }
  const view = ownerView(ctx.path, status, owner);
  // The page must work when the database is broken. The status then reports that.
  const entries = unlessBroken(() => services.store.audit.recent(20)) ?? [];
  const { done } = ctx.query;
  const activity = services.actions.activity(done === 'checkin' || done === 'pause' || done === 'resume');
  show(ctx, confirmPage(status, ctx.query, view) ?? ownerPage(status, { entries, activity }, done, view));
}

export function addOwnerRoutes(router: Router, owner: Owner, context: RouteContext): void {
  router.all(literalPath(owner.route), (ctx) => pageRoute(ctx, owner, context));
  for (const entry of Object.entries(ownerActions(context.services.actions))) {
    router.all(literalPath(owner.route, `/${entry[0]}`), (ctx) => actionRoute(ctx, owner, entry, context));
  }
}
