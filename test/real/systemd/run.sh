#!/bin/sh
# Usage: run.sh [trixie | bookworm]
#
# Boots Debian in qemu, without a network, where guest.sh installs this checkout and works it under real systemd:
# Debian 13 (trixie) from the package, and Debian 12 (bookworm) with install.sh. The host is left as it is.
# Needs root, debootstrap, qemu-system-x86 and e2fsprogs.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
cd "$here/../../.."
[ "$(id -u)" = 0 ] || { echo 'run.sh: this needs root.' >&2 && exit 1; }
for tool in debootstrap qemu-system-x86_64 mke2fs; do
  command -v "$tool" >/dev/null && continue
  echo "run.sh: $tool is missing. Run: apt-get install debootstrap qemu-system-x86 e2fsprogs" >&2
  exit 1
done

suite=${1:-trixie}
# Versions 1.0.0 and 1.1.0, to upgrade from.
last_release=5b65a40
release_1_1=0fccb0f
root=$(sh "$here/root.sh" "$suite")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
builder=$work/builder
guest=$work/guest
for copy in "$builder" "$guest"; do
  cp -a "$root" "$copy"
  [ -e "$copy/usr/bin/node" ] || cp "$(command -v node)" "$copy/usr/local/bin/node"
done

# The host's npm, and its way to the registry.
cp -a "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$builder/usr/local/lib/npm"
ln -s ../lib/npm/bin/npm-cli.js "$builder/usr/local/bin/npm"
cp -L --parents --remove-destination /etc/resolv.conf /etc/hosts /etc/ssl/certs/ca-certificates.crt "$builder"

# Usage: build FOLDER <TAR. Installs those sources in a chroot, and gives the guest the result as /root/FOLDER.
build() {
  mkdir "$builder/$1"
  tar -x -C "$builder/$1"
  npm_config_registry=$(npm config get registry) npm_config_cafile=/etc/ssl/certs/ca-certificates.crt \
    unshare --fork --pid --mount-proc --root="$builder" sh "/$1/tools/install.sh"
  cp -a "$builder/usr/local/lib/emergency-access" "$guest/root/$1"
}

echo 'Building the earlier releases, and this checkout'
git archive "$last_release" | build last-release
if [ "$suite" = bookworm ]; then
  git archive "$release_1_1" | build release-1.1
  git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | build package
else
  mkdir "$work/release-1.1"
  git archive "$release_1_1" | tar -x -C "$work/release-1.1"
  mv "$(sh "$work/release-1.1/packaging/deb.sh" "$work")" "$guest/root/release-1.1.deb"
  mv "$(sh packaging/deb.sh "$work")" "$guest/root/package.deb"
  dpkg-deb --raw-extract "$guest/root/package.deb" "$work/next"
  sed -i 's/^Version: .*/Version: 99.0.0/' "$work/next/DEBIAN/control"
  sed -i 's/"version": "[^"]*"/"version": "99.0.0"/' "$work/next/usr/lib/emergency-access/package.json"
  dpkg-deb -Znone --build "$work/next" "$guest/root/next.deb" >/dev/null
fi

cp -r test "$guest/root/test"
echo vault >"$guest/etc/hostname"
echo '127.0.0.1 localhost vault keys.example.org' >"$guest/etc/hosts"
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
timeout --foreground 5400 qemu-system-x86_64 -accel tcg -cpu Nehalem -m 2048 \
  -nic none -display none -monitor none -no-reboot \
  -kernel "$root"/boot/vmlinuz-* -initrd "$root"/boot/initrd.img-* -drive "file=$work/disk,format=raw,if=virtio" \
  -append 'root=/dev/vda rw console=ttyS0 panic=-1 mitigations=off systemd.wants=guest.service' \
  -serial "file:$work/console" -serial stdio </dev/null | tee "$work/output"
[ -s "$work/output" ] || tail -n 50 "$work/console"
grep -q '^[0-9]* passed, 0 failed' "$work/output"
