#!/bin/sh
# Usage: debian.sh SUITE PACKAGE...
#
# Unpacks the packages, without their dependencies, into a folder under .cache/ and prints its path. It needs no
# root, and leaves the host's own packages and lists as they are. A folder that is there already is used again.
#
# With WITH_DEPENDENCIES=1 the folder also gets all that they depend on, which is enough for a chroot.
set -eu
suite=$1
shift
cache="$(cd "$(dirname "$0")/../../.." && pwd)/.cache/debian/$suite"
target="$cache/$1"
mkdir -p "$cache/lists/partial"
exec 9>"$cache/lock"
flock 9

if [ ! -d "$target" ]; then
  # shellcheck disable=SC1091
  codename=$(. /etc/os-release && echo "$VERSION_CODENAME")
  # shellcheck disable=SC2016 # apt expands $(REPO_URI) itself.
  mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' 'Created-By: Packages' |
    sed -n "s/^$codename //p" | head -n 1)
  [ -n "$mirror" ] || { echo "debian.sh: apt has no source for $codename. Run this on Debian." >&2 && exit 1; }
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >"$cache/sources.list"

  work="$cache/work"
  rm -rf "$work"
  mkdir -p "$work/archives/partial" "$work/root"
  : >"$work/status"
  private_apt() {
    apt-get -qq -o Dir::Etc::SourceList="$cache/sources.list" -o Dir::Etc::SourceParts=/dev/null \
      -o Dir::State::Lists="$cache/lists" -o Dir::State::Status="$work/status" -o Dir::Cache="$work" \
      -o Acquire::Retries=3 "$@" >&2
  }
  private_apt update --error-on=any
  if [ -n "${WITH_DEPENDENCIES:-}" ]; then
    private_apt install --download-only --no-install-recommends "$@"
  else
    (cd "$work/archives" && private_apt download "$@")
  fi
  for package in "$work"/archives/*.deb; do dpkg -x "$package" "$work/root"; done
  mv "$work/root" "$target"
  rm -rf "$work"
fi
echo "$target"
