#!/bin/bash
# Runs inside the guest that run.sh boots, and nowhere else: it installs, and changes /etc. It follows docs/install.md.
# shellcheck disable=SC2317,SC2024 # The steps are called by name, and by root.
set -u
[[ $0 == /root/test/real/systemd/guest.sh && -d /root/last-release ]] || exit 1
cd /root || exit 1
# shellcheck source=test/real/systemd/helpers.sh
. test/real/systemd/helpers.sh

installs_on_a_bare_server() {
  install_program 2>&1 | says "Next: sudo $ea init"
  same "$(stat -c '%U:%G %a' $etc $etc/keys /var/lib/$ea | xargs)" "root:$ea 750 root:$ea 750 $ea:$ea 700"
  same "$(systemctl is-enabled $ea.service $ea-health.timer $ea-backup.timer | xargs)" 'enabled enabled enabled'
  same "$(find $lib ! -type l \( ! -user root -o -perm /022 \))" ''
}

sets_up_with_the_commands() {
  init
  echo mail-password | sudo $ea backend add mail --type email --set smtp_server=localhost --set smtp_port=2587 \
    --set username=daemon --set from=keys@example.org --set to=owner@example.org --set ca_file=/srv/cert.pem \
    --secret password
  echo "$key" | add_key backup --stdin --backends phone,mail
  same "$(stat -c '%U:%G %a' $etc/config.yaml $etc/ntfy.yml $etc/keys/* | sort -u)" "root:$ea 640"
  sudo systemctl start $ea
  listening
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
  local ca=/var/lib/caddy/.local/share/caddy/pki/authorities/local/root.crt
  within 60 curl -sS --cacert $ca https://keys.example.org/
  same "$(base=https://keys.example.org ask backup --cacert $ca | field key_part)" "$key"
  install -m 0644 $ca /srv/caddy.crt
}

checks_its_public_address_from_the_sandbox() {
  sudo $ea check | grep 'public_url has not worked yet'
  sed -i 's|^monitor:|&\n  public_url_ca_file: /srv/caddy.crt|' $etc/config.yaml
  sudo $ea reload
  sudo $ea check >said
  fails grep public_url said
}

applies_an_edit_by_command_with_no_reload() {
  local pid
  pid=$(main_pid)
  echo "$key" | add_key sealed --stdin --seal --backends phone
  releases sealed
  cp backup.json old.json
  echo 'a chosen password, long enough' | sudo $ea passwd backup --stdin
  sed -i 's/"password":"[^"]*"/"password":"a chosen password, long enough"/' backup.json
  same "$(ask old -o /dev/null -w '%{http_code}')" 401
  releases backup
  same "$(main_pid)" "$pid"
  echo "Peak memory: $(($(cat /sys/fs/cgroup/system.slice/$ea.service/memory.peak) >> 20)) MiB" >&3
}

shows_status_and_denies_with_a_typo_in_the_config() {
  echo "$key" | add_key waiting --stdin --backends phone --unlock wait=7d
  same "$(ask waiting | field state)" waiting
  echo 'misspelt: [' >>$etc/config.yaml
  same "$(status_of waiting "key['lock']['state']")" waiting
  sudo $ea deny waiting
  same "$(ask waiting | field state)" denied
  sed -i '$d' $etc/config.yaml
}

freezes_a_key() {
  sudo $ea freeze backup
  same "$(ask backup | field code)" key_disabled
  sudo $ea unfreeze backup
  releases backup
}

keeps_other_users_from_the_socket() {
  same "$(stat -c '%U %a' /run/$ea /run/$ea/.control-*.sock | xargs)" "$ea 755 $ea 600"
  fails_with 'Try sudo' runuser -u nobody -- $ea freeze --all
  releases backup
}

fails_the_reload_of_a_wrong_config_and_keeps_serving() {
  local pid
  pid=$(main_pid)
  echo 'misspelt: 1' >>$etc/config.yaml
  fails systemctl reload $ea
  sed -i '$d' $etc/config.yaml
  chmod 600 $etc/keys/backup.key
  fails systemctl reload $ea
  chmod 640 $etc/keys/backup.key
  systemctl reload $ea
  releases backup
  same "$(main_pid)" "$pid"
}

reloads_a_unit_that_was_given_another_config() {
  cp -p $etc/config.yaml $etc/other.yaml
  edit_unit other ExecStart= "ExecStart=$(command -v $ea) serve --config $etc/other.yaml"
  restart
  sed -i 's/^  backup:/&\n    disabled: true/' $etc/other.yaml
  mv $etc/config.yaml .
  systemctl reload $ea
  mv config.yaml $etc
  same "$(ask backup | field code)" key_disabled
  revert_unit other
  restart
  rm $etc/other.yaml
}

finds_the_state_of_a_config_outside_etc_running_or_stopped() {
  cp -a $etc /srv/config
  edit_unit outside ExecStart= "ExecStart=$(command -v $ea) serve --config /srv/config/config.yaml"
  restart
  sudo $ea audit list --config /srv/config/config.yaml | says released
  systemctl stop $ea
  sudo $ea audit list --config /srv/config/config.yaml | says released
  fails test -e /srv/config/state
  revert_unit outside
  restart
  rm -r /srv/config
}

comes_back_after_sigstop() {
  local pid
  fails journal_has $ea 'Watchdog timeout'
  pid=$(main_pid)
  kill -STOP "$pid"
  fails_with 'does not answer' sudo $ea status
  within 120 replaced "$pid"
  within 120 systemctl is-active $ea
  journal_has $ea 'Watchdog timeout'
  releases backup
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

finishes_a_release_that_outlasts_the_watchdog_when_stopped() {
  $ea backend add slow --type ntfy --set url=http://localhost:2586 --set topic=slow --set token=tk_guest_token
  echo "$key" | add_key slow --stdin --backends slow
  sed -i 's/^notifications:/&\n  timeout: 2m/' $etc/config.yaml
  edit_unit watchdog WatchdogSec=20s
  restart
  touch slow
  releases slow &
  within 120 grep '"topic":"slow"' inbox.log
  rm slow
  systemctl stop $ea
  wait $!
  same "$(systemctl show --value --property=Result $ea)" success
  revert_unit watchdog
  fails systemctl start $ea-health
}

takes_a_secret_from_a_credential() {
  echo tk_guest_token | sudo install -m 0600 /dev/stdin $etc/credentials/ntfy-token
  # shellcheck disable=SC2016
  sed -i '/^slow:/,$s|token: .*|token_file: $CREDENTIALS_DIRECTORY/ntfy-token|' $etc/ntfy.yml
  edit_unit credential "$(systemctl cat $ea | sed -n 's/^#\(\w*Credential=\)/\1/p')"
  restart
  fails runuser -u $ea -- cat $etc/credentials/ntfy-token
  releases slow
  systemctl reload $ea
  releases slow
  sudo $ea validate
}

makes_a_backup_from_the_timer() {
  systemctl start $ea-backup
  within 30 journal_has $ea-backup 'has no backup section'
  timer_backs_up_to /var/backups/$ea
  grep -F credentials/ntfy-token said
  same "$(stat -c '%U %a' /var/backups/$ea/*)" 'root 600'
  same "$(find /var/lib/$ea ! -user $ea)" ''
  systemd-analyze security --threshold=15 $ea-backup | tail -n 1 >&3
}

tells_the_owner_of_a_backup_that_fails() {
  configure_backup /usr/read-only
  fails systemctl start $ea-backup
  within 120 grep -a 'The backup failed' inbox.log
  systemctl reset-failed $ea-backup
  unconfigure_backup
}

# With the file gone, only the daemon has the token.
checks_and_drills_inside_the_daemon_with_its_credentials() {
  mv $etc/credentials/ntfy-token .
  fails sudo $ea validate
  sudo $ea check
  : >inbox.log
  sudo $ea drill slow
  grep -a '"topic":"slow"' inbox.log
}

loses_only_one_backend_with_a_credential() {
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

upgrades_a_running_service() {
  local pid before
  pid=$(main_pid)
  before=$(fingerprint)
  if [[ $way == apt ]]; then
    apt_get install ./next.deb
  else
    sed -i 's/"version": "[^"]*"/"version": "99.0.0"/' package/package.json
    tar -c package | gzip -1 >new.tgz
    sh $lib/tools/install.sh new.tgz
  fi 2>&1 | says 'It is running'
  same "$($ea --version)" 99.0.0
  replaced "$pid"
  same "$(fingerprint)" "$before"
  releases slow
}

restarts_for_a_new_node_unless_the_config_is_wrong() {
  only_with apt
  local pid
  pid=$(main_pid)
  echo 'misspelt: 1' >>$etc/config.yaml
  upgrade_node 2>&1 | says 'NOT restarted'
  sed -i '$d' $etc/config.yaml
  same "$(main_pid)" "$pid"
  upgrade_node 2>&1 | says 'It is running'
  replaced "$pid"
  releases backup
}

runs_on_a_host_without_systemd_notify() {
  only_with install.sh
  mv /usr/bin/systemd-notify .
  install_program 2>&1 | says 'It is running'
  releases backup
  mv systemd-notify /usr/bin
  same "$(systemctl show --value --property=Type $ea)" exec
}

changes_nothing_for_a_bad_source() {
  only_with install.sh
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
  sudo $ea audit list --json >record
  remove_program
  fails listening
  same "$(find /usr /etc/systemd/system -name "$ea*")" $unit.d
  same "$(fingerprint)" "$before"
}

takes_them_up_again() {
  install_program 2>&1 | says 'It is running'
  same "$(systemctl is-enabled $ea.service $ea-health.timer $ea-backup.timer | xargs)" 'enabled enabled enabled'
  releases sealed
  record_begins_with record
  remove_program
}

upgrades_from_install_sh_of_the_last_release() {
  local before request
  rm -r $etc $unit.d /var/lib/$ea
  sh last-release/tools/install.sh
  init
  echo "$key" | add_key sealed --stdin --seal --backends phone
  echo "$key" | add_key waiting --stdin --backends phone --unlock wait=7d
  systemctl start $ea
  systemctl disable --now $ea-health.timer
  within 120 listening
  releases sealed
  same "$(ask waiting | field state)" waiting
  request=$(status_of waiting "key['lock']['state'], key['lock']['request']")
  sudo $ea audit list --json >record
  before=$(fingerprint)
  same "$($ea --version)" 1.0.0

  install_program 2>&1 | says 'It is running'
  same "$(readlink -f /usr/local/bin/$ea)" $lib/dist/tools/main.js
  same "$(find /usr/lib /usr/local/lib -maxdepth 1 -name "$ea*")" $lib
  same "$(systemctl show --value --property=Type $ea)" notify
  same "$(systemctl is-enabled $ea.service $ea-health.timer | xargs)" 'enabled disabled'
  same "$(fingerprint)" "$before"
  same "$(status_of waiting "key['lock']['state'], key['lock']['request']")" "$request"
  releases sealed
  record_begins_with record
  sudo $ea check
  remove_program
  same "$(find /usr /etc/systemd/system -name "$ea*")" ''
}

upgrades_from_release_1_1_and_gets_the_backup_timer() {
  local before request
  rm -r $etc /var/lib/$ea
  if [[ $way == apt ]]; then apt_get install ./release-1.1.deb; else sh release-1.1/tools/install.sh; fi
  same "$($ea --version)" 1.1.0
  init
  echo "$key" | add_key backup --stdin --backends phone
  echo "$key" | add_key frozen --stdin --backends phone
  echo "$key" | add_key waiting --stdin --backends phone --unlock wait=7d
  systemctl start $ea
  releases backup
  sudo $ea freeze frozen
  same "$(ask waiting | field state)" waiting
  request=$(status_of waiting "key['lock']['state'], key['lock']['request']['id']")
  sudo $ea audit list --json >record
  before=$(fingerprint)

  install_program 2>&1 | says 'It is running'
  same "$(fingerprint)" "$before"
  same "$(ask frozen | field code)" key_disabled
  same "$(status_of waiting "key['lock']['state'], key['lock']['request']['id']")" "$request"
  releases backup
  record_begins_with record
  systemctl is-enabled $ea-backup.timer
  timer_backs_up_to /srv/after-upgrade
  sudo $ea check
  remove_program
  same "$(find /usr /etc/systemd/system -name "$ea*")" ''
}

leaves_a_python_server_alone_until_its_config_is_valid() {
  rm -r $etc /var/lib/$ea
  python_server
  fails_with 'cannot use' install_program
  if [[ $way == apt ]]; then remove_program; else fails sh package/tools/install.sh --uninstall; fi
  same "$(ps -o comm= "$(main_pid)") $(stat -c %U $etc/config.json)" "python3 $ea"
  systemctl is-enabled $ea
}

adopts_a_python_server() {
  echo '  topic: old' >>$etc/ntfy.yml
  install_program 2>&1 | says 'It is running'
  same "$(systemctl is-enabled $ea.service $ea-health.timer $ea-backup.timer | xargs)" 'enabled enabled enabled'
  grep python3 $unit.before
  same "$(stat -c '%U:%G %a' $etc/config.json $etc/backup-key.txt | sort -u)" "root:$ea 640"
  same "$(curl -sS -u 'emergency_backup:correct horse' $base/emergency-key-backup | field key_part)" "$key"
  grep Listening /var/log/$ea.log
}

start_providers
run_steps
