// With --json, stdout holds exactly one JSON document, whether the command succeeds or fails.

export interface JsonFailure {
  code: string;
  error: string;
}

let pending: unknown;
let printed = false;

/** Keeps the result until the command ends, so that a later failure can be added to it. */
export function deferJson(result: unknown): void {
  pending = result;
}

/** For a result that cannot wait, such as a new password. The caller must print the returned text at once. */
export function jsonToPrintNow(result: unknown): string {
  printed = true;
  return JSON.stringify(result);
}

/** Prints the result and any failure. If stdout has its document already, the failure is the last line of stderr. */
export function finishJson(failure?: JsonFailure): void {
  if (pending !== undefined && (!failure || Array.isArray(pending))) console.log(jsonToPrintNow(pending));
  if (!failure) return;
  if (printed) {
    console.error(JSON.stringify({ success: false, ...failure }));
    return;
  }
  const result = pending as Partial<JsonFailure> | undefined;
  // A result's own code and error are the more specific ones.
  const { code = failure.code, error = failure.error } = result ?? {};
  console.log(jsonToPrintNow({ ...result, success: false, code, error }));
}
