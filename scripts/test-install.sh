#!/usr/bin/env bash
# Installs the package outside the checkout, from its tarball and from git, and uses it as a stranger would.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export HCLG_CACHE=off
(cd "$checkout" && npm pack --silent --pack-destination "$work" >/dev/null)

# A repository of the files as they are, since a CI checkout may have no history.
mkdir "$work/repository"
tar -C "$checkout" --exclude=.git --exclude=node_modules --exclude=dist -cf - . | tar -C "$work/repository" --no-same-owner -xf -
git -C "$work/repository" init -q
git -C "$work/repository" add -A
git -C "$work/repository" -c user.name=hclg -c user.email=hclg@example.invalid -c commit.gpgsign=false commit -qm 'The checkout'

for source in "$work"/hclg-*.tgz "git+file://$work/repository"; do
  cd "$(mktemp -d -p "$work")"
  echo '{ "type": "module" }' > package.json
  npm install --silent --no-audit --prefer-offline "$source"
  npx hclg init demo >/dev/null
  npx hclg build demo/recipe.json --out graph
  cp "$checkout/test/fixtures/programs/v1.ts" use.ts
  "$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2022 \
    --typeRoots "$checkout/node_modules/@types" --types node use.ts
  node use.js demo
done
