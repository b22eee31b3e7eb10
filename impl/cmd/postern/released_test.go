package main

import (
	"os"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The file has each released command with the least that it needs, and with each of its flags and choices.
func TestEveryReleasedCommandAndFlagIsAccepted(t *testing.T) {
	released, err := os.ReadFile("testdata/released-commands.txt")
	require.NoError(t, err)
	require.NotEmpty(t, released)
	for line := range strings.Lines(string(released)) {
		_, err := kong.Must(&commands{}).Parse(strings.Fields(line))
		assert.NoError(t, err, "postern %s", line)
	}
}

func TestEveryReleasedVariableStillSetsItsFlag(t *testing.T) {
	for variable, use := range map[string]struct{ command, flag string }{
		"POSTERN_URL":           {"client list", "url"},
		"POSTERN_CLIENT_ID":     {"client list", "client-id"},
		"POSTERN_CLIENT_SECRET": {"client list", "client-secret"},
		"POSTERN_CA":            {"client list", "ca"},
		"POSTERN_COPY_TO":       {"db copy", "to"},
	} {
		t.Setenv(variable, variable+"'s value")
		parsed, err := kong.Must(&commands{}).Parse(strings.Fields(use.command))
		require.NoError(t, err, variable)
		values := map[string]any{}
		for _, flag := range parsed.Flags() {
			values[flag.Name] = parsed.FlagValue(flag)
		}
		assert.Equal(t, variable+"'s value", values[use.flag])
	}
}
