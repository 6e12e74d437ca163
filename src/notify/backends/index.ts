import type { BackendType } from '../backend.ts';
import { ntfy } from './ntfy.ts';

/** Every type that a section of the backends file may have. */
export const backendTypes: ReadonlyMap<string, BackendType> = new Map<string, BackendType>([
  ['ntfy', ntfy],
  ['ntfy_sh', ntfy],
]);
