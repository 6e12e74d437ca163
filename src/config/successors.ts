// The chains of successors in the backends file.
import type { ConfigNode } from './document.ts';

type Backends = ReadonlyMap<string, { successor?: string }>;

/** A backend's successor, then that one's successor, and so on. No name is listed twice. */
export function successorChain(name: string, backends: Backends): string[] {
  const chain: string[] = [];
  let next = backends.get(name)?.successor;
  while (next !== undefined && !chain.includes(next)) {
    chain.push(next);
    next = backends.get(next)?.successor;
  }
  return chain;
}

/** Reports config errors to the document of `root`, which is the top of the backends file. */
export function checkSuccessors(backends: Backends, root: ConfigNode, hasOwner: boolean): void {
  for (const [name, { successor }] of backends) {
    if (successor === undefined) continue;
    const node = root.at(name, 'successor');
    if (successorChain(name, backends).includes(name)) {
      node.fail('leads back to this backend. A chain of successors must have an end.');
    } else if (!hasOwner) {
      node.fail('needs an owner who can stop a handover. Add one with: emergency-access passwd owner');
    }
  }
}
