#!/bin/bash
# Runs inside the guest that run.sh boots, and nowhere else: it installs, and changes /etc. It follows docs/install.md.
# shellcheck disable=SC2317 # The steps are called by name.
set -u
[[ $0 == /root/test/real/systemd/guest.sh && -d /root/package ]] || exit 1
cd /root || exit 1
# shellcheck source=test/real/systemd/helpers.sh
. test/real/systemd/helpers.sh

installs_on_a_bare_server() {
  sudo sh package/tools/install.sh
  same "$(stat -c '%U:%G %a' $etc $etc/keys /var/lib/$ea | xargs)" "root:$ea 750 root:$ea 750 $ea:$ea 700"
  systemctl is-enabled $ea.service $ea-health.timer
  same "$(find $lib ! -type l \( ! -user root -o -perm /022 \))" ''
}

sets_up_with_the_commands() {
  echo tk_guest_token | sudo $ea init --public-url https://keys.example.org --name phone --type ntfy \
    --set url=http://localhost:2586 --set topic=phone --secret token
  echo mail-password | sudo $ea backend add mail --type email --set smtp_server=localhost --set smtp_port=2587 \
    --set username=daemon --set from=keys@example.org --set to=owner@example.org --set ca_file=/srv/cert.pem \
    --secret password
  echo "$key" | add_key backup --stdin --backends phone,mail
  same "$(stat -c '%U:%G %a' $etc/config.yaml $etc/ntfy.yml $etc/keys/* | sort -u)" "root:$ea 640"
  sudo systemctl start $ea
  within 120 listening
}

releases_with_http_and_smtp_alerts() {
  local id
  id=$(ask backup | tee answer | field release_id)
  same "$(field key_part <answer)" "$key"
  grep "$id" inbox.log
  grep -r "${id:0:8}" /srv/mail/new
}

passes_key_test_and_check_under_sudo() {
  field password <backup.json | sudo $ea key test backup
  sudo $ea check
  same "$(find /var/lib/$ea ! -user $ea)" ''
}

is_confined() {
  local pid
  pid=$(main_pid)
  same "$(stat -c %U "/proc/$pid/")" $ea
  grep -P '^CapBnd:\t0+$' "/proc/$pid/status"
  grep -P '^NoNewPrivs:\t1' "/proc/$pid/status"
  grep -P '^Seccomp:\t2' "/proc/$pid/status"
  grep -E '^Max core file size +0 +0' "/proc/$pid/limits"
  same "$(cat /sys/fs/cgroup/system.slice/$ea.service/memory.swap.max)" 0
  same "$(findmnt --task "$pid" --noheadings --output VFS-OPTIONS --target $etc | cut -c1-2)" ro
  systemd-analyze security --threshold=15 $ea | tail -n 1 >&3
}

checks_health_from_the_timer_unit() {
  systemctl is-active $ea-health.timer
  systemctl start $ea-health
  within 30 journal_has $ea-health '"emergency_system_ready":true'
  journalctl --unit=$ea-health --output=cat | grep -o '"host".*' >&3
}

releases_through_debians_caddy() {
  sed '0,/^{$/s//{\nlocal_certs\nskip_install_trust/' $lib/Caddyfile.example >/etc/caddy/Caddyfile
  systemctl restart caddy
  local tls=(--resolve keys.example.org:443:127.0.0.1)
  tls+=(--cacert /var/lib/caddy/.local/share/caddy/pki/authorities/local/root.crt)
  within 60 curl -sS "${tls[@]}" https://keys.example.org/
  same "$(base=https://keys.example.org ask backup "${tls[@]}" | field key_part)" "$key"
}

reloads_and_opens_a_sealed_key() {
  local pid
  pid=$(main_pid)
  echo "$key" | add_key sealed --stdin --seal --backends phone
  systemctl reload $ea
  same "$(ask sealed | field key_part)" "$key"
  same "$(main_pid)" "$pid"
  echo "Peak memory: $(($(cat /sys/fs/cgroup/system.slice/$ea.service/memory.peak) >> 20)) MiB" >&3
}

fails_the_reload_of_a_wrong_config_and_keeps_serving() {
  local pid
  pid=$(main_pid)
  echo 'misspelt: 1' >>$etc/config.yaml
  fails systemctl reload $ea
  sed -i '$d' $etc/config.yaml
  releases backup
  same "$(main_pid)" "$pid"
}

restarts_after_each_kill() {
  local pid
  for _ in 1 2 3 4 5 6; do
    pid=$(main_pid)
    kill -KILL "$pid"
    within 60 replaced "$pid"
  done
  within 120 listening
  releases backup
}

finishes_a_release_when_stopped() {
  $ea backend add slow --type ntfy --set url=http://localhost:2586 --set topic=slow --set token=tk_guest_token
  echo "$key" | add_key slow --stdin --backends slow
  systemctl reload $ea
  releases slow &
  within 120 grep '"topic":"slow"' inbox.log
  systemctl stop $ea
  wait $!
  same "$(systemctl show --value --property=Result $ea)" success
  fails systemctl start $ea-health
}

takes_a_secret_from_a_credential() {
  echo tk_guest_token | sudo install -m 0600 /dev/stdin $etc/credentials/ntfy-token
  # shellcheck disable=SC2016
  sed -i '/^slow:/,$s|token: .*|token_file: $CREDENTIALS_DIRECTORY/ntfy-token|' $etc/ntfy.yml
  mkdir /etc/systemd/system/$ea.service.d
  { echo '[Service]' && sed -n 's/^#\(\w*Credential=\)/\1/p' $unit; } >$unit.d/override.conf
  systemctl daemon-reload
  restart
  fails runuser -u $ea -- cat $etc/credentials/ntfy-token
  releases slow
  systemctl reload $ea
  releases slow
  sudo $ea validate
}

loses_only_one_backend_with_a_credential() {
  mv $etc/credentials/ntfy-token .
  restart
  mv ntfy-token $etc/credentials
  same "$(ask slow | field code)" notification_failed
  releases backup
}

bans_a_guesser_with_fail2ban() {
  cp $lib/config/fail2ban/filter.conf /etc/fail2ban/filter.d/$ea.conf
  cp $lib/config/fail2ban/jail.conf /etc/fail2ban/jail.d/$ea.conf
  printf '[sshd]\nbackend = systemd\n' >/etc/fail2ban/jail.d/sshd.local
  systemctl restart fail2ban
  within 120 fail2ban-client status $ea
  for n in $(seq 22); do
    curl -s -u "guess$n:wrong" -H 'X-Forwarded-For: 192.0.2.50' "$base$(field route <backup.json)"
  done
  within 60 sh -c 'nft list ruleset | grep 192.0.2.50'
  same "$(fail2ban-client get $ea banip)" 192.0.2.50
  systemctl stop fail2ban
}

upgrades_from_a_tarball() {
  local pid before
  pid=$(main_pid)
  before=$(fingerprint)
  sed -i 's/"version": "[^"]*"/"version": "99.0.0"/' package/package.json
  tar -c package | gzip -1 >new.tgz
  sh $lib/tools/install.sh new.tgz
  same "$($ea --version)" 99.0.0
  replaced "$pid"
  same "$(fingerprint)" "$before"
  releases slow
}

changes_nothing_for_a_bad_source() {
  local pid
  pid=$(main_pid)
  head -c 100000 new.tgz >cut.tgz
  for source in cut.tgz /srv missing; do fails sh $lib/tools/install.sh $source; done
  same "$(main_pid) $(echo $lib*)" "$pid $lib"
  $ea validate
}

keeps_secrets_out_of_the_journal() {
  journalctl --output=cat >journal
  grep Listening journal
  fails grep -F -e "$key" -e "$(field password <backup.json)" -e tk_guest_token -e mail-password \
    -e "$(sed -n 's/^user = ".*:\(.*\)"/\1/p' $etc/health.curl)" journal
}

uninstalls_and_keeps_keys_and_state() {
  local before
  before=$(fingerprint)
  sh $lib/tools/install.sh --uninstall
  fails listening
  same "$(find /usr/local /etc/systemd/system -name "$ea*")" $unit.d
  same "$(fingerprint)" "$before"
  node package/dist/tools/main.js audit list --json | grep -c '"event":"released"'
}

leaves_a_python_server_alone_until_its_config_is_valid() {
  rm -r $etc $unit.d /var/lib/$ea
  python_server
  fails sh package/tools/install.sh
  fails sh package/tools/install.sh --uninstall
  same "$(ps -o comm= "$(main_pid)") $(stat -c %U $etc/config.json)" "python3 $ea"
}

adopts_a_python_server() {
  echo '  topic: old' >>$etc/ntfy.yml
  sh package/tools/install.sh
  grep python3 $unit.before
  same "$(stat -c '%U:%G %a' $etc/config.json $etc/backup-key.txt | sort -u)" "root:$ea 640"
  same "$(curl -sS -u 'emergency_backup:correct horse' $base/emergency-key-backup | field key_part)" "$key"
  grep Listening /var/log/$ea.log
}

start_providers
run_steps
