// The configs that are searched. A search is a list of configs that an edit can switch between at any moment.
// Durations are in steps of half a day.

const wait = (length = 1) => ({ wait: length });
const approvals = (count = 2, within = 1) => ({ approvals: count, within });
const silence = (length = 1, grace = 1) => ({ silence: length, grace });
const all = (...conditions) => Object.assign({}, ...conditions);

/** A search that starts with the first list of rules. */
const search = (...lists) => lists.map((unlock) => ({ unlock, open_for: 1, deny_for: 1 }));
const withOptions = (options, configs) => configs.map((config) => ({ ...config, ...options }));

/** The seven shapes that a rule can have. */
function shapes(w = wait(), a = approvals(), s = silence()) {
  return [w, a, s, all(w, a), all(w, s), all(a, s), all(w, a, s)];
}

function pairsOf(items) {
  return items.flatMap((first, index) => items.slice(index + 1).map((second) => [first, second]));
}

export const SMALL = [
  search([]),
  ...shapes()
    .slice(0, 5)
    .map((rule) => search([rule])),
  withOptions({ deny_for: 0 }, search([silence()])),
  withOptions({ deny_for: 3 }, search([silence(1, 2)])),
  search([], [wait()]),
  search([approvals()], [approvals(1)]),
];

const VARIED = [
  { rules: shapes(wait(1), approvals(1, 2), silence(2, 1)), open_for: 3, deny_for: 0 },
  { rules: shapes(wait(3), approvals(2, 1), silence(1, 2)), open_for: 1, deny_for: 2 },
  { rules: shapes(wait(2), approvals(2, 3), silence(3, 1)), open_for: 2, deny_for: 4 },
  { rules: shapes(wait(1), approvals(2, 1), silence(1, 3)), open_for: 2, deny_for: 1, lateFailures: true },
];

const [W, A, S, WA, WS, AS, WAS] = shapes();

export const LARGE = [
  // One rule. Those with up to two conditions get varied constants.
  search([WAS]),
  ...VARIED.flatMap(({ rules, ...options }) => rules.slice(0, 6).map((rule) => withOptions(options, search([rule])))),
  // Every two shapes side by side.
  ...pairsOf(shapes()).map((pair) => search(pair)),
  // Two rules of one shape, and three rules.
  search([wait(1), wait(2)]),
  search([approvals(2, 1), approvals(2, 3)]),
  search([silence(1, 2), silence(2, 1)]),
  search([wait(2), A, S]),
  withOptions({ lateFailures: true }, search([wait(2), S])),
  // Edits that add or remove a rule, or replace it with one of another kind.
  ...[A, S, WA, WS, AS].map((rule) => search([], [rule])),
  ...pairsOf([W, A, S]).map(([first, second]) => search([first], [second])),
  search([S], [S, W]),
  search([AS], [AS, approvals(3, 2)]),
  // Edits that add or remove a condition.
  ...[
    [W, WA],
    [A, WA],
    [W, WS],
    [S, WS],
    [A, AS],
    [S, AS],
  ].map(([first, second]) => search([first], [second])),
  // Edits of one constant.
  search([wait(2)], [wait(1)], []),
  search([wait(2), approvals(2, 1)], [wait(2), approvals(2, 2)]),
  search([silence(2, 1)], [silence(1, 1)]),
  search([silence(1, 2)], [silence(1, 1)]),
  [...search([WS]), ...withOptions({ open_for: 2, deny_for: 0 }, search([WS]))],
];
