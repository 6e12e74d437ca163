import { keyConfig, makeSite } from '../daemon.ts';

/** A site with a key for each section, named after it. That section is the key's only backend. */
export function siteWith(backends, { config = {}, files = {} } = {}) {
  const keys = Object.fromEntries(Object.keys(backends).map((id) => [id, keyConfig(id, { backends: [id] })]));
  return makeSite({ backends, files, config: { keys, notifications: { timeout: '45s' }, ...config } });
}
