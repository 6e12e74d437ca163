#!/bin/sh
# npm puts each file's mode into the tarball, and git sets those by the umask. This gives the files that are packed the
# same modes everywhere, so that the tarball is reproducible.
set -eu
cd "$(dirname "$0")/.."
# The entries of "files" have wildcards, and no spaces.
for path in package.json README.md LICENSE $(node -p 'require("./package.json").files.join(" ")'); do
  [ ! -e "$path" ] || chmod -R go=u,go-w "$path"
done
