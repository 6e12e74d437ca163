#!/bin/sh
# Compiles into dist/. Installs the build tools first where they are missing: on a fresh clone, and in
# `npm install -g git+...`, which runs this without dev dependencies.
set -eu
cd "$(dirname "$0")/.."
# An unpacked package comes compiled.
[ -d src ] || exit 0
[ -x node_modules/.bin/tsc ] || npm ci --global=false --prefix . --include=dev --ignore-scripts >&2
rm -rf dist
node_modules/.bin/tsc >&2
chmod +x dist/tools/main.js
