export const CONFIG_VERSION = 1;

/** The form of a key id, an approver's name and a check-in token's name. */
export const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.@-]{0,63}$/u;
export const NAME_HINT = 'up to 64 letters, digits and _ . @ -';

/** The standard SMTP ports. */
export const IMPLICIT_TLS_PORT = 465;
export const SUBMISSION_PORT = 587;
