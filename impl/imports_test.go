package impl_test

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module = "github.com/postern-id/postern/"
	wings  = "impl/internal/"
)

// layers are from the bottom up. A package is in the layer of its longest
// prefix, and may import from that one and those below.
var layers = [][]string{
	{"openapi", "gen", "db"},
	{"mockwebhook"},
	{wings + "platform"},
	{wings + "events"},
	{wings + "people"},
	{wings + "providers"},
	{wings + "signin"},
	{wings + "apps"},
	{wings + "web"},
	{wings + "api"},
	{"impl"},
	{"conformance", "impl/cmd", wings + "servertest", wings + "resilience", "gen/internal/example"},
}

func under(path, prefix string) bool { return strings.HasPrefix(path+"/", prefix+"/") }

func layerOf(path string) (layer int) {
	longest := 0
	for i, prefixes := range layers {
		for _, prefix := range prefixes {
			if under(path, prefix) && len(prefix) > longest {
				layer, longest = i, len(prefix)
			}
		}
	}
	return layer
}

func TestImportsPointOneWay(t *testing.T) {
	var checked int
	require.NoError(t, filepath.WalkDir("..", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if entry.Name() == ".git" {
			return fs.SkipDir
		}
		found, _ := build.ImportDir(dir, 0) // A folder with no Go in it has no imports.
		from := strings.TrimPrefix(filepath.ToSlash(dir), "../")
		for _, imported := range found.Imports {
			if to, ours := strings.CutPrefix(imported, module); ours {
				checked++
				assert.LessOrEqual(t, layerOf(to), layerOf(from), "%s imports %s", from, to)
				blackBox := slices.Contains([]string{"conformance", "conformance/probe"}, from)
				assert.False(t, blackBox && (under(to, "impl") || under(to, "db")), "%s must know only HTTP, but imports %s", from, to)
			}
		}
		return nil
	}))
	assert.Greater(t, checked, 100)
}
