#!/bin/sh
# Usage: root.sh SUITE
#
# Makes the files of a small Debian server, with a kernel, and prints their folder. That takes minutes, so the folder
# is kept in the user's cache and used again. Needs root and debootstrap.
set -eu
suite=$1
packages=systemd-sysv,dbus,udev,linux-image-cloud-amd64,ca-certificates,curl,sudo,procps,libstdc++6
packages=$packages,caddy,fail2ban,python3-systemd,nftables,python3-aiosmtpd
# Debian 12 has no Node that is new enough. That guest gets the host's.
[ "$suite" = bookworm ] || packages=$packages,nodejs
root="${XDG_CACHE_HOME:-$HOME/.cache}/emergency-access/$suite-$(echo "$packages" | cksum | cut -d' ' -f1)"

if [ ! -d "$root" ]; then
  # shellcheck disable=SC1091
  codename=$(. /etc/os-release && echo "$VERSION_CODENAME")
  # shellcheck disable=SC2016 # apt expands $(REPO_URI) itself.
  mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' 'Created-By: Packages' |
    sed -n "s/^$codename //p" | head -n 1)
  [ -n "$mirror" ] || { echo "root.sh: apt has no source for $codename. Run this on Debian." >&2 && exit 1; }
  mkdir -p "$root.new"
  # debootstrap mounts /proc and /sys. In a namespace of its own they cannot outlast it.
  unshare --mount debootstrap --variant=minbase --include="$packages" "$suite" "$root.new" "$mirror" >&2
  rm -rf "$root.new"/var/cache/apt/archives/*.deb "$root.new"/usr/share/doc "$root.new"/usr/share/locale
  mv "$root.new" "$root"
fi
echo "$root"
