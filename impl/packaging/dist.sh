#!/bin/sh
# Writes the archives, the Debian packages and their checksums to dist/. Run it through make dist.
set -eu
: "${VERSION:?}" "${PLATFORMS:?}" "${NFPM:?}"
export CGO_ENABLED=0

rm -rf dist
for platform in $PLATFORMS; do
  os=${platform%/*} arch=${platform#*/}
  name=postern_${VERSION}_${os}_${arch}
  echo "$name"
  mkdir -p "dist/$name"
  GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o "dist/$name/" \
    ./impl/cmd/postern ./mockwebhook/cmd/mockwebhook
  cp -R README.md docs "dist/$name/"
  if [ "$os" = linux ]; then
    ARCH=$arch BUILT=dist/$name "$NFPM" package --config impl/packaging/nfpm.yaml --packager deb --target dist/
  fi
  if [ "$os" = windows ]; then
    (cd dist && zip -qr "$name.zip" "$name")
  else
    tar -czf "dist/$name.tar.gz" -C dist "$name"
  fi
  rm -r "dist/$name"
done
cd dist && shasum -a 256 postern_* >SHA256SUMS
