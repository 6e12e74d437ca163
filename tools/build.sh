#!/bin/sh
# Builds dist/, unless it is up to date. Installs the build tools first where they are missing: on a fresh clone, and
# in `npm install -g git+...`, which runs this without dev dependencies. Types are checked by `npm run lint`.
set -eu
# File modes go into the npm tarball.
umask 022
cd "$(dirname "$0")/.."
# An unpacked package is already built.
[ -d src ] || exit 0
[ -x node_modules/.bin/esbuild ] || npm ci --global=false --prefix . --include=dev --ignore-scripts >&2

# A removed or renamed file changes the modification time of its folder.
if [ -f dist/.built ] && [ -z "$(find src tools tsconfig.json package.json npm-shrinkwrap.json -newer dist/.built)" ]; then exit 0; fi

rm -rf dist
mkdir -p dist/generated
touch dist/.building
# One JavaScript file for each source file, for the steps below and for tests. Their imports must then name .js files.
node_modules/.bin/esbuild 'src/**/*.ts' 'tools/**/*.ts' --outdir=dist --target=node20.19 --log-level=warning
find dist -name '*.js' -exec sed -i -E 's/((from |import\().\.\.?\/[^ ]*)\.ts\b/\1.js/g' {} +
# Each of these writes into dist/generated/.
for step in config-schema languages program recovery-page notices sbom; do node "dist/tools/build/generate-$step.js"; done
chmod +x dist/tools/main.js
mv dist/.building dist/.built
