// Which of the people who decide on a key need a one-time code.
import type { Key, MainFile } from './schema.ts';

/** As `status` and `key list` report it. Both fields are left out for a key without unlock rules. */
export interface CodeUsers {
  owner_needs_code?: boolean;
  approvers?: { name: string; needs_code: boolean; can_reject: boolean }[];
}

/** A code is needed even while its secret's file cannot be read, which leaves the secret empty. */
export function codeUsersOf({ unlock, approvers }: Key, { owner }: Partial<Pick<MainFile, 'owner'>> = {}): CodeUsers {
  if (!unlock) return {};
  return {
    owner_needs_code: owner?.totp_secret !== undefined,
    approvers: [...approvers].map(([name, { totp_secret, can_reject }]) => ({
      name,
      needs_code: totp_secret !== undefined,
      can_reject,
    })),
  };
}
