package typescript_test

import (
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/rehearsal"
	"github.com/postern-id/postern/mockwebhook"
	"github.com/postern-id/postern/openapi"
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler)) // The OAuth library logs there.
	m.Run()
}

func TestAGeneratedTypeScriptClientCallsEachAPI(t *testing.T) {
	if os.Getenv("POSTERN_TEST_ALL") == "" {
		t.Skip("it needs Node: run make test-all")
	}
	modules, err := filepath.Abs("../../bin/_node/node_modules")
	require.NoError(t, err)
	require.DirExists(t, modules, "make test-all installs them")
	dir := t.TempDir()
	require.NoError(t, os.Symlink(modules, filepath.Join(dir, "node_modules")))
	require.NoError(t, os.CopyFS(dir, openapi.Files))
	for _, name := range []string{"package.json", "calls.ts"} {
		content, err := os.ReadFile(name)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}

	s := rehearsal.Start(probe.New(t, probe.Target{}), "http")
	receiver := s.NewReceiver(mockwebhook.Config{})
	receiver.Reply(mockwebhook.Reply{Body: `{"additionalClaims":{"plan":"gold"}}`})
	node := func(arguments ...string) string {
		command := exec.CommandContext(t.Context(), "node", arguments...)
		command.Dir = dir
		command.Env = append(os.Environ(), "POSTERN="+s.BaseURL, "SECRET="+s.ClientSecret, "RECEIVER="+receiver.BaseURI())
		output, err := command.CombinedOutput()
		require.NoError(t, err, "node %s: %s", arguments, output)
		return string(output)
	}
	for _, name := range openapi.Names() {
		node("node_modules/.bin/openapi-typescript", name+".yaml", "--output", name+".ts")
	}
	node("node_modules/.bin/tsc", "--strict", "--skipLibCheck", "--target", "es2022", "--module", "nodenext", "calls.ts")
	assert.JSONEq(t, `{
		"hook": "Billing", "person": "Maya Okafor", "groups": ["Sales, north", "staff"],
		"order": 42, "request": "maya@example.com", "plan": "gold"
	}`, node("--no-warnings", "calls.js"))
}
