export const CONFIG_VERSION = 1;

/** For key ids, approvers and check-in tokens. */
export const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.@-]{0,63}$/u;
export const NAME_HINT = 'up to 64 letters, digits and _ . @ -';

/** Of mail servers. */
export const IMPLICIT_TLS_PORT = 465;
export const SUBMISSION_PORT = 587;
