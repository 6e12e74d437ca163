// What goes into the lock's state machine, and what comes out of it.

/** Something that happens to a lock. Only a tick or a grant can open it. */
export type LockInput =
  /** Time has passed. */
  | { type: 'tick' }
  /** A holder asks for the key. The request counts only once it has been announced. */
  | { type: 'ask'; id: string; source: string; token: string; reason?: string }
  /** Whether the request's alert was confirmed by all the backends in `alerted`. `unheard` means that none is the owner's. */
  | { type: 'announced'; id: string; confirmed: boolean; alerted?: string[]; unheard?: boolean }
  /** One of the owner's backends confirmed a notice about the request. */
  | { type: 'heard'; id: string }
  /** Every message that told the owner of the request has failed after it was confirmed. */
  | { type: 'unheard'; id: string }
  | { type: 'approve'; name: string }
  /** A deny link, or an `approver` who rejects, passes the `id` of the request and can deny only that one. */
  | { type: 'deny'; id?: string; approver?: string }
  | { type: 'grant' }
  /** `pause` starts a pause of that length, and 0 ends one. Without it, a pause goes on.
   * `age` is how long ago the check-in was made, if another host has forwarded it. */
  | { type: 'checkin'; pause?: number; age?: number }
  /** One of the owner's backends confirmed a warning about the silence that began at `since`. */
  | { type: 'warned'; warning: string; since: number }
  /** Every message with that warning has failed after it was confirmed. */
  | { type: 'unwarned'; warning: string; since: number }
  /** The state was restored from a backup. */
  | { type: 'restored' };

/** A change of a lock. It is written to the audit log under the name `event`, and may cause notices. */
export type LockEvent =
  | { event: 'request_opened'; alerted?: string[] }
  | { event: 'request_lapsed' | 'granted' | 'opened' | 'closed' }
  /** `approver` is set if an approver rejected the request. */
  | { event: 'denied'; approver?: string }
  /** The owner has not been told after all, so a wait is paused or a grace has not begun. */
  | { event: 'owner_not_told' }
  | { event: 'grace_started' | 'login_changed' }
  /** The request has met a rule while silence had the key open already. */
  | { event: 'request_met' }
  | { event: 'approved' | 'approval_ended'; approver: string }
  /** `left` is the time until the wait ends, until the key opens, or until the check-in is due. */
  | { event: 'wait_added' | 'opening_scheduled' | 'wait_halfway' | 'wait_ending' | 'checkin_due'; left: number }
  /** `left` is the length of the grace. */
  | { event: 'checkin_overdue'; warning: string; left: number };
