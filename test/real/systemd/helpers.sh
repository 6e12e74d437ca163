# shellcheck shell=bash disable=SC2034
# What the steps in guest.sh are written with.
ea=emergency-access
etc=/etc/$ea
lib=/usr/local/lib/$ea
unit=/etc/systemd/system/$ea.service
base=http://127.0.0.1:1127
key=the-key-that-must-not-leak

same() { [[ $1 == "$2" ]]; }
fails() { ! "$@"; }
within() {
  local end=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < end)) || return 1
    sleep 1
  done
}

field() { python3 -c 'import json, sys; print(json.load(sys.stdin)[sys.argv[1]])' "$1"; }
main_pid() { systemctl show --value --property=MainPID $ea; }
replaced() { [[ $(main_pid) != @(0|"$1") ]]; }
listening() { curl -s $base >/dev/null; }
restart() { systemctl restart $ea && within 120 listening; }
journal_has() { journalctl --unit="$1" --output=cat | grep -F "$2"; }
fingerprint() { find $etc -type f -printf '%p %u %g %m ' -exec sha256sum {} \; | sort; }

add_key() { $ea key add "$@" --json >"$1.json"; }
# Usage: ask ID [CURL OPTION...]
ask() {
  curl -sS -u "$(field username <"$1.json"):$(field password <"$1.json")" "${@:2}" "$base$(field route <"$1.json")"
}
releases() { same "$(ask "$1" | field key_part)" $key; }

start_providers() {
  systemctl stop caddy fail2ban
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=localhost \
    -addext subjectAltName=DNS:localhost -keyout /srv/key.pem -out /srv/cert.pem 2>/dev/null
  node test/real/systemd/inbox.mjs >inbox.log &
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
  systemctl daemon-reload
  restart
}

# Runs each function of guest.sh in its order. The first command that fails ends that step.
run_steps() {
  local passed=0 failed=0 step started steps
  echo "$(systemctl --version | head -n 1), Node $(node --version)"
  mapfile -t steps < <(sed -n 's/^\(\w*\)() {$/\1/p' "$0")
  for step in "${steps[@]}"; do
    started=$SECONDS
    (
      set -ex -o pipefail
      "$step"
    ) 3>&1 >step.log 2>&1 </dev/null
    # shellcheck disable=SC2181 # In a condition, the subshell would ignore set -e.
    if (($? == 0)); then
      passed=$((passed + 1))
      echo "ok      ${step//_/ } ($((SECONDS - started)) s)"
    else
      failed=$((failed + 1))
      echo "FAILED  ${step//_/ }"
      { tail -n 30 step.log && journalctl --unit="$ea*" --lines=15 --output=cat; } | cut -c1-600 | sed 's/^/        /'
      # Without a running daemon, the rest would only wait.
      ((passed > 1)) || break
    fi
  done
  echo "$passed passed, $failed failed"
  sleep 1 # For the serial line to empty.
}
