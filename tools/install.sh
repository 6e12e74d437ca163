#!/bin/sh
# Installs, upgrades or removes emergency-access as a systemd service. See docs/install.md.
set -eu
umask 022
# The service's own PATH, so that the Node that is checked here is the one that it will run.
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
unset EMERGENCY_CONFIG
export npm_config_update_notifier=false

here=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=packaging/common.sh
. "$here/packaging/common.sh"
program=$local_program
link=$local_link

usage() {
  cat <<END
Usage: sudo sh install.sh [SOURCE]      install, or upgrade
       sudo sh install.sh --uninstall   remove the program and its units; keep config, keys and state

SOURCE is a tarball from \`npm pack\`, an unpacked one, or a checkout. Default: the one that holds this script.
An unpacked one with its node_modules needs neither npm nor a network.
END
}

check_host() {
  [ ! -d "/usr/lib/$name" ] || fail "the Debian package is installed. Upgrade that, or first: apt-get remove $name"
  have systemctl || fail 'this host has no systemd. Run "emergency-access serve" under its own service manager.'
  have node || fail 'there is no node in /usr/local/bin or /usr/bin. Install Node 20.19 or later: see docs/install.md.'
  node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 1000 + b < 20019 ? 1 : 0)' ||
    fail "$(command -v node) is $(node --version). Install Node 20.19 or later: see docs/install.md."
  case $(readlink -f "$(command -v node)") in
    /home/* | /root/*) fail 'node is in a home folder, which the service cannot see. Install it in /usr/local.' ;;
  esac
  have curl || say 'The health timer needs curl. Install it with: apt-get install curl'
}

# Leaves the whole program, ready to run, in $work/package. The source is only read.
prepare() {
  source=$1
  mkdir "$work/package"
  if [ -d "$source/src" ]; then
    have npm || fail 'building a checkout needs npm. Install it.'
    say 'Building'
    mkdir "$work/checkout"
    tar -C "$source" -c --exclude=./node_modules --exclude=./.git --exclude=./.cache --exclude='./*.tgz' \
      --exclude='./*.deb' . |
      tar -C "$work/checkout" -x --no-same-owner
    (cd "$work/checkout" && npm pack --loglevel=error >/dev/null) || fail "$source could not be built."
    set -- "$work"/checkout/*.tgz
    source=$1
  fi
  if [ -d "$source" ]; then
    [ -f "$source/dist/tools/main.js" ] || fail "$source holds neither a package of $name nor a checkout."
    cp -RP "$source/." "$work/package"
  else
    tar -C "$work/package" -xz --strip-components=1 --no-same-owner <"$source" || fail "$source is not a tarball."
  fi
  [ -f "$work/package/systemd/$name.service" ] || fail "$source is not a package of $name."
  if [ ! -d "$work/package/node_modules" ]; then
    have npm || fail 'fetching the dependencies needs npm. Install it.'
    say 'Fetching the dependencies'
    fetch_dependencies "$work/package" || fail 'the dependencies could not be fetched. Nothing was changed.'
  fi
  chmod -R u=rwX,go=rX "$work/package"
  chmod 755 "$work/package/dist/tools/main.js"
  check_program "$work/package"
}

put_in_place() {
  if [ -f "$units/$name.service" ] && ! grep -q "^ExecStart=$link " "$units/$name.service"; then
    keep_unit "$name.service"
  fi
  [ ! -d "$program" ] || mv "$program" "$work/previous"
  mv "$work/package" "$program"
  ln -sfn "$program/dist/tools/main.js" "$link"
  install -m 0644 "$program"/systemd/* "$units"
  if ! have systemd-notify; then
    say 'This host has no systemd-notify, so a daemon that hangs will not be restarted.'
    sed -i 's/^Type=notify$/Type=exec/; /^WatchdogSec=/d' "$units/$name.service"
  fi
  if booted; then systemctl daemon-reload; fi
}

# Without systemd-notify, `systemctl restart` returns before the daemon is ready.
await_daemon() {
  for _ in $(seq 120); do
    [ ! -L "/run/$name/loaded-config" ] || return 0
    systemctl is-active --quiet "$name" || return 1
    sleep 1
  done
}

install_from() {
  [ -e "$1" ] || fail "$1 does not exist."
  check_host
  mkdir -p /usr/local/lib /usr/local/bin
  work=$(mktemp -d "$program.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' HUP INT TERM
  prepare "$1"
  if configured; then
    node "$work/package/dist/tools/main.js" validate >&2 ||
      fail 'the new version cannot use this config. Nothing was changed. Correct the above, and run this again.'
  fi

  first=true
  [ ! -d "$program" ] || first=false
  # Releases before 1.2 had no backup timer. It does nothing until the config has a backup section.
  new_timer=true
  [ ! -f "$units/$name-backup.timer" ] || new_timer=false
  make_user_and_folders
  if $first && configured; then adopt; fi
  put_in_place
  if $first; then systemctl enable --quiet --force "$name.service" "$name-health.timer"; fi
  if $first && booted; then systemctl start "$name-health.timer"; fi
  if $new_timer; then systemctl enable --quiet "$name-backup.timer"; fi
  if $new_timer && booted; then systemctl start "$name-backup.timer"; fi
  say "Installed $name $("$link" --version)."

  if running || { booted && $first && configured; }; then
    { systemctl restart "$name" && await_daemon; } || not_working
    check_service
  else
    say_next_step
  fi
}

uninstall() {
  # Without this check, the Python server's unit of the same name would go.
  [ -d "$program" ] || fail "$name is not installed in $program."
  for unit in "$name-backup.timer" "$name-backup.service" "$name-health.timer" "$name-health.service" "$name.service"; do
    [ -f "$units/$unit" ] || continue
    if booted; then systemctl stop "$unit"; fi
    systemctl disable --quiet "$unit"
    rm "$units/$unit"
  done
  if booted; then systemctl daemon-reload; fi
  rm -rf "$link" "$program"
  say "Removed $name. Kept: the config and keys in $config, the state in $state, and the user $name."
}

case $#:${1:-} in
  1:-h | 1:--help) usage && exit ;;
  0: | 1:--uninstall | 1:[!-]*) ;;
  *) usage >&2 && exit 2 ;;
esac
[ "$(id -u)" = 0 ] || fail 'this needs root. Run it with sudo.'
if [ "${1:-}" = --uninstall ]; then uninstall; else install_from "${1:-$here}"; fi
