#!/bin/sh
# Usage: run.sh [bookworm | trixie]
#
# Installs this checkout in a chroot. Then boots Debian in qemu, without a network, where guest.sh installs the result
# and works it under real systemd. The host is left as it is. Needs root, debootstrap, qemu-system-x86 and e2fsprogs.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
cd "$here/../../.."
[ "$(id -u)" = 0 ] || { echo 'run.sh: this needs root.' >&2 && exit 1; }
for tool in debootstrap qemu-system-x86_64 mke2fs; do
  command -v "$tool" >/dev/null && continue
  echo "run.sh: $tool is missing. Run: apt-get install debootstrap qemu-system-x86 e2fsprogs" >&2
  exit 1
done

root=$(sh "$here/root.sh" "${1:-bookworm}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
builder=$work/builder
guest=$work/guest
for copy in "$builder" "$guest"; do
  cp -a "$root" "$copy"
  [ -e "$copy/usr/bin/node" ] || cp "$(command -v node)" "$copy/usr/local/bin/node"
done

echo 'Installing from the checkout, in a chroot'
mkdir "$builder/checkout"
git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$builder/checkout"
# The host's npm, and its way to the registry.
cp -a "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$builder/usr/local/lib/npm"
ln -s ../lib/npm/bin/npm-cli.js "$builder/usr/local/bin/npm"
cp -L --parents --remove-destination /etc/resolv.conf /etc/hosts /etc/ssl/certs/ca-certificates.crt "$builder"
npm_config_registry=$(npm config get registry) npm_config_cafile=/etc/ssl/certs/ca-certificates.crt \
  unshare --fork --pid --mount-proc --root="$builder" sh /checkout/tools/install.sh

cp -a "$builder/usr/local/lib/emergency-access" "$guest/root/package"
cp -r test "$guest/root/test"
echo vault >"$guest/etc/hostname"
echo '127.0.0.1 localhost vault' >"$guest/etc/hosts"
cat >"$guest/etc/systemd/system/guest.service" <<END
[Unit]
After=multi-user.target
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
ExecStart=/bin/bash /root/test/real/systemd/guest.sh
Environment=HOME=/root NO_COLOR=1
StandardOutput=file:/dev/ttyS1
StandardError=inherit
END
mke2fs -q -t ext4 -d "$guest" "$work/disk" 3G >/dev/null

echo 'Booting'
timeout --foreground 3000 qemu-system-x86_64 -accel tcg -cpu Nehalem -m 2048 \
  -nic none -display none -monitor none -no-reboot \
  -kernel "$root"/boot/vmlinuz-* -initrd "$root"/boot/initrd.img-* -drive "file=$work/disk,format=raw,if=virtio" \
  -append 'root=/dev/vda rw console=ttyS0 panic=-1 mitigations=off systemd.wants=guest.service' \
  -serial "file:$work/console" -serial stdio </dev/null | tee "$work/output"
[ -s "$work/output" ] || tail -n 50 "$work/console"
grep -q '^[0-9]* passed, 0 failed' "$work/output"
