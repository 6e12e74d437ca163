# shellcheck shell=sh disable=SC2034
# What tools/install.sh and the Debian package share.
name=emergency-access
config=/etc/$name
state=/var/lib/$name
# Where install.sh puts things. Units here override those of the package.
local_program=/usr/local/lib/$name
local_link=/usr/local/bin/$name
units=/etc/systemd/system
node=node

say() { printf '%s\n' "$*" >&2; }
fail() { say "${0##*/}: $*" && exit 1; }
have() { command -v "$1" >/dev/null; }
# False in a chroot or an image that is being built.
booted() { [ -d /run/systemd/system ]; }
# Also while systemd is about to start it again.
running() { booted && systemctl is-active "$name" | grep -Eqx 'active|activating|reloading'; }
configured() { [ -e "$config/config.yaml" ] || [ -e "$config/config.json" ]; }

# The versions and digests of npm-shrinkwrap.json. None of their scripts runs.
fetch_dependencies() {
  (cd "$1" && npm ci --prefix . --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel=error >&2)
}

check_program() {
  "$node" "$1/dist/tools/main.js" --version >/dev/null ||
    fail "it does not run on this host ($(uname -m), Node $("$node" --version)). Nothing was changed."
  # On too old a processor SQLite loads, and crashes only when it first needs a random number.
  (cd "$1" && "$node" -e 'new (require("libsql"))(":memory:").exec("SELECT random()")') ||
    fail 'SQLite does not run here. In a virtual machine, set the CPU type to x86-64-v2 or host. Nothing was changed.'
}

make_user_and_folders() {
  getent group "$name" >/dev/null || groupadd --system "$name"
  getent passwd "$name" >/dev/null ||
    useradd --system --gid "$name" --home-dir "$state" --no-create-home --shell /usr/sbin/nologin "$name"
  install -d -o root -g "$name" -m 0750 "$config" "$config/keys"
  install -d -o "$name" -g "$name" -m 0700 "$state"
  [ -d "$config/credentials" ] || install -d -m 0700 "$config/credentials"
}

# Makes the files of an earlier installation readable for the service, and writable for root alone.
adopt() {
  say "Adopting the config in $config"
  find "$config/" -path "$config/credentials" -prune -o -path "$config/health.curl" -prune -o \
    \( -type d -exec chown -h "root:$name" {} \; -exec chmod 0750 {} \; \) -o \
    \( -type f -exec chown -h "root:$name" {} \; -exec chmod 0640 {} \; \)
}

keep_unit() {
  cp -p --backup=numbered "$units/$1" "$units/$1.before"
  say "The earlier unit is kept as $units/$1.before"
}

not_working() {
  journalctl --unit="$name" --lines=20 --output=cat --no-pager >&2
  fail "the service is not working. Correct the above, then: sudo systemctl restart $name"
}

# A reload succeeds if the daemon, inside its sandbox, can read every key file.
check_service() {
  systemctl reload "$name" || not_working
  say "It is running. Check it with: sudo $name check"
}

say_next_step() {
  if configured; then say "Start it with: sudo systemctl start $name"; else say "Next: sudo $name init"; fi
}
