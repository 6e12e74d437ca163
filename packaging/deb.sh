#!/bin/sh
# Usage: deb.sh [FOLDER]
#
# Writes emergency-access_VERSION_ARCH.deb, for this machine's architecture, into FOLDER or else the checkout.
# It needs dpkg and npm's registry, and no root. One commit gives the same bytes each time.
set -eu
umask 022
out=$(cd "${1:-$(dirname "$0")/..}" && pwd)
cd "$(dirname "$0")/.."
# shellcheck source=packaging/common.sh
. packaging/common.sh
have dpkg-deb || fail 'dpkg-deb is missing. Build the package on Debian.'

version=$(node -p 'require("./package.json").version')
arch=$(dpkg --print-architecture)
maintainer="${DEBFULLNAME:-the $name authors} <${DEBEMAIL:-$name@example.org}>"
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
root=$work/root
program=$root/usr/lib/$name

# Usage: put PATH COMMAND...  Writes what the command prints to that path under /usr.
put() {
  file=$root/usr/$1
  shift
  mkdir -p "${file%/*}"
  "$@" >"$file"
}

fill_in() {
  VERSION=$version ARCH=$arch MAINTAINER=$maintainer DATE=$(date -Rud "@$SOURCE_DATE_EPOCH") \
    SIZE=$(du -sk --apparent-size "$root/usr" | cut -f1) perl -pe 's/@([A-Z]+)@/$ENV{$1}/g' "packaging/debian/$1"
}

add_program() {
  sh tools/build.sh
  npm pack --loglevel=error --pack-destination "$work" >/dev/null
  mkdir -p "$program" "$root/usr/bin"
  tar -C "$program" -xzf "$work"/*.tgz --strip-components=1 --no-same-owner
  fetch_dependencies "$program" || fail 'the dependencies could not be fetched.'
  # The Node that the package depends on, whichever other one is on the PATH.
  sed -i '1s|.*|#!/usr/bin/node|' "$program/dist/tools/main.js"
  ln -s "../lib/$name/dist/tools/main.js" "$root/usr/bin/$name"
  for unit in systemd/*; do put "lib/systemd/system/${unit##*/}" sed 's|/usr/local/|/usr/|g' "$unit"; done
}

# Leaves out what never runs here: the installer, binaries for other systems, and the dependencies' own tooling.
prune() (
  cd "$program"
  rm -r tools systemd LICENSE node_modules/argon2/argon2
  cd node_modules
  find argon2/prebuilds -mindepth 1 -maxdepth 1 ! -name "linux-$(node -p process.arch)" -exec rm -r {} +
  find . \( -name '.?*' -o -name '*musl*' -o -type d \( -name test -o -name tests \) \) -prune -exec rm -r {} +
  find . -type f -regextype egrep -regex '.*\.(md|html|map|[cm]?ts|sh)' -delete
  find . -type d -empty -delete
)

add_manuals() {
  put "share/man/man1/$name.1" node dist/tools/build/man-page.js
  put "share/bash-completion/completions/$name" node dist/tools/main.js completion bash
  put "share/zsh/vendor-completions/_$name" node dist/tools/main.js completion zsh
  put "share/fish/vendor_completions.d/$name.fish" node dist/tools/main.js completion fish
  put "share/doc/$name/copyright" cat LICENSE packaging/debian/copyright
  put "share/doc/$name/changelog" fill_in changelog
  gzip -9n "$root/usr/share/man/man1/$name.1" "$root/usr/share/doc/$name/changelog"
  ln -s "../../../lib/$name/docs" "$root/usr/share/doc/$name/manual"
}

add_control() {
  mkdir "$root/DEBIAN"
  fill_in control >"$root/DEBIAN/control"
  install -m 0644 packaging/debian/triggers "$root/DEBIAN"
  install -m 0755 packaging/debian/postinst packaging/debian/prerm packaging/debian/postrm "$root/DEBIAN"
  (cd "$root" && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)
}

set_modes() {
  find "$root" -type d -exec chmod u=rwx,go=rx,a-s {} + -o -type f -exec chmod 0644 {} +
  # lintian expects this of every file that starts with #!.
  grep -rlZ '^#! */' "$program" | xargs -0 chmod 0755
}

add_program
prune
add_manuals
set_modes
check_program "$program"
add_control
find "$root" -exec touch -hd "@$SOURCE_DATE_EPOCH" {} +
dpkg-deb --root-owner-group -Zxz --build "$root" "$out/${name}_${version}_$arch.deb" >/dev/null
echo "$out/${name}_${version}_$arch.deb"
