// How `pack` puts an archive into the recovery page, and how much the page opens. This also runs in the page.
//
// The archive is in base64, in script elements of a type that browsers do not run. Each is on a line of its own, so
// that sed and base64 can take the archive out again (docs/files.md).

export const ARCHIVE_TYPE = 'application/age';
export const ARCHIVE_START = `<script type="${ARCHIVE_TYPE}">`;
export const ARCHIVE_END = '</script>';

/** The largest encrypted file that the page opens, in MB. */
export const PAGE_LIMIT_MB = 300;

/** In the head of every recovery page, with or without an archive. */
export const PAGE_MARK = '<meta name="generator" content="emergency-access">';
