#!/bin/sh
# Fails if a spec or a public Go package breaks a program written against the commit in openapi/baseline.
# The arguments are the paths of oasdiff and apidiff.
set -eu
here=$(dirname "$0")
oasdiff=$1
apidiff=$(cd "$(dirname "$2")" && pwd)/$(basename "$2")
baseline=$(cat openapi/baseline)
if [ "$(git rev-parse --is-shallow-repository 2>/dev/null)" != false ] && ! git cat-file -e "$baseline" 2>/dev/null; then
  echo "Nothing was compared with the release: this copy has no history that reaches $baseline." >&2
  exit 0
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git archive --output "$work/released.tar" "$baseline"
mkdir "$work/released"
tar -xf "$work/released.tar" -C "$work/released"
status=0

# A client must expect values in a reply that are newer than itself.
echo 'response-property-enum-value-added info' >"$work/levels"
for spec in "$work"/released/openapi/*.yaml; do
  "$oasdiff" breaking --fail-on WARN --severity-levels "$work/levels" \
    --err-ignore "$here/corrections.txt" --warn-ignore "$here/corrections.txt" "$spec" "openapi/${spec##*/}" || status=1
done

# The release never changes, so it is compiled once.
module=$(go list -m)
released=bin/api/$baseline-$(go env GOVERSION)-${apidiff##*/}
if [ ! -f "$released" ]; then
  (cd "$work/released" && "$apidiff" -m -w "$work/api" "$module")
  mkdir -p bin/api
  mv "$work/api" "$released"
fi
"$apidiff" -m -incompatible "$released" "$module" >"$work/changes" 2>"$work/log" || { cat "$work/log" >&2; exit 1; }
awk -f "$here/breaks.awk" "$work/changes" || status=1
exit $status
