// The forms of password hash that a config may hold.

const ARGON2ID = /^\$argon2id\$v=19\$((?:[mtp]=[1-9]\d{0,6},?){3})\$[A-Za-z0-9+/]{11,}\$[A-Za-z0-9+/]{22,}$/;
/** The Python server's: `SALT:HASH` in hex, PBKDF2-SHA256. */
export const PBKDF2 = /^((?:[0-9a-fA-F]{2})+):([0-9a-fA-F]{64})$/;
export const PASSWORD_HASH = new RegExp(`${ARGON2ID.source}|${PBKDF2.source}`);

/** Whether checking this hash is cheap enough for the daemon: at most 1 GiB and 20 passes. */
export function isAffordable(hash: string): boolean {
  const costs = new URLSearchParams(ARGON2ID.exec(hash)?.[1]?.replaceAll(',', '&'));
  const [m = 0, t = 0, p = 0] = ['m', 't', 'p'].map((name) => Number(costs.get(name)));
  return PBKDF2.test(hash) || (t >= 1 && t <= 20 && p >= 1 && p <= 64 && m >= 8 * p && m <= 2 ** 20);
}
