// Every value in the state table. This is a released format: add to it, and rename or redefine nothing.

/** By kind, and then by name. Times are milliseconds since 1970 unless they are called running times. */
export interface StoredValues {
  /** By key id. */
  lock: Record<string, Lock>;
  /** By key id. */
  freeze: Record<string, Freeze>;
  /** The keys as the locks last saw them, and removed ones that are still denied or frozen. */
  keys: { known: [id: string, identity: KeyIdentity][] };
  /** By key id, audience and topic. */
  outbox: Record<string, Notice>;
  /** By key id and the name of a warning, or `request`. */
  'owner told': Record<string, OwnerTold>;
  /** Messages that were confirmed but may still fail, by backend and the provider's id. */
  'pending message': Record<string, PendingMessage>;
  /** The running time at which the owner's last pause ends. */
  pause: { until: number };
  clock: {
    running: ClockReading;
    /** Running time in which the public address was an incident: `past`, and all from `since` on. */
    outage: { past: number; since?: number };
  };
  /** By the name of a backend that has a successor. */
  succession: Record<string, Succession>;
  checkin: {
    /** The running time at which the period of `owner.confirm_every` began, and its length. */
    confirmed: { at: number; period: number };
    /** The links that reminders have carried, oldest first. */
    links: CheckInLink[];
    /** When the last check-in was made that is to be passed on to other hosts. */
    'to forward': number;
  };
  /** By the digest of an address in `owner.forward_checkins`. `delivered` is the `to forward` that it last took. */
  forward: Record<string, { delivered?: number; failure?: { since: number; error: string } }>;
  /** By a digest of the login and the route that are printed on the card. */
  card: Record<string, CardRecord>;
  /** By key id and backend. */
  holder: Record<string, HolderRecord>;
  /** When a holder was last told of any problem, by backend. */
  'holder alerted': Record<string, number>;
  /** When a check-in token was last used, by its digest. */
  token: Record<string, number>;
  /** The time step of the last one-time code that was used, by the digest of its secret.
   * Every step that was ever used is also stored, under `DIGEST STEP`. */
  code: Record<string, number>;
  /** What a backend remembers, such as a Matrix login, by its name. */
  backend: Record<string, Record<string, string | undefined>>;
  /** By key id. A short key can be guessed from its digest, so a deleted value is erased: see Database.erase. */
  digest: Record<string, KeyDigest>;
  /** One-time warnings that the owner has not got yet, by id. */
  advisory: Record<string, Pick<Message, 'title' | 'message'> & { personal?: boolean }>;
  /** The results of the self-check. */
  watch: {
    backends: [name: string, record: BackendRecord][];
    incidents: Incident[];
    pulse: CheckSummary;
    /** Digests that name the sealed files which did not open with their key's password. */
    'shut seals': string[];
    'public address': PublicAddressResult;
    /** When another host last asked for the health route or the metrics, to within an hour. */
    polled: number;
    /** The error of the last check of the whole database file, if it found damage. */
    damage: string;
    /** The last scheduled backup that succeeded, and a later one that failed. */
    backup: { succeeded?: { at: number; file: string }; failed?: { at: number; error: string } };
    /** For each warning, by its id: when it began, when the owner was last told, and whether it has reminders. */
    advisories: [id: string, times: { since: number; told?: number; repeats?: boolean }][];
  };
  store: {
    /** The self-check writes this to test that the database is writable. */
    checked: number;
    /** How many failed logins the audit log holds. */
    'stranger entries': number;
    /** Written when the database is created, and removed at the daemon's next start. */
    'new record': true;
    /** A digest was deleted, and traces of it may still be in the database's files. */
    unerased: true;
    /** The control socket of the daemon that last started here. */
    socket: string;
    /** Digests of the config files, by which an edit is noticed. Only where a backend has a successor. */
    'succession config': { loaded: string; onDisk: string };
  };
  /** The times at which a budget was used, by account. */
  [budget: `budget ${string}`]: Record<string, number[]>;
}

// Locks.

/** Whatever opens a key is timed by `run`, the daemon's running time. Whatever expires does so by either clock. */
export interface Moment {
  run: number;
  wall: number;
  /** For how much of that running time the public address was down. */
  outage?: number;
}

export interface UnlockRequest {
  id: string;
  source: string;
  /** The secret of the deny link. */
  token: string;
  /** Why the holder asks, in their own words. */
  reason?: string;
  /** When every backend had confirmed its alert. Until then it counts for nothing, but can be denied. */
  at?: Moment;
  /** When one of the owner's backends confirmed it, or null until then. Left out where that was `at`. */
  heard?: Moment | null;
  /** The lengths of the waits that it began with, by `waitName`. */
  waits: Record<string, number>;
  /** The waits that edits have added since, by `waitName`. Each counts from its `at`. */
  addedWaits?: Record<string, { at: Moment; length: number }>;
  /** The oldest first. Someone who has approved again may be listed twice. */
  approvals: Approval[];
  /** Reminders sent: 1 at half-way, 2 shortly before the end. */
  reminded: number;
}

export interface Approval {
  name: string;
  at: Moment;
  /** A digest of the approver's user name and password hash. */
  login?: string;
}

/** A limited time for which a wait, approvals or a grant have opened a key. */
export interface Opening {
  at: Moment;
  lasts: number;
  /** It also needed the owner's silence, so a check-in ends it. */
  silent: boolean;
}

export interface Silence {
  /** Running time of the last check-in, or of the end of a pause. */
  since: number;
  reminded: boolean;
  /** By `warningName`: the running time when the warning was confirmed, or null while it is on its way. */
  warnings: Record<string, number | null>;
  /** By `warningName`: the `outage` of that moment. */
  outages?: Record<string, number | undefined>;
}

export interface Lock {
  open: boolean;
  /** A digest of the user name and password hash that it belongs to. A lock without one adopts the current login. */
  login?: string;
  /** The names of its rules at the last step, by which an edit is noticed. A lock without them adopts the current ones. */
  rules?: string[];
  opening?: Opening;
  request?: UnlockRequest;
  deniedUntil?: number;
  /** The deny link's secret of the last request, if that was denied. */
  deniedToken?: string;
  silence?: Silence;
}

export interface CheckInLink {
  pageToken: string;
  oneTapToken: string;
  /** The silences that its reminder was about, with each lock's `since` and `login`. It ends when one of them does. */
  silences: { key_id: string; since: number; login?: string }[];
}

export interface Freeze {
  at: number;
}

/** What a key is known by after a rename. */
export interface KeyIdentity {
  login: string;
  route: string;
  file: string;
  /** The running time at which a denial ends, while the key has no lock to keep it in. */
  deniedUntil?: number;
}

/** The progress of a failing backend towards being replaced by its successor. */
export interface Succession {
  /** The running time that has counted towards `successor_after`. */
  counted: number;
  /** The running time of the last self-check, if the time from then on counts. */
  countingFrom?: number;
  /** The backend of its chain that would take its place, or that has once it is `replaced`. */
  successor?: string;
  replaced?: true;
  /** The backends that have confirmed the message of the current stage. */
  confirmed: string[];
  /** The backends that have had any message about it, and so are owed the all-clear. */
  informed: string[];
}

export interface ClockReading {
  run: number;
  /** The monotonic clock when `run` was saved. */
  mono: number;
  /** How far the clock may go on before it is saved again. 0 once the daemon has stopped. */
  lease: number;
}

// Holders.

export interface CardRecord {
  /** When its holder last tested it. */
  tested?: number;
  /** When a self-check first saw it with `test_every`. */
  firstSeen?: number;
  /** When the daemon first tried to remind the holder of the test that is due, and when a reminder last arrived. */
  asked?: number;
  reminded?: number;
}

/** What one of a key's holder_backends has been told of the problems that block the key. */
export interface HolderRecord {
  told?: number;
  /** The lock was open at that time. */
  whileOpen?: boolean;
  /** It is owed a message when the problem is solved. */
  waiting?: boolean;
}

// Messages.

/** What one of the owner's messages reports. */
export interface MessageTopic {
  event:
    | 'release'
    | 'not_released'
    | 'request'
    | 'denied'
    | 'no_checkin'
    | 'opened'
    | 'closed'
    | 'card_test'
    | 'card_test_failed'
    | 'drill'
    | 'problem'
    | 'recovered';
  key_id?: string;
  /** The client's address. */
  source?: string;
  /** The id of the release or the request. */
  reference?: string;
}

export interface Message {
  title: string;
  message: string;
  /** Each becomes a line of `Name: value`. Time and host are added. */
  facts?: Record<string, string | undefined>;
  /** The holder's reason for a request. It is untrusted, and is shown apart from the rest. */
  reason?: string;
  /** A test alert, which waits for its final status where the provider reports one. */
  drill?: true;
  /** It is in its reader's language, so the English lines for time and host are left out. */
  translated?: boolean;
  /** It is about a handover, so it says whose server this is even to a backend that gets other messages too. */
  forSuccessor?: true;
  /** With this, a holder or a successor gets the message in their own words. */
  about?: MessageTopic;
  urgent?: boolean;
  id?: string;
  /** Default: the owner's page. */
  link?: Link;
  /** The request that it is about. An answer to that request stops an alert that repeats. */
  tag?: string;
}

/** Where a tap on an alert leads. A GET of any link only shows a page. */
export interface Link {
  label: string;
  url: string;
  /** A POST to it, with no login and no body, does what the label says. */
  post?: boolean;
  /** The POST goes here instead. This address must never be in a message's text. */
  postUrl?: string;
}

/** A message that is sent until each backend of its audience has confirmed it. */
export interface Notice {
  key_id: string;
  /** A newer notice on the same topic of the same key replaces one that is still unsent. */
  topic: string;
  /** `alerted`: the owner, and the key's own backends. */
  audience: 'owner' | 'holders' | 'approvers' | 'alerted';
  draft: Message;
  /** Backends that have it. */
  told: string[];
  /** It is for the owner, and is sent even if the key has no rules or has been removed. */
  outlivesKey?: true;
  /** It is dropped once this request is over, or this silence. */
  request?: string;
  since?: number;
  /** Its first confirmation starts the grace of this warning. */
  warning?: string;
  /** The owner's notices of one stage of a silence go as one message, which gives the least time `left`. */
  silence?: { stage: 'due' | 'overdue' | 'opened' | 'closed'; left?: number };
}

/** The messages through which the owner has learnt of a request, or has had a warning. */
export interface OwnerTold {
  /** The first of them. It is sent again if all of them turn out to have failed. */
  notice: Notice;
  confirmations: { backend: string; messageId: string }[];
}

// Backends and incidents.

export interface PendingMessage {
  backend: string;
  /** The `id` of the Message. */
  messageId: string;
  /** The provider's ids, one for each recipient. */
  ids: string[];
  /** When it was confirmed, in milliseconds since 1970. */
  at: number;
}

/** What is broken, as the operator would put it. */
export type Cause = 'login' | 'quota' | 'timeout' | 'connection' | 'certificate' | 'server' | 'rejected' | 'file';

export interface Quota {
  remaining: number;
  limit: number;
}

export interface BackendFailure {
  cause: Cause;
  error: string;
  /** The cause is `quota`, but it will not renew: the account has run out of money. */
  unpaid?: true;
}

export type CountKind = 'probes' | 'messages';

/** Times are milliseconds since 1970. */
export interface BackendRecord {
  /** The last probe, by the time that it began. */
  probe?: { at: number; trouble?: BackendFailure; warnings?: string[] };
  /** The last probe that passed. */
  proof?: { at: number; proved: string[]; unproved: string[] };
  /** When it last confirmed a real message. */
  delivered?: number;
  /** A digest of the settings that it had at that time. A record without one adopts the current settings. */
  settings?: string;
  /** Real messages fail. `hidden`: a probe has passed since, so only a real message can show the end of it. */
  unsent?: BackendFailure & { at: number; rest: number; tries: number; hidden?: boolean; undelivered?: true };
  /** The `tries` of an `unsent` that was ended by a message which may still fail. They go on from there if it does. */
  retests?: number;
  quota?: Quota;
  /** When the wait for its next drill began. */
  drilled?: number;
  /** When it last confirmed a health message. */
  greeted?: number;
  counts: Record<CountKind, [day: number, passed: number, failed: number][]>;
}

export interface Problem {
  /** What is broken: `backend NAME`, `key file ID`, `dummy file`, `database`, `config` or `public address`. */
  subject: string;
  cause: Cause | 'disk' | 'damage' | 'config' | 'address' | 'seal';
  error: string;
  /** The keys that cannot be released because of it. */
  blocks: string[];
}

export type IncidentEvent = 'opened' | 'changed' | 'recovering' | 'relapsed' | 'closed' | 'reopened';

/** Times are milliseconds since 1970. */
export interface Incident extends Problem {
  id: number;
  state: 'open' | 'recovering' | 'closed';
  opened: number;
  /** When it entered its state. */
  since: number;
  /** How often it was reopened. */
  returns: number;
  /** The first entry and the latest ones. */
  timeline: { at: number; event: IncidentEvent; cause?: Problem['cause'] }[];
  /** What the owner last heard, and through which backends. */
  told?: { at: number; closed: boolean; blocks: string[]; via: string[] };
}

/** What the daemon notes of its self-check. Times are milliseconds since 1970. */
export interface CheckSummary {
  /** When this was last written: at a start, after a self-check, or at a stop. */
  saved?: number;
  at?: number;
  passed?: boolean;
  /** Left out once the daemon has stopped. */
  next?: number;
  /** Why the last heartbeat was not accepted. */
  heartbeat?: string;
}

/** A key's file as it was last meant to be. */
export interface KeyDigest {
  file: string;
  sha256: string;
  /** For a sealed file: a digest of the password hash that goes with it. */
  sealedFor?: string;
  /** The digest of a file that a command has written, kept until the active config names that file. */
  expected?: string;
}

/** The last look at the daemon through `server.public_url`. */
export interface PublicAddressResult {
  url: string;
  /** It has led to this daemon at least once. */
  worked: boolean;
  /** `routes` is left out where none works. */
  failure?: { error: string; routes?: string[] };
  warnings: string[];
  /** Why deny links do not get through, where keys' routes do. */
  denyError?: string;
  /** When the certificate expires, if it is late for its renewal. */
  expiring?: number;
}
