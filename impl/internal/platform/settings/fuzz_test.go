package settings_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// FuzzEnvFile checks that a file can take any value and be saved, and then says what it said before but for that value.
func FuzzEnvFile(f *testing.F) {
	f.Add([]byte("# note\nexport A = one # why\r\nB=\"two\\n\\\"\"\nC='three\nlines'\nD=`x`\n"), "it's \"new\"\n")
	f.Add([]byte("\xff\xfeA\x00=\x001\x00"), "$HOME")
	f.Add([]byte("A= # none\nA=\"open"), "")
	f.Add([]byte("A='one'#why\nB=2\x1a"), "#")
	f.Fuzz(func(t *testing.T, content []byte, value string) {
		file, err := settings.ParseEnvFile(content)
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "line "), err)
			return
		}
		want := file.Values()
		if db.Storable(value) {
			file.Set("A", value)
			if want["A"] = value; value == "" {
				delete(want, "A")
			}
		}
		saved, err := settings.ParseEnvFile(file.Bytes())
		require.NoError(t, err)
		require.Equal(t, want, saved.Values())
	})
}
