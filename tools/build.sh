#!/bin/sh
# Compiles what has changed into dist/. Installs the build tools first where they are missing: on a fresh clone, and
# in `npm install -g git+...`, which runs this without dev dependencies. Types are checked by `npm run lint`.
set -eu
cd "$(dirname "$0")/.."
# An unpacked package comes compiled.
[ -d src ] || exit 0
[ -x node_modules/.bin/tsc ] || npm ci --global=false --prefix . --include=dev --ignore-scripts >&2

# A removed or renamed file shows in the time of its folder.
if [ -f dist/.built ] && [ -z "$(find src tools tsconfig.json package.json npm-shrinkwrap.json -newer dist/.built)" ]; then exit 0; fi

mkdir -p dist/generated
touch dist/.building
find dist -name '*.js' ! -path 'dist/generated/*' | while read -r output; do
  source=${output#dist/}
  [ -f "${source%.js}.ts" ] || rm "$output"
done
node_modules/.bin/tsc --noCheck --incremental --tsBuildInfoFile dist/.tsbuildinfo >&2
# Each of these writes into dist/generated/.
for step in config-schema program recovery-page notices; do node "dist/tools/build/generate-$step.js"; done
chmod +x dist/tools/main.js
mv dist/.building dist/.built
