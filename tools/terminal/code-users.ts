import type { CodeUsers } from '../../src/config/code-users.ts';

/** A line that says who needs a one-time code for a key. Undefined if the key has no approvers and nobody needs one. */
export function describeCodeUsers(id: string, { owner_needs_code, approvers = [] }: CodeUsers): string | undefined {
  if (!owner_needs_code && approvers.length === 0) return undefined;
  const people = [{ name: 'the owner', needs_code: owner_needs_code }, ...approvers];
  const names = (needed: boolean): string =>
    people.flatMap(({ name, needs_code }) => (needs_code === needed ? name : [])).join(', ') || 'nobody';
  return `${id} needs a one-time code from: ${names(true)}. A password is enough for: ${names(false)}.`;
}
