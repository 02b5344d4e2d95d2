#!/usr/bin/env bash
# Installs gen from its package and from a git URL, and tries each starter away from this checkout.
. .ci/lib.sh

need_packages git
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Debug builds, for speed. In the checkout's own target folder cargo would take the package for the checkout.
install_from() {
  cargo install --quiet --locked --debug --target-dir "$scratch/target" --root "$scratch/$1" "${@:2}"
}

cargo package --quiet --locked --allow-dirty --no-verify --target-dir "$scratch/packaged"
mkdir "$scratch/source"
tar -xf "$scratch"/packaged/package/*.crate -C "$scratch/source" --strip-components 1
install_from package --path "$scratch/source"
rm -rf "$scratch/source"
install_from git --git "file://$checkout"

for way in package git; do
  cd "$scratch/$way"
  for starter in blog docs rust-client typescript-client python-client; do
    bin/gen new "$starter" --from "$starter" --defaults </dev/null
    report=$(bin/gen build "$starter" --deny-warnings --json)
    grep '^{"outputs":[1-9]' <<<"$report"
    bin/gen build "$starter" --check --quiet
  done
done
