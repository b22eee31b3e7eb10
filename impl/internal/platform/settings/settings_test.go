package settings_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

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
		{"https://id.example.com", "http", "127.0.0.1", 3000}:  {"SVC_BASE_URI": "https://id.example.com", "PROTOCOL": "http", "PORT": "3000"},
		{"https://id.example.com", "http", "", 443}:            {"SVC_BASE_URI": "https://id.example.com", "PROTOCOL": "HTTP", "TRUST_PROXY": "[10.0.0.1, uniquelocal]"},
	} {
		s, err := settings.Parse(values)
		require.NoError(t, err)
		assert.Equal(t, want, listener{s.Base.String(), s.Protocol, s.BindAddress, s.Port})
	}
}

func TestAWrongSettingIsNamedWithAnExample(t *testing.T) {
	for name, wrong := range map[string][]settings.Values{
		"SVC_BASE_URI":           {{"SVC_BASE_URI": "localhost:3000"}, {"SVC_BASE_URI": "http://id.example.com"}, {"SVC_BASE_URI": "https://a.example/x?y"}, {"SVC_BASE_URI": "https://a.example/a//b"}},
		"PORT":                   {{"PORT": "http"}, {"PORT": "70000"}},
		"TRUST_PROXY":            {{"TRUST_PROXY": "10.0.0/8"}, {"PROTOCOL": "http", "BIND_ADDRESS": "0.0.0.0"}},
		"KEY_FILE":               {{"CERT_FILE": "server.crt"}},
		"POSTERN_SECRET_KEY":     {{"POSTERN_SECRET_KEY": "short"}, {"POSTERN_DATABASE_URL": "postgres://db/postern"}},
		"POSTERN_SIGNING_ALG":    {{"POSTERN_SIGNING_ALG": "HS256"}},
		"POSTERN_REFRESH_GRACE":  {{"POSTERN_REFRESH_GRACE": "10"}},
		"POSTERN_OUTBOUND_ALLOW": {{"POSTERN_OUTBOUND_ALLOW": "https://hooks.internal"}},
		"POSTERN_LOGIN_URL":      {{"POSTERN_LOGIN_URL": "login"}},
	} {
		for _, values := range wrong {
			_, err := settings.Parse(values)
			require.Error(t, err, "%v", values)
			assert.Regexp(t, "^"+name+" .+ Example: "+name+"=.+", err.Error())
		}
	}
}

func TestARawDatabasePasswordGetsAdviceAndIsNotShown(t *testing.T) {
	for _, password := range []string{"zq@ss#zq/rd%", "1234/zq", "zq?zq", "zq%zz"} {
		_, err := settings.Parse(settings.Values{"POSTERN_DATABASE_URL": "postgres://postern:" + password + "@db/postern", "POSTERN_SECRET_KEY": strings.Repeat("k", 32)})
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

func TestTheEnvironmentWinsOverTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), ".env")
	require.NoError(t, os.WriteFile(path, []byte("PORT=1\nPOSTERN_SIGNING_ALG=ES256\n"), 0o600))
	s, err := settings.Load(settings.Environ([]string{"PORT=2", "POSTERN_SIGNING_ALG="}), path)
	require.NoError(t, err)
	assert.Equal(t, 2, s.Port)
	assert.Equal(t, "ES256", s.SigningAlgorithm)
}
