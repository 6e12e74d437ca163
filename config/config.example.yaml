# yaml-language-server: $schema=config.schema.json
#
# The main config, with every option. `emergency-access init` and `key add` write a shorter one for you.
# Values are the defaults unless a comment says otherwise. Relative paths start at this file's folder.
# A duration has a unit: 90s, 15m (minutes), 1h30m, 30d, 2w, 6mo (of 30 days), 1y (365 days).
#
# Replace each … with a hash from `emergency-access hash-password`, then run `emergency-access validate`.
version: 1
# owner_name: Marta # No default. What holders are shown in place of "the owner".
# language: en # Of holders' cards, pages and messages: en, de, es or fr. Without it, pages follow the browser.
# timezone: UTC # For the times that holders are shown, such as Europe/Madrid.
# contact: Ana, +1 555 0100 # No default. Who runs this server, and how to reach them.
# recovery_page: on the blue USB stick # No default. Where holders find the recovery page.

server:
  host: 127.0.0.1
  port: 1127
  allow_remote: false # The daemon speaks plain HTTP, so it refuses any host but loopback without this.
  trusted_proxies: [127.0.0.0/8, "::1"] # The proxies whose X-Forwarded-For header is trusted.
  public_url: https://keys.example.org # No default. Every link starts with it, including any sub-path.

routes:
  health_route: /health-check
  health_username: health_monitor
  health_password_hash: … # Without it, the health route does not exist.

files:
  # dummy_file: dummy.txt # No default. A harmless file that the health check reads.
  # state_dir: /var/lib/emergency-access # For a config outside /etc/emergency-access: state/ beside it.
  log_file: /var/log/emergency-access/daemon.log # No default. It gets a copy of the log, which is written to stdout.

keys:
  # This key is released to whoever has its password, once all of its backends have confirmed the alert.
  backup:
    route: /emergency-key-backup
    file: keys/backup.txt
    username: emergency_backup
    password_hash: …
    backends: [phone, mail] # Default: notifications.key_backends.
    require_reason: false # Whether the holder must say why they ask for the key.
    disabled: false
    sealed: false # `key add --seal` encrypts the file with the key's password.
    # These have no default.
    message: "🚨 Backup key accessed"
    instructions: Call the notary first. # For the holder, on the card and the page.
    # language: es # For this key's holder, in place of the language at the top.
    # timezone: America/Bogota # Likewise.
    # kind: share # What the holder is told that it is: text, file, share or age. `key add` notes it.
    # threshold: 2 # For a share: how many shares are needed to recover the secret.
    # share: { set: EFFDKJFT, number: 1, threshold: 2, sha256: … } # Which share the file holds. Commands note it.
    # filename: backup-key.txt # The name of the download. Default: made from the id and the content.
    # recipient: age1… # For an age key: what `pack --key` encrypts to. `key add --generate age` notes it.
    allow_from: [192.0.2.0/24, "2001:db8::/32"]
    # sha256: … # The file's SHA-256, from sha256sum. A file that differs is not released.
    expires: 2041-01-01

  # This key is locked until one of its rules is met, or until the owner grants it.
  estate:
    route: /emergency-key-estate
    file: keys/estate.txt
    username: emergency_estate
    password_hash: …
    unlock:
      - wait: 7d # It opens 7 days after a request, unless the request is denied.
      - { approvals: 2, within: 24h } # Two approvers agree within a day.
      - { silence: 60d, grace: 3d } # No check-in for 60 days, then a warning, then 3 days more.
    open_for: 7d # How long the key stays open after a wait, approvals or a grant.
    deny_for: 24h # How long new requests are refused after a denial.
    holder_backends: [family] # No default. They tell the holder when the key opens or closes.
    test_every: 1y # No default. How often the holder is reminded to test the card.
    approvers: # Each name is a user name.
      notary: { password_hash: …, backends: [family], can_reject: true } # Default: false. Lets them end a request.
      executor: { password_hash: …, backends: [family] }

# Needed only for keys with `unlock`.
owner:
  route: /owner
  username: owner
  password_hash: …
  # totp_secret: … # No default. For one-time codes, in base 32. An approver may have one too.
  backends: [phone, mail] # No default. Reminders and warnings go here.
  checkin_links: false # With true, reminders carry a link that checks in.
  # confirm_every: 1y # No default. Tokens count for only this long after you last checked in yourself.
  # forward_checkins: [https://keys2.example.org/checkin/TOKEN] # No default. Other hosts that get each check-in.
  # forward_checkins_file: other-hosts.txt # The same, from a file with one address on each line.
  # checkin_tokens: # For scripts. `emergency-access token` makes them.
  #   laptop: { hash: …, allow_get: false, allow_from: [192.0.2.0/24] }

notifications:
  config_path: ntfy.yml # The backends file.
  key_backends: [phone, mail] # No default. The backends of keys that do not list their own.
  health_backends: [health] # No default. Health messages, incidents and forwarded log lines go here.
  health_message: Health check completed
  health_message_interval: 24h # Default: 0s, a message for every check.
  log_level: WARNING # Or INFO, ERROR.
  send_all_logs: true # Forwards log lines of log_level or higher to the health backends.
  timeout: 20s # How long a backend has to confirm an alert, including retries.

limits:
  failures_per_minute: 10 # The limit on failed logins, for each client address and user name.
  releases_per_minute: 10 # The limit on releases and requests, for each key.

monitor:
  interval: 15m # The time between self-checks.
  failing_interval: 1m # The time between self-checks while something is failing.
  recover_after: 5m # How long the checks must pass before an incident closes.
  check_public_url: true # The self-check tests that server.public_url leads to this daemon.
  # These have no default.
  # public_url_ca_file: proxy-ca.pem # For a proxy with a private CA.
  drill_every: 30d # The time between test alerts.
  # heartbeat_url: https://monitor.example.org/ping/… # Fetched after each check that passes.
  # heartbeat_fail_url: https://monitor.example.org/ping/…/fail # Fetched after each check that fails.
  # peers: [https://USER:PASSWORD@keys2.example.org/health-check] # Other hosts to watch.
  # peers_file: peers.txt # The same, with one address on each line.

# Nightly backups, made by emergency-access-backup.timer. Without this section, none is made.
# backup:
#   to: [age1…] # The age public keys that can open the archives. Keep their secret keys off this host.
#   directory: /var/backups/emergency-access
#   keep: 12 # How many monthly archives are kept.
