version: "2"
run:
  timeout: 10m
  build-tags: [hydra, gates]
linters:
  default: standard
  enable:
    - containedctx
    - copyloopvar
    - errorlint
    - forcetypeassert
    - gocritic
    - gosec
    - intrange
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
  settings:
    gosec:
      excludes:
        - G101 # takes the names of settings and labels for credentials
        - G104 # errcheck does this
        - G117 # takes any field named like a key for a secret
        - G124 # cookies get their flags in one place, site.Visitor
        - G304 # operators name the files that Postern reads
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets: [std-error-handling]
    rules:
      # Handlers are documented in the specs, and their names are generated.
      - path: impl/internal/api/
        linters: [revive]
        text: exported method
      # Tests and the tools that drive a server run programs and use well-known secrets.
      - path: (_test\.go|^conformance/|dbtest/|servertest/)
        linters: [gosec, usestdlibvars]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/postern-id/postern]
