# Go and make are all that these need, but for verify, test-all and bench.
export CGO_ENABLED = 0

LINT_VERSION := v2.15.0
LINT := bin/tools/golangci-lint-$(LINT_VERSION)
OASDIFF_VERSION := v1.39.0
OASDIFF := bin/tools/oasdiff-$(OASDIFF_VERSION)
APIDIFF_VERSION := v0.0.0-20261109185158-a52e3aef5920
APIDIFF := bin/tools/apidiff-$(APIDIFF_VERSION)
NFPM_VERSION := v2.48.0
NFPM := bin/tools/nfpm-$(NFPM_VERSION)
VERSION ?= $(patsubst v%,%,$(shell git describe --tags --match 'v[0-9]*' 2>/dev/null || echo v0.0.0-g$$(git rev-parse --short HEAD)))
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
# The race detector gets the conformance suite and the packages with goroutines of their own. It slows SQLite
# until busy writers time out, so tests of both databases run on PostgreSQL. RACE=./... gives it everything.
RACE ?= -skip /sqlite ./impl ./db ./mockwebhook ./impl/internal/events/webhook ./impl/internal/apps/broker
# The go command passes over a folder whose name starts with _.
NODE := bin/_node/node_modules/.package-lock.json
REDOCLY := REDOCLY_TELEMETRY=off REDOCLY_SUPPRESS_UPDATE_NOTICE=true bin/_node/node_modules/.bin/redocly
HYDRA := bin/tools/hydra
# Hydra reports its use whatever it is told, so it runs where there is only loopback.
OFFLINE := unshare $(if $(filter 0,$(shell id -u)),,--map-current-user --keep-caps) --net sh -c 'ip link set lo up && exec "$$@"' offline

.PHONY: run build dist demo test test-all test-hydra mutants soak bench generate verify

run: ## Build and start on SQLite
	@go build -o bin/ ./impl/cmd/postern
	@exec bin/postern serve

build: ## Put the commands in bin/
	go build -o bin/ ./impl/cmd/postern ./mockwebhook/cmd/mockwebhook ./conformance/cmd/conformance

dist: $(NFPM) ## Write release archives and Debian packages to dist/; needs zip and shasum
	VERSION=$(VERSION) PLATFORMS='$(PLATFORMS)' NFPM=$(NFPM) impl/packaging/dist.sh

demo: ## Take a narrated tour on a throwaway server
	@go run ./impl/cmd/demo

# The tests leave vet to make verify, since it would go through every dependency again.
test: ## Run every test that needs nothing else installed, and PostgreSQL's where it is found
	go test -vet=off ./...
	@go run ./db/dbtest/leftout

test-all: $(NODE) ## Also PostgreSQL, Chromium, nginx, Caddy, TypeScript and the race detector; a skip is a failure
	POSTERN_TEST_ALL=1 $(MAKE) --no-print-directory test
	POSTERN_TEST_ALL=1 CGO_ENABLED=1 go test -vet=off -race $(RACE)

test-hydra: $(HYDRA) ## Check against a real Ory Hydra; needs Linux, PostgreSQL and a network namespace
	go test -tags hydra -c -o bin/test/hydra.test ./impl/internal/providers/hydra
	HYDRA=$(abspath $(HYDRA)) POSTERN_TEST_ALL=1 $(OFFLINE) bin/test/hydra.test -test.v -test.run RealHydra

mutants: ## Remove one guard at a time, and fail if its test still passes; needs PostgreSQL. ONLY=regexp picks some
	@go run ./impl/internal/mutants "$$ONLY"

soak: ## Run the long forms of the crash, outage and generated-input tests, then each fuzz target
	POSTERN_SOAK=1 POSTERN_TEST_ALL=1 go test -count=1 -timeout 1h -v ./impl/internal/resilience ./impl/internal/web
	@for file in $$(find impl -name fuzz_test.go); do for target in $$(grep -o '^func Fuzz[A-Za-z]*' $$file | cut -c6-); do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime 30s ./$$(dirname $$file) || exit; done; done

bench: ## Measure Postern beside Ory Hydra; needs PostgreSQL and wrk. ARGS=--help lists the options
	go build -o bin/ ./impl/cmd/postern ./conformance/cmd/bench
	@if $(OFFLINE) true 2>/dev/null && $(MAKE) --no-print-directory -s $(HYDRA); \
		then $(OFFLINE) bin/bench --hydra $(HYDRA) $(ARGS); else bin/bench $(ARGS); fi

generate: ## Rewrite gen/ from the specs, and docs/settings.md from the settings table
	go generate ./...
	go run ./impl/cmd/postern settings --markdown > docs/settings.md.new && mv docs/settings.md.new docs/settings.md

verify: $(LINT) $(OASDIFF) $(APIDIFF) $(NODE) ## Check generated code, the specs, compatibility with the release, formatting, go.mod, vet and lint
	@before=$$(cat gen/*/*.gen.go docs/settings.md | cksum) && $(MAKE) --no-print-directory generate && \
		test "$$before" = "$$(cat gen/*/*.gen.go docs/settings.md | cksum)" || \
		{ echo 'Generated files were out of date. Commit what make generate has now written.'; exit 1; }
	$(REDOCLY) lint --format stylish openapi/*.yaml
	openapi/compatible.sh $(OASDIFF) $(APIDIFF)
	OASDIFF=$(abspath $(OASDIFF)) APIDIFF=$(abspath $(APIDIFF)) go test -vet=off -tags gates -run Gates ./openapi
	go mod tidy -diff
	go vet ./...
	$(LINT) run

# Tools are built apart from the module, so that their dependencies do not become ours.
$(LINT):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv $(@D)/golangci-lint $@

$(OASDIFF):
	GOBIN=$(abspath $(@D)) go install github.com/oasdiff/oasdiff@$(OASDIFF_VERSION)
	mv $(@D)/oasdiff $@

$(APIDIFF):
	GOBIN=$(abspath $(@D)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv $(@D)/apidiff $@

$(NFPM):
	GOBIN=$(abspath $(@D)) go install github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)
	mv $(@D)/nfpm $@

$(NODE): conformance/typescript/package.json conformance/typescript/package-lock.json conformance/typescript/.npmrc
	mkdir -p bin/_node && cp $^ bin/_node
	cd bin/_node && npm ci

$(HYDRA):
	go build -C conformance/bench -o $(abspath $@) github.com/ory/hydra/v2
