// What must hold after every action, and the search that checks it.
import { searchAll } from '../../support/search.ts';
import * as spec from './specification.ts';
import { actionsIn, advice, lockDescriber, newWorld, perform, shown } from './world.ts';

const ANNOUNCEMENTS = ['wait_added', 'opening_scheduled'];
const ENDS_A_REQUEST = ['denied', 'granted', 'request_lapsed', 'login_changed', 'closed'];

/** Each is given the world before and after an action, with its `history` and what is `shown` of it. */
const PROPERTIES = {
  'it never opens without a right': ({ after, openedWithoutRight }) =>
    !openedWithoutRight && (!after.lock.open || spec.mayBeOpen(after.history, after.key)),

  // An edit, or a message that fails late, may delay an opening by more than the specification demands.
  'it is open when a rule is met': ({ after: { lock, history, key }, withEdits }) =>
    withEdits ||
    key.lateFailures ||
    lock.open ||
    !(spec.mayBeOpen(history, key) || spec.metByRequest(history, key).length > 0),

  'an edit never brings an opening forward unannounced': ({ before, action, after }) => {
    if (!['edit', 'newPassword', 'newApproverPassword'].includes(action.type) || before.lock.open) return true;
    const sooner = (after.shown.opensIn ?? Infinity) < (before.shown.opensIn ?? Infinity);
    return !after.lock.open && (!sooner || after.logged.some((event) => ANNOUNCEMENTS.includes(event)));
  },

  'a denial closes it': ({ action, after }) => action.type !== 'deny' || !(after.lock.open || after.lock.request),

  'every change is logged': ({ before, after }) => {
    const logged = (...events) => events.some((event) => after.logged.includes(event));
    const became = (holds) => !holds(before) && holds(after);
    const warnings = ({ lock }) => Object.entries(lock.silence?.warnings ?? {});
    const gained = (names) => names(after).some((name) => !names(before).includes(name));
    const changes = [
      [became(({ lock }) => lock.open), 'opened'],
      [became(({ lock }) => !lock.open), 'closed'],
      [became(({ lock }) => lock.opening), 'opened', 'granted', 'request_met'],
      [became(({ lock }) => !lock.opening), 'closed', 'approval_ended'],
      [became(({ shown }) => shown.request), 'request_opened'],
      [became(({ shown }) => shown.state === 'denied'), 'denied'],
      [gained((world) => warnings(world).map(([name]) => name)), 'checkin_overdue'],
      [gained((world) => warnings(world).flatMap(([name, start]) => (start === null ? [] : name))), 'grace_started'],
    ];
    return changes.every(([happened, ...events]) => !happened || logged(...events));
  },

  'a request never ends unlogged': ({ before, after }) =>
    !before.shown.request || after.shown.request || ENDS_A_REQUEST.some((event) => after.logged.includes(event)),

  'only approvals that count are shown': ({ after: { shown, history, key } }) => {
    const { approvals = [], approvals_needed = Infinity } = shown.request ?? {};
    if (approvals.length >= approvals_needed && !spec.hasQuorum(history, key)) return false;
    return approvals.every((name) => spec.approvalCounts(name, history, key));
  },

  'an approver who is not shown can approve': ({ before, action, after }) =>
    action.type !== 'approve' ||
    before.lock.open ||
    before.shown.request.approvals.includes(action.name) ||
    after.logged.includes('approved'),

  'the end of a denial and of an opening is shown as it is': ({ after: { shown, history } }) =>
    (shown.retryIn ?? 0) === history.denied && (!shown.closesIn || shown.closesIn === history.opening?.left),
};

/** Performs every action of these types that is possible, in this order. */
function performAll(world, types) {
  for (const type of types) {
    for (const action of [...actionsIn(world, [])].filter((action) => action.type === type)) {
      world = perform(world, action);
    }
  }
  return world;
}

/**
 * A time that is shown must be one step less after a step, and the key must open when it reaches zero. Since that is
 * checked in every state, the key opens at exactly the time that was first shown.
 */
function wrongTimes(world) {
  if (world.lock.open) return [];
  const wrong = [];
  const countsDown = (opensIn, later, opensInLater) =>
    later.lock.open ? opensIn === 1 : opensInLater === (opensIn && opensIn - 1) && opensInLater !== 0;

  if (world.shown.state !== 'denied') {
    const later = perform(performAll(world, ['tellOwner']), { type: 'time' });
    if (!countsDown(world.shown.opensIn, later, shown(later).opensIn)) wrong.push('it opens at available_at');
  }

  const { opensIn, askNow } = advice(world) ?? {};
  const announce = { type: 'announce', confirmed: true, ownerTold: true };
  const asked = askNow ? perform(perform(world, { type: 'ask' }), announce) : world;
  const later = perform(performAll(asked, ['tellOwner', 'warn']), { type: 'time' });
  if (!countsDown(opensIn, later, advice(later)?.opensIn)) wrong.push("it opens when the holder's page says");
  return wrong;
}

function advance(before, action, keys) {
  const after = perform(before, action);
  after.shown = shown(after);
  const history = JSON.parse(JSON.stringify(before.history));
  after.history = history;
  // The code may ignore a repeated approval, and may end requests and approvals. None of that can give a right.
  if (action.type !== 'approve' || after.logged.includes('approved')) {
    spec.record(
      history,
      action,
      after.key,
      keys.flatMap((key) => key.unlock),
    );
  }
  if (!after.lock.request) history.request = undefined;
  for (const { approver } of after.events.filter(({ event }) => event === 'approval_ended' && history.request)) {
    spec.forgetApproval(history.request, approver);
    if (after.lock.opening) continue;
    history.opening = undefined;
    history.request.used = false;
  }

  const openedByRequest = after.lock.opening && !before.lock.opening && action.type !== 'grant';
  const openedWithoutRight = openedByRequest && spec.metByRequest(history, after.key).length === 0;
  if (openedByRequest && !openedWithoutRight) spec.openByRequest(history, after.key);

  const facts = { before, action, after, openedWithoutRight, withEdits: keys.length > 1 };
  const violated = Object.keys(PROPERTIES).filter((name) => !PROPERTIES[name](facts));
  // With the action in its name, one counterexample does not hide those with other causes.
  const violations = violated.map((name) => `${name} (${action.type})`);
  return { state: after, violations, label: labelOf(action, keys) };
}

function labelOf({ type, to, ...details }, keys) {
  if (to) return `edit to config ${keys.indexOf(to) + 1}`;
  return Object.keys(details).length > 0 ? `${type} ${JSON.stringify(details)}` : type;
}

/** Searches every state that a lock can reach under these configs, starting with the first. */
export function searchLock(keys) {
  const initial = { ...newWorld(keys[0]), history: spec.NO_HISTORY };
  initial.shown = shown(initial);
  const describeLock = lockDescriber(keys);
  return searchAll({
    initial,
    key: (world) => JSON.stringify([keys.indexOf(world.key), describeLock(world), world.history]),
    *moves(world) {
      const violations = wrongTimes(world);
      if (violations.length > 0) yield { label: 'look', state: world, violations };
      for (const action of actionsIn(world, keys)) yield advance(world, action, keys);
    },
  });
}
