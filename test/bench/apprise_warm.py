"""Keeps Apprise loaded. For each line on stdin, alerts the URLs in the arguments and prints the milliseconds."""
import sys
import time

import apprise

targets = apprise.Apprise(sys.argv[1:])
for target in targets:
    target.request_rate_per_sec = 0  # Else it pauses between messages, on purpose.
for _ in sys.stdin:
    start = time.perf_counter()
    if not targets.notify(title="Emergency key access", body="The key k0 is being released."):
        sys.exit("Apprise could not deliver")
    print((time.perf_counter() - start) * 1000, flush=True)
