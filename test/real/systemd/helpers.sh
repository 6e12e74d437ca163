# shellcheck shell=bash disable=SC2034,SC2024
# What the steps in guest.sh are written with.
ea=emergency-access
etc=/etc/$ea
if [[ -f /root/package.deb ]]; then way=apt lib=/usr/lib/$ea; else way=install.sh lib=/usr/local/lib/$ea; fi
unit=/etc/systemd/system/$ea.service
base=http://127.0.0.1:1127
key=the-key-that-must-not-leak

same() { [[ $1 == "$2" ]]; }
fails() { ! "$@"; }
says() { cat >said && cat said && grep -F "$1" said; }
# Usage: fails_with TEXT COMMAND...
fails_with() { ! "${@:2}" >failure 2>&1 && cat failure && grep -F "$1" failure; }
SKIPPED=77
only_with() { [[ $way == "$1" ]] || exit $SKIPPED; }
within() {
  local end=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < end)) || return 1
    sleep 1
  done
}

# The first text of that name in the JSON on stdin. Under emulation, Python would take a second for each.
field() { [[ $(cat) =~ \"$1\":\"([^\"]*) ]] && echo "${BASH_REMATCH[1]}"; }
main_pid() { systemctl show --value --property=MainPID $ea; }
replaced() { [[ $(main_pid) != @(0|"$1") ]]; }
listening() { curl -s $base >/dev/null; }
restart() { systemctl restart $ea && listening; }
journal_has() { journalctl --unit="$1" --output=cat | grep -F "$2"; }
fingerprint() { find $etc -type f -printf '%p %u %g %m ' -exec sha256sum {} \; | sort; }

apt_get() { DEBIAN_FRONTEND=noninteractive sudo apt-get -y "$@"; }
install_program() { if [[ $way == apt ]]; then apt_get install ./package.deb; else sudo sh package/tools/install.sh; fi; }
remove_program() { if [[ $way == apt ]]; then apt_get purge $ea; else sudo sh $lib/tools/install.sh --uninstall; fi; }
upgrade_node() { dpkg-trigger --by-package=nodejs --no-await /usr/bin/node && dpkg --triggers-only --pending; }
# Usage: edit_unit NAME LINE...
edit_unit() {
  mkdir -p $unit.d
  printf '%s\n' '[Service]' "${@:2}" >"$unit.d/$1.conf"
  systemctl daemon-reload
}
revert_unit() { rm "$unit.d/$1.conf" && systemctl daemon-reload; }

init() {
  echo tk_guest_token | sudo $ea init --public-url https://keys.example.org --name phone --type ntfy \
    --set url=http://localhost:2586 --set topic=phone --secret token
}
# Usage: status_of ID PYTHON_EXPRESSION, in which `key` is that key's status.
status_of() {
  sudo $ea status --json |
    python3 -c "import json, sys; [key] = [k for k in json.load(sys.stdin)['keys'] if k['id'] == '$1']; print($2)"
}
record_begins_with() {
  grep '"event":"released"' "$1"
  sudo $ea audit list --json >record.now
  cmp --bytes="$(stat -c %s "$1")" "$1" record.now
  sudo $ea audit verify
}
add_key() { sudo $ea key add "$@" --json >"$1.json"; }
# Usage: ask ID [CURL OPTION...]
ask() {
  curl -sS -u "$(field username <"$1.json"):$(field password <"$1.json")" "${@:2}" "$base$(field route <"$1.json")"
}
releases() { same "$(ask "$1" | field key_part)" $key; }

# An age key that exists only for these tests.
recipient=age1wc6zs64up3lf03axkaq7y4wwx49prv5acav56mcrq47kgfvpysrq2sr0n7
identity=AGE-SECRET-KEY-1RSSEPEFCS8GC8V2MPNPS4M695R9E6YYDSA5WFVS9R42AQJG2ERYQ9PLQHG
# Usage: configure_backup FOLDER
configure_backup() {
  printf 'backup:\n  to: [%s]\n  directory: %s\n' $recipient "$1" >>$etc/config.yaml
  sudo $ea reload
}
unconfigure_backup() { sed -i '/^backup:$/,$d' $etc/config.yaml && sudo $ea reload; }
backup_made_in() { compgen -G "$1/$ea-*.tar.gz.age" && same "$(systemctl is-active $ea-backup)" inactive; }
# Usage: timer_backs_up_to FOLDER. Makes the running timer elapse now, and verifies the archive.
timer_backs_up_to() {
  local dropin=/etc/systemd/system/$ea-backup.timer.d
  systemctl is-active $ea-backup.timer
  configure_backup "$1"
  mkdir -p $dropin
  printf '[Timer]\nOnActiveSec=1s\nAccuracySec=1s\nRandomizedDelaySec=0\n' >$dropin/now.conf
  systemctl daemon-reload
  systemctl restart $ea-backup.timer
  within 300 backup_made_in "$1"
  rm -r $dropin
  systemctl daemon-reload
  echo $identity >identity
  sudo $ea restore "$1"/$ea-*.tar.gz.age --identity identity --dry-run | says "/var/lib/$ea/state.db"
  unconfigure_backup
}

start_providers() {
  systemctl stop caddy fail2ban
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=localhost \
    -addext subjectAltName=DNS:localhost -keyout /srv/key.pem -out /srv/cert.pem 2>/dev/null
  node test/real/systemd/inbox.mjs >>inbox.log &
  python3 test/real/support/smtp.py / /srv 2587 daemon mail-password 2>smtp.log &
  for port in 2586 2587; do within 120 bash -c ": </dev/tcp/127.0.0.1/$port" 2>/dev/null; done
}

# The files and the unit of a Python server, with one mistake: its backend has no topic.
python_server() {
  local hash=00112233445566778899aabbccddeeff:5788797bd00217541915bc05dec5f00379ee7a1156b24ba01dc36886c9fc9ea7
  mkdir $etc
  echo $key >$etc/backup-key.txt
  printf 'old:\n  backend: ntfy\n  url: http://localhost:2586\n  token: tk_guest_token\n' >$etc/ntfy.yml
  cat >$etc/config.json <<END
{"files": {"log_file": "/var/log/$ea.log"},
 "keys": {"backup": {"route": "/emergency-key-backup", "file": "$etc/backup-key.txt",
   "username": "emergency_backup", "password_hash": "$hash", "backends": ["old"]}},
 "notifications": {"config_path": "$etc/ntfy.yml"}}
END
  touch /var/log/$ea.log
  chown -R $ea: $etc /var/log/$ea.log
  chmod 600 $etc/*
  printf '[Service]\nUser=%s\nExecStart=python3 -m http.server -b 127.0.0.1 -d /var/empty 1127\n' $ea >$unit
  printf '[Install]\nWantedBy=multi-user.target\n' >>$unit
  systemctl daemon-reload
  systemctl enable --now $ea
  within 120 listening
}

# Runs each function of guest.sh in its order. The first command that fails ends that step.
run_steps() {
  local passed=0 failed=0 step started steps result
  echo "$(systemctl --version | head -n 1), Node $(node --version), installed with $way"
  mapfile -t steps < <(sed -n 's/^\(\w*\)() {$/\1/p' "$0")
  for step in "${steps[@]}"; do
    started=$SECONDS
    (
      set -ex -o pipefail
      "$step"
    ) 3>&1 >step.log 2>&1 </dev/null
    result=$? # In a condition, the subshell would ignore set -e.
    ((result != SKIPPED)) || continue
    if ((result == 0)); then
      passed=$((passed + 1))
      echo "ok      ${step//_/ } ($((SECONDS - started)) s)"
    else
      failed=$((failed + 1))
      echo "FAILED  ${step//_/ }"
      { tail -n 30 step.log && journalctl --unit="$ea*" --lines=10 --output=cat; } | cut -c1-300 | sed 's/^/        /'
      # Without a running daemon, the rest would only wait.
      ((passed > 1)) || break
    fi
  done
  echo "$passed passed, $failed failed"
  sleep 1 # For the serial line to empty.
}
