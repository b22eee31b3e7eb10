#!/bin/sh
# Fails if a spec breaks a program written against the commit in openapi/baseline.
# The argument is the path of oasdiff.
set -eu
baseline=$(cat openapi/baseline)
if [ "$(git rev-parse --is-shallow-repository 2>/dev/null)" != false ] && ! git cat-file -e "$baseline" 2>/dev/null; then
  echo "The specs were not compared: this copy has no history that reaches $baseline." >&2
  exit 0
fi

released=$(mktemp -d)
trap 'rm -rf "$released"' EXIT
git archive --output "$released/specs.tar" "$baseline" 'openapi/*.yaml'
tar -xf "$released/specs.tar" -C "$released"
for spec in "$released"/openapi/*.yaml; do
  "$1" breaking --fail-on WARN "$spec" "openapi/${spec##*/}"
done
