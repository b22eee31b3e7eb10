name: postern
arch: ${ARCH}
version: ${VERSION}
section: net
maintainer: The Postern authors
homepage: https://github.com/postern-id/postern
description: |
  Self-hosted identity server
  Sign-in, OAuth 2.0 and OpenID Connect, token hooks, sessions and webhooks in one binary.
depends: [passwd]
recommends: [ca-certificates]
umask: 0o022
contents:
  - {src: '${BUILT}/postern', dst: /usr/bin/postern, expand: true}
  - {src: '${BUILT}/mockwebhook', dst: /usr/bin/mockwebhook, expand: true}
  - {src: impl/packaging/postern.service, dst: /usr/lib/systemd/system/postern.service}
  - {src: README.md, dst: /usr/share/doc/postern/README.md}
  - {src: docs, dst: /usr/share/doc/postern/docs, type: tree}
scripts:
  postinstall: impl/packaging/postinst
  preremove: impl/packaging/prerm
  postremove: impl/packaging/postrm
