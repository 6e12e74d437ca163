# yaml-language-server: $schema=backends.schema.json
#
# The backends file, with one section of each type. Save it as ntfy.yml beside the main config, or let
# `emergency-access backend add` write it. docs/backends.md has every option.
#
# A section's type is its `backend`, or else its name. Only sections that the main config names are read.
# Any secret X may be given as X_file. Any section may have `title`, and `ca_file` for a private CA.
# Replace each … with your own secret.

phone:
  backend: pushover
  user_key: …
  api_token: … # Make an application at https://pushover.net/apps/build
  priority: 2 # Repeats until you acknowledge it.

mail:
  backend: email
  smtp_server: smtp.example.org
  smtp_port: 587 # With STARTTLS. Port 465 starts with TLS.
  username: keys@example.org
  password: …
  from: keys@example.org
  to: [owner@example.org] # The server must accept every one.

health:
  backend: ntfy
  url: https://ntfy.example.org # Default: https://ntfy.sh
  # For an iPhone, your own server needs upstream-base-url. See docs/backends.md.
  topic: emergency-health
  token: …
  # In its place, from systemd's LoadCredential (see docs/install.md):
  # token_file: $CREDENTIALS_DIRECTORY/ntfy-token

family:
  backend: matrix
  url: https://matrix.example.org
  roomId: "#family:example.org" # In quotes, as YAML gives # and ! a meaning.
  token: … # Or userId and password.

slack:
  token: … # A bot token with the scope chat:write.
  recipient: "#ops"

slack_webhook:
  url: https://hooks.slack.com/services/…

telegram:
  token: 123456:…
  chat_id: "-1001234567890"

discord:
  url: https://discord.com/api/webhooks/123456/…

gotify:
  url: https://gotify.example.org
  token: … # An application's token.

pagerduty:
  routing_key: … # Of an Events API v2 integration.

pushbullet:
  access_token: …

twilio:
  account_sid: AC0123456789abcdef0123456789abcdef
  auth_token: … # Not of a trial account, which may be refused free text.
  from: "+12025550100"
  to: "+12025550123" # Each SMS costs money: keep it out of health_backends.

webhook:
  url: https://hooks.example.org/emergency
  secret: whsec_… # Signs each request. Make the rest with: openssl rand -base64 32
