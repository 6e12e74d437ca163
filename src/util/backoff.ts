/** The delay before the next try: `first` when there has been no retry yet, doubled for each retry, up to `max`. */
export function backoff(retries: number, { first, max }: { first: number; max: number }): number {
  return Math.min(first * 2 ** retries, max);
}
