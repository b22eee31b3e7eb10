package settings_test

import (
	"encoding/pem"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestTheListenerFollowsTheAddress(t *testing.T) {
	type listener struct {
		base, protocol, bind string
		port                 int
	}
	for want, values := range map[listener]settings.Values{
		{"https://localhost:3000", "https", "127.0.0.1", 3000}: {},
		{"https://id.example.com/id", "https", "", 443}:        {"SVC_BASE_URI": "https://ID.example.com/id/"},
		{"http://[::1]:8080", "http", "::1", 8080}:             {"SVC_BASE_URI": "http://[::1]:8080"},
		{"https://id.example.com", "http", "127.0.0.1", 3000}: {
			"SVC_BASE_URI": "https://id.example.com",
			"PROTOCOL":     "http",
			"PORT":         "3000",
		},
		{"https://id.example.com", "http", "", 443}: {
			"SVC_BASE_URI": "https://id.example.com",
			"PROTOCOL":     "HTTP",
			"TRUST_PROXY":  "[10.0.0.1, uniquelocal]",
		},
	} {
		s, err := config.Parse(values)
		require.NoError(t, err)
		assert.Equal(t, want, listener{s.Base.String(), s.Protocol, s.BindAddress, s.Port})
	}
}

func TestARawDatabasePasswordGetsAdviceAndIsNotShown(t *testing.T) {
	for _, password := range []string{"zq@ss#zq/rd%", "1234/zq", "zq?zq", "zq%zz"} {
		_, err := config.Parse(settings.Values{
			"POSTERN_DATABASE_URL": "postgres://postern:" + password + "@db/postern",
			"POSTERN_SECRET_KEY":   strings.Repeat("k", 32),
		})
		require.ErrorContains(t, err, "Percent-encode")
		assert.NotContains(t, err.Error(), "zq")
	}
}

func TestEnvFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "SECRET='pa$$w0rd #1'\nNAME=Ünï$HOME#1\nLINES=\"a\\nb \\\"c\\\"\"\nEMPTY=\n"
	want := settings.Values{"SECRET": "pa$$w0rd #1", "NAME": "Ünï$HOME#1", "LINES": "a\nb \"c\"", "EMPTY": ""}
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, bom).NewEncoder().String(clean)
		require.NoError(t, err)
		return encoded
	}
	for name, content := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "no last newline": strings.TrimSpace(clean),
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 without a BOM": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"export":               "export " + strings.ReplaceAll(strings.TrimSpace(clean), "\n", "\n  export\t"),
		"spaces and comments":  "# caf\xe9\n\n" + strings.NewReplacer("=", " = ", "\n", "  # it's a note\n").Replace(clean),
	} {
		file, err := settings.ParseEnvFile([]byte(content))
		require.NoError(t, err, name)
		assert.Equal(t, want, file.Values(), name)
	}
}

func TestABrokenEnvFileNamesTheLineAndDoesNotShowIt(t *testing.T) {
	for _, line := range []string{"hunter2", "A='hunter2", `A="hunter2" x`, "A=“hunter2”", "A=hunter2\xe9"} {
		_, err := settings.ParseEnvFile([]byte("# note\nB='two\nlines'\n" + line + "\n"))
		require.ErrorContains(t, err, "line 4")
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestInlinePEMOfAnyLengthIsNotTakenForBase64(t *testing.T) {
	for length := range 12 {
		text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: make([]byte, length)})
		content, err := settings.Inline(string(text))
		require.NoError(t, err)
		assert.Equal(t, string(text), string(content))
	}
}
