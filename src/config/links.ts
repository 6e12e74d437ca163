import type { Link } from '../store/values.ts';
import type { Config } from './load.ts';

/** A route's public address. Undefined without `server.public_url`: the Host header cannot be trusted. */
export function publicLink({ server }: Pick<Config, 'server'>, route: string): string | undefined {
  return server.public_url && server.public_url + encodeURI(route);
}

export function ownerPageLink(config: Pick<Config, 'server' | 'owner'>): Link | undefined {
  const url = config.owner && publicLink(config, config.owner.route);
  return url ? { label: "Owner's page", url } : undefined;
}
