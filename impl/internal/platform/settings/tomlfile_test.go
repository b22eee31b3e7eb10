package settings_test

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestAnEditOfATOMLFileLeavesTheRestAlone(t *testing.T) {
	const table = "[logging]\nport = 1\n"
	for _, c := range []struct{ before, value, after string }{
		{"# a\nPort = 1 # b\nx = 2\n" + table, "2", "# a\nPort = '2' # b\nx = 2\n" + table},
		{"port = [\n1, # one\n]\nx = 2\n", "2", "port = '2'\nx = 2\n"},
		{"port = '''\n1\n'''\r\nx = 2\r\n", "", "\r\nx = 2\r\n"},
		{"x = 2 # b\n" + table, "2", "x = 2 # b\nport = '2'\n" + table},
		{"x = 2", "2", "x = 2\nport = '2'\n"},
		{table, "2", "port = '2'\n" + table},
		{table, "", table},
	} {
		after, err := settings.SetInTOML([]byte(c.before), "PORT", c.value)
		require.NoError(t, err)
		assert.Equal(t, c.after, string(after))
	}
}

func FuzzAValueSetInTOMLComesBackAndSetsNothingElse(f *testing.F) {
	for _, value := range []string{"it's \"so\"\\n\r\nadmin_username = 'x'\n", "'''", "“é”\x1a\x7f", " # "} {
		f.Add(value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		if value == "" || !utf8.ValidString(value) {
			return
		}
		content, err := settings.SetInTOML([]byte("name = 1 # a note\n"), "NAME", value)
		require.NoError(t, err)
		entries, err := settings.ParseTOML(content)
		require.NoError(t, err)
		assert.Equal(t, []settings.TOMLEntry{{Name: "name", Value: value}}, entries)
	})
}
