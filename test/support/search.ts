// A breadth-first search through every reachable state of a model.

export interface Move<State> {
  /** What happened, as one step of a counterexample. */
  label: string;
  state: State;
  /** The properties that this move violates. The search does not go on from such a move. */
  violations?: string[];
}

export interface Model<State> {
  initial: State;
  /** Every move that is possible from a state. It must not change that state. */
  moves(state: State): Iterable<Move<State>>;
  /** States with the same key must behave alike, and there must be a finite number of keys. */
  key(state: State): string;
}

export interface SearchResult {
  states: number;
  /** For each violated property, a shortest sequence of moves that violates it. */
  counterexamples: Record<string, string>;
}

interface Path {
  label: string;
  previous?: Path;
}

function describePath(path: Path): string {
  return path.previous ? `${describePath(path.previous)}, ${path.label}` : path.label;
}

/** Throws if the model has more than `maxStates` states, so a search that returns has seen them all. */
export function searchAll<State>(model: Model<State>, maxStates = 1_000_000): SearchResult {
  const seen = new Set([model.key(model.initial)]);
  const counterexamples: Record<string, string> = {};
  let frontier: { state: State; path?: Path }[] = [{ state: model.initial }];
  while (frontier.length > 0) {
    const next: typeof frontier = [];
    for (const from of frontier) {
      for (const { label, state, violations = [] } of model.moves(from.state)) {
        const path = { label, previous: from.path };
        for (const property of violations) counterexamples[property] ??= describePath(path);
        if (violations.length > 0) continue;
        const key = model.key(state);
        if (seen.has(key)) continue;
        if (seen.size >= maxStates) throw new Error(`More than ${maxStates} states, such as: ${describePath(path)}`);
        seen.add(key);
        next.push({ state, path });
      }
    }
    frontier = next;
  }
  return { states: seen.size, counterexamples };
}
