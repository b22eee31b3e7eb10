//go:build gates

// These tests need the tools that make verify builds, so it is what runs them.

package openapi_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// release is a module with Postern's shape: a spec, generated code, and an alias of an internal type.
var release = map[string]string{
	"go.mod": "module example.com/shop\n\ngo 1.26\n",
	"openapi/shop.yaml": `
openapi: 3.0.3
info: {title: Shop, version: "1"}
paths:
  /orders:
    post:
      parameters: [{name: page, in: query, schema: {type: string}}]
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {size: {type: string, enum: [S, M]}}}
      responses:
        '200':
          description: The order.
          content:
            application/json:
              schema: {type: object, required: [state], properties: {state: {type: string, enum: [OPEN]}}}
`,
	"gen/shop/shop.go": `package shop
type Order struct{ State string }
type ClientInterface interface{ Order(page string) }
type StrictServerInterface interface{ Order() }
`,
	"impl/impl.go": `package impl
import "example.com/shop/impl/internal/store"
type Options = store.Options
type Clock interface{ Now() int }
func New(o Options) {}
`,
	"impl/internal/store/store.go": "package store\ntype Options struct{}\n",
	"impl/internal/stock/stock.go": "package stock\ntype Options struct{}\n",
}

func TestGatesAllowGrowth(t *testing.T) {
	output, err := compareAfter(t,
		"paths:", "paths:\n  /refunds: {get: {responses: {'204': {description: None.}}}}",
		"      responses:", "      responses:\n        '429': {description: Too many.}",
		"parameters: [", "parameters: [{name: sort, in: query, schema: {type: string}}, ",
		"properties: {", "properties: {note: {type: string}, ",
		"[OPEN]", "[OPEN, HELD]",
		"State string", "State string; Note map[bool]string",
		"Interface interface{", "Interface interface{ Refund();",
		"internal/store", "internal/stock", "store.Options", "stock.Options",
	)
	assert.NoError(t, err, output)
}

func TestGatesRefuseABreak(t *testing.T) {
	for finding, edits := range map[string][]string{
		"api-path-removed":                     {"/orders", "/purchases"},
		"request-parameter-became-required":    {"in: query", "in: query, required: true"},
		"request-property-enum-value-removed":  {"[S, M]", "[S]"},
		"response-property-became-optional":    {"required: [state], ", ""},
		"Order.State: removed":                 {"State string", "Status string"},
		"ClientInterface.Order: changed":       {"page string", "page int"},
		"StrictServerInterface.Order: removed": {"Order() }", "}"},
		"Clock.Zone: added":                    {"Now() int", "Now() int; Zone()"},
		"New: changed":                         {"o Options", "o *Options", "internal/store", "internal/stock", "store.O", "stock.O"},
	} {
		t.Run(finding, func(t *testing.T) {
			t.Parallel()
			output, err := compareAfter(t, edits...)
			assert.Error(t, err)
			assert.Contains(t, output, finding)
		})
	}
}

// compareAfter commits the release, replaces pairs of texts in its files, and runs the gates.
func compareAfter(t *testing.T, edits ...string) (output string, err error) {
	t.Helper()
	dir := t.TempDir()
	run := func(args ...string) (string, error) {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = dir
		printed, err := cmd.CombinedOutput()
		return string(printed), err
	}
	write := func(edit *strings.Replacer) {
		for name, content := range release {
			path := filepath.Join(dir, name)
			require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
			require.NoError(t, os.WriteFile(path, []byte(edit.Replace(content)), 0o600))
		}
	}
	write(strings.NewReplacer())
	output, err = run("sh", "-ec", `git init -q; git add .
		git -c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false commit -qm Release
		git rev-parse HEAD >openapi/baseline`)
	require.NoError(t, err, output)
	write(strings.NewReplacer(edits...))

	// Read here, so that go test does not reuse a result from before they changed.
	for _, file := range []string{"compatible.sh", "breaks.awk", "corrections.txt"} {
		content, err := os.ReadFile(file)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, "openapi", file), content, 0o600))
	}
	return run("sh", "openapi/compatible.sh", os.Getenv("OASDIFF"), os.Getenv("APIDIFF"))
}
