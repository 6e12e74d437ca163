// Warns the owner who edits a key's rules while somebody is asking for that key.
import { isDeepStrictEqual } from 'node:util';
import type { Key } from '../../src/config/schema.ts';
import { formatTime } from '../../src/util/time.ts';
import { peekTable } from '../client/state.ts';
import { stateDirOf } from '../edit/edit.ts';

export function openRequestWarnings(configFile: string, before: Key, after: Key): string[] {
  if (isDeepStrictEqual(before.unlock, after.unlock)) return [];
  const request = peekTable(stateDirOf(configFile), 'lock').get(before.id)?.request;
  if (!request?.at) return [];
  const found = `${before.id} has the open request ${request.id}, made from ${request.source} at ${formatTime(request.at.wall)}.`;
  if (!after.unlock)
    return [`${found} Whoever made it can now fetch the key. To stop that: emergency-access freeze ${before.id}`];
  const effect = 'It keeps a wait that it already has, and a new wait counts from now.';
  return [`${found} ${effect} To end it: emergency-access deny ${before.id}`];
}
