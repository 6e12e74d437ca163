import { PASSWORD } from '../../support/daemon.ts';
import { run } from './servers.ts';

/** The daemon's answer to `curl -u` for a key made by `keyConfig`, whatever its status. */
export async function curlKey(daemon, id) {
  const { stdout } = await run('curl', ['-q', '-sS', '-u', `${id}:${PASSWORD}`, `${daemon.url}/${id}`]);
  return JSON.parse(stdout);
}
