// When a key may be open, as docs/unlock.md describes it. This file imports nothing from the source.
// Times are whole steps. Where the code stores moments and subtracts them, this counts down.

const timer = (length) => ({ left: length, mayPause: length });
const needsRequest = (rule) => Boolean(rule.wait || rule.approvals);
const graceName = (rule) => `${rule.silence}+${rule.grace}`;
const quorumName = (rule) => `${rule.approvals} within ${rule.within}`;
/** A wait belongs to the other conditions of its rule. */
const waitName = (rule) => `${rule.approvals ? quorumName(rule) : ''},${rule.silence ? graceName(rule) : ''}`;

/** What has happened so far, as far as it still matters. */
export const NO_HISTORY = { denied: 0, silent: 0, graces: {}, request: undefined, opening: undefined };

function isMet(rule, { request, graces }) {
  if (needsRequest(rule) && !request?.announced) return false;
  if (rule.wait && request.waits[waitName(rule)].left > 0) return false;
  if (rule.approvals && (request.quorums[quorumName(rule)]?.length ?? 0) < rule.approvals) return false;
  return !rule.silence || graces[graceName(rule)]?.left === 0;
}

/** The rules by which the request may open the key now. A request opens it only once. */
export function metByRequest(history, key) {
  return history.request?.used ? [] : key.unlock.filter((rule) => needsRequest(rule) && isMet(rule, history));
}

export function mayBeOpen(history, key) {
  if (history.opening) return true;
  return history.denied === 0 && key.unlock.some((rule) => !needsRequest(rule) && isMet(rule, history));
}

/** Whether the approval is recent enough for another to join it, or already part of a full quorum. */
export function approvalCounts(name, { request }, key) {
  const counts = (rule) =>
    request.approvalAges[name] <= rule.within || request.quorums[quorumName(rule)]?.includes(name);
  return key.unlock.some((rule) => rule.approvals && counts(rule));
}

export function hasQuorum({ request }, key) {
  return key.unlock.some((rule) => rule.approvals && request.quorums[quorumName(rule)]?.length >= rule.approvals);
}

/** A request keeps the waits that it has. A wait that is added counts from then. */
function waitsFor(key, running = {}) {
  const longestFirst = key.unlock.filter((rule) => rule.wait).sort((a, b) => b.wait - a.wait);
  return Object.fromEntries(longestFirst.map((rule) => [waitName(rule), running[waitName(rule)] ?? timer(rule.wait)]));
}

function countDown(timer, paused) {
  if (timer.left === 0) return;
  if (paused && timer.mayPause > 0) timer.mayPause--;
  else timer.left--;
  if (timer.left === 0) timer.mayPause = 0;
}

function close(history) {
  history.request = undefined;
  history.opening = undefined;
}

function checkIn(history, silent = Math.min(history.silent, 0)) {
  history.silent = silent;
  history.graces = {};
  if (history.opening?.needsSilence) close(history);
}

export function forgetApproval(request, name) {
  delete request.approvalAges[name];
  for (const [quorum, names] of Object.entries(request.quorums)) {
    request.quorums[quorum] = names.filter((other) => other !== name);
  }
}

/** How each action changes the history. `everyRule` has the rules of every config that the search can switch to. */
const ACTIONS = {
  time(history, { addressDown }, _key, everyRule) {
    const { request, opening } = history;
    const longest = (condition) => Math.max(0, ...everyRule.map((rule) => rule[condition] ?? 0));
    history.denied = Math.max(history.denied - 1, 0);
    history.silent = Math.min(history.silent + 1, longest('silence'));
    for (const grace of Object.values(history.graces)) countDown(grace, addressDown);
    if (opening && --opening.left === 0) history.opening = undefined;
    if (!request?.announced) return;
    for (const wait of Object.values(request.waits)) countDown(wait, addressDown || !request.ownerTold);
    for (const name of Object.keys(request.approvalAges)) {
      if (++request.approvalAges[name] > longest('within')) delete request.approvalAges[name];
    }
  },
  ask(history, _, key) {
    if (history.denied === 0) history.request = { waits: waitsFor(key), approvalAges: {}, quorums: {} };
  },
  announce(history, { confirmed, ownerTold }) {
    history.request = confirmed && history.request ? { ...history.request, announced: true, ownerTold } : undefined;
  },
  tellOwner({ request }) {
    request.ownerTold = true;
  },
  requestUndelivered({ request, opening }) {
    if (!opening) request.ownerTold = false;
  },
  warningUndelivered(history, { rule }) {
    delete history.graces[graceName(rule)];
  },
  approve({ request }, { name }, _key, everyRule) {
    request.approvalAges[name] = 0;
    for (const rule of everyRule.filter((rule) => rule.approvals)) {
      const recent = Object.keys(request.approvalAges).filter((other) => request.approvalAges[other] <= rule.within);
      if (recent.length < rule.approvals) continue;
      const earlier = request.quorums[quorumName(rule)] ?? [];
      request.quorums[quorumName(rule)] = [...new Set([...earlier, ...recent])].sort();
    }
  },
  warn(history, { rule }) {
    if (history.silent >= rule.silence) history.graces[graceName(rule)] = timer(rule.grace);
  },
  deny(history, { byLink }, key) {
    close(history);
    history.denied = key.deny_for;
    if (!byLink) checkIn(history);
    // A denial of no length cannot hold off a silence, so the key needs a new warning.
    else if (mayBeOpen(history, key)) history.graces = {};
  },
  grant(history, _, key) {
    close(history);
    history.denied = 0;
    history.opening = { left: key.open_for };
  },
  checkIn: (history) => checkIn(history),
  pause: (history, { length }) => checkIn(history, -length),
  restore(history) {
    close(history);
    checkIn(history);
  },
  newPassword(history) {
    close(history);
    history.graces = {};
  },
  newApproverPassword(history, { name }, key) {
    const { request, opening } = history;
    if (!request) return;
    const wasInQuorum = Object.values(request.quorums).some((names) => names.includes(name));
    forgetApproval(request, name);
    if (!wasInQuorum || !opening) return;
    // The opening goes on under the rules that are still met, if there are any.
    request.used = false;
    if (metByRequest(history, key).length > 0) openByRequest(history, key, opening.left);
    else if (opening.needsApprovals) history.opening = undefined;
    else request.used = true;
  },
  edit({ request }, _, key) {
    if (request) request.waits = waitsFor(key, request.waits);
  },
};

/** Changes `history`. `key` is the config after the action. */
export function record(history, action, key, everyRule) {
  ACTIONS[action.type](history, action, key, everyRule);
  if (!key.unlock.some((rule) => rule.silence)) checkIn(history, 0);
}

/** Changes `history`. Call it only if `metByRequest` gives a rule. */
export function openByRequest(history, key, left = key.open_for) {
  const met = metByRequest(history, key);
  history.request.used = true;
  history.opening = {
    left,
    needsSilence: met.every((rule) => rule.silence),
    needsApprovals: met.every((rule) => rule.approvals),
  };
}
