package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachMutantStillApplies(t *testing.T) {
	t.Parallel()
	source, err := readSource(t.Context(), ".")
	require.NoError(t, err)
	for _, table := range tables() {
		names := map[string]bool{}
		for _, mutant := range table.Mutants {
			_, err := source.locate(mutant)
			assert.NoError(t, err, "%s: %s", table.Area, mutant.Name)
			assert.False(t, names[mutant.Name], "%s has %q twice", table.Area, mutant.Name)
			names[mutant.Name] = true
		}
	}
}

func TestOnlyATestThatPassedAndNowFailsIsAKill(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":  "module door\n",
		"door.go": "package door\nfunc Opens(key int) bool { return key == 7 }\n",
		"door_test.go": `package door
import "testing"
func TestKeys(t *testing.T) {
	t.Run("a wrong one (8)", func(t *testing.T) { if Opens(8) { t.Fail() } })
	t.Run("the right one", func(t *testing.T) { if !Opens(7) { t.Fail() } })
}
func TestFails(t *testing.T) { t.Fail() }
func TestSkips(t *testing.T) { t.Run("postgres", func(t *testing.T) { t.Skip() }) }
`,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	source, err := readSource(t.Context(), dir)
	require.NoError(t, err)
	judge := newJudge(source)
	for _, c := range []struct {
		old, new, test string
		verdict        Verdict
		reason         string
	}{
		{"key == 7", "true", "TestKeys/a wrong one (8)", Killed, ""},
		{"key == 7", "true", "TestKeys/the right one", Survived, "still passes"},
		{"key == 7", "nonsense", "TestKeys/the right one", Broken, "does not compile"},
		{"key == 7", "true", "TestKeys/another", Broken, "does not run"},
		{"key == 7", "true", "TestFails", Broken, "without the mutant, TestFails fails"},
		{"key == 7", "true", "TestSkips", Broken, "is skipped"},
		{"key == 7", "true", "TestGone", Broken, "occurs 0 times"},
		{"key", "lock", "TestKeys", Broken, "occurs 2 times"},
	} {
		verdict, err := judge.try(t.Context(), Mutant{Old: c.old, New: c.new, Test: c.test})
		assert.Equal(t, c.verdict, verdict, "%+v: %v", c, err)
		if c.reason != "" {
			assert.ErrorContains(t, err, c.reason)
		}
	}
}
