// The real lock code under the search: the actions that are possible in a state, and how they are carried out.
import { step } from '../../../src/unlock/machine.ts';
import { outlook } from '../../../src/unlock/outlook.ts';
import { warningName } from '../../../src/unlock/rules.ts';
import { viewLock } from '../../../src/unlock/view.ts';

/** The unit of time. It is half a day, since a request that no rule can use lapses after a day. */
export const STEP = 12 * 3600 * 1000;
const APPROVERS = ['ana', 'bo'];
const ID = 'request';

function inMilliseconds({ approvals, ...durations }) {
  const entries = Object.entries(durations).map(([name, steps]) => [name, steps * STEP]);
  return { within: STEP, grace: STEP, ...Object.fromEntries(entries), approvals };
}

function policyOf({ unlock, open_for, deny_for }, passwords) {
  return {
    unlock: unlock.map(inMilliseconds),
    open_for: open_for * STEP,
    deny_for: deny_for * STEP,
    username: 'holder',
    password_hash: `hash ${passwords.holder}`,
    approvers: new Map(APPROVERS.map((name) => [name, { password_hash: `hash ${passwords[name]}` }])),
  };
}

/** A new lock. `key` is its config, with durations in steps. */
export function newWorld(key) {
  const passwords = { holder: 0, ana: 0, bo: 0 };
  const policy = policyOf(key, passwords);
  const now = { run: 0, wall: 0, outage: 0 };
  return { key, passwords, policy, now, lock: step({ open: false }, { type: 'tick' }, policy, now).lock };
}

/**
 * Everything that anybody can do next. `keys` are the configs that an edit can switch between. With
 * `lateFailures` in the config, a provider can report that a message which it had confirmed was not delivered.
 */
export function* actionsIn({ lock, key }, keys) {
  const { request, silence } = lock;
  yield { type: 'time' };
  yield { type: 'time', addressDown: true };
  if (!request?.at && !lock.open) yield { type: 'ask' };
  if (request && !request.at) {
    yield { type: 'announce', confirmed: true, ownerTold: true };
    yield { type: 'announce', confirmed: true, ownerTold: false };
    yield { type: 'announce', confirmed: false };
  }
  if (request?.heard === null) yield { type: 'tellOwner' };
  if (key.lateFailures && request?.at && request.heard !== null) yield { type: 'requestUndelivered' };
  if (request?.at && key.unlock.some((rule) => rule.approvals)) {
    for (const name of APPROVERS) yield { type: 'approve', name };
  }
  if (request?.approvals.length > 0) yield { type: 'newApproverPassword', name: 'ana' };
  for (const rule of key.unlock) {
    const warnedAt = rule.silence && silence.warnings[warningName(inMilliseconds(rule))];
    if (warnedAt === null) yield { type: 'warn', rule };
    else if (key.lateFailures && warnedAt >= 0 && !lock.open) yield { type: 'warningUndelivered', rule };
  }
  if (request) yield { type: 'deny', byLink: true };
  for (const type of ['deny', 'grant', 'restore', 'newPassword']) yield { type };
  if (silence) yield* [{ type: 'checkIn' }, { type: 'pause', length: 1 }, { type: 'pause', length: 0 }];
  for (const other of keys) if (other !== key) yield { type: 'edit', to: other };
}

/** The state machine's input for each action. The other actions only change the time or the config. */
const INPUTS = {
  ask: () => ({ type: 'ask', id: ID, source: '192.0.2.1', token: 'token' }),
  announce: ({ confirmed, ownerTold }) => ({ type: 'announced', id: ID, confirmed, unheard: !ownerTold }),
  tellOwner: () => ({ type: 'heard', id: ID }),
  approve: ({ name }) => ({ type: 'approve', name }),
  warn: ({ rule }, lock) => ({ type: 'warned', warning: warningName(inMilliseconds(rule)), since: lock.silence.since }),
  requestUndelivered: () => ({ type: 'unheard', id: ID }),
  warningUndelivered: (action, lock) => ({ ...INPUTS.warn(action, lock), type: 'unwarned' }),
  deny: ({ byLink }) => ({ type: 'deny', id: byLink ? ID : undefined }),
  grant: () => ({ type: 'grant' }),
  checkIn: () => ({ type: 'checkin' }),
  pause: ({ length }) => ({ type: 'checkin', pause: length * STEP }),
  restore: () => ({ type: 'restored' }),
};

/** Returns the world after the action and a tick, as in the daemon. Its `logged` has the names of the events. */
export function perform(world, action) {
  let { key, passwords, policy, now, lock } = world;
  if (action.type === 'time') {
    now = { run: now.run + STEP, wall: now.wall + STEP, outage: now.outage + (action.addressDown ? STEP : 0) };
  } else if (!INPUTS[action.type]) {
    const login = action.name ?? 'holder';
    if (action.type === 'edit') key = action.to;
    else passwords = { ...passwords, [login]: passwords[login] + 1 };
    policy = policyOf(key, passwords);
  }
  const events = [];
  for (const input of [INPUTS[action.type]?.(action, lock), { type: 'tick' }].filter(Boolean)) {
    const result = step(lock, input, policy, now);
    lock = result.lock;
    events.push(...result.events);
  }
  return { key, passwords, policy, now, lock, events, logged: events.map(({ event }) => event) };
}

/** What `status` and the answers show, with times in steps from now. */
export function shown({ lock, policy, now }) {
  const { state, request, available_at, open_until, retry_at } = viewLock(lock, policy, now);
  const steps = (time) => time && (Date.parse(time) - now.wall) / STEP;
  return { state, request, opensIn: steps(available_at), closesIn: steps(open_until), retryIn: steps(retry_at) };
}

/** What the holder's page advises, with times in steps from now. */
export function advice({ lock, policy, now }) {
  const soonest = outlook(lock, policy, now).find((prospect) => !prospect.lacksApprovals);
  return soonest && { opensIn: soonest.earliest / STEP, askNow: soonest.askIn === 0 };
}

/**
 * Returns a function that describes a lock without absolute times, so that the search has finitely many states. Each
 * age is capped where none of these configs can tell it from a greater one.
 */
export function lockDescriber(keys) {
  const longest = (condition) => Math.max(0, ...keys.flatMap((key) => key.unlock).map((rule) => rule[condition] ?? 0));
  const [wait, within, silence, grace] = ['wait', 'within', 'silence', 'grace'].map(longest);
  const lapse = Math.max(2, within, 2 * wait + Math.max(...keys.map((key) => key.open_for)));
  const steps = (milliseconds, cap) => Math.min(milliseconds / STEP, cap);
  const mapValues = (object, map) => Object.entries(object ?? {}).map(([name, value]) => [name, map(value, name)]);

  function describeRequest({ at, heard = at, approvals, addedWaits, ...rest }, now) {
    const describeWait = (start) => {
      const told = heard && (heard.run > start.run ? heard : start);
      const paused = told ? told.run - start.run + now.outage - told.outage : now.run - start.run;
      return [steps(now.run - start.run, lapse), steps(paused, wait)];
    };
    const describeApproval = ({ name, at }, index) => {
      const next = approvals[index + 1]?.at ?? now;
      return [name, steps(next.run - at.run, within + 1)];
    };
    const added = mapValues(addedWaits, ({ at, length }) => [length, describeWait(at)]);
    return [rest, at && describeWait(at), heard === null, approvals.map(describeApproval), added];
  }

  function describeSilence({ since, warnings, outages, ...rest }, now) {
    const describeGrace = (start, name) =>
      start === null ? null : [steps(now.run - start, 2 * grace), steps(now.outage - outages[name], grace)];
    return [rest, steps(now.run - since, silence), mapValues(warnings, describeGrace)];
  }

  // After a step, `login` always matches the config. `deniedToken` only words an answer.
  return ({ lock: { open, request, silence, opening, deniedUntil = 0, login, deniedToken, ...rest }, now }) => [
    open,
    rest,
    Math.max(deniedUntil - now.run, 0),
    opening && [Math.max(opening.at.run + opening.lasts - now.run, 0), opening.silent],
    request && describeRequest(request, now),
    silence && describeSilence(silence, now),
  ];
}
