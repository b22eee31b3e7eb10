package config_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestAWrongSettingIsNamedWithAnExample(t *testing.T) {
	for name, wrong := range map[string][]settings.Values{
		"SVC_BASE_URI": {
			{"SVC_BASE_URI": "localhost:3000"},
			{"SVC_BASE_URI": "http://id.example.com"},
			{"SVC_BASE_URI": "https://a.example/x?y"},
			{"SVC_BASE_URI": "https://a.example/a//b"},
		},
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
			_, err := config.Parse(values)
			require.Error(t, err, "%v", values)
			assert.Regexp(t, "^"+name+" .+ Example: "+name+"=.+", err.Error())
		}
	}
}

func TestTheEnvironmentWinsOverTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), ".env")
	require.NoError(t, os.WriteFile(path, []byte("PORT=1\nPOSTERN_SIGNING_ALG=ES256\n"), 0o600))
	s, err := config.Load(settings.Environ([]string{"PORT=2", "POSTERN_SIGNING_ALG="}), path)
	require.NoError(t, err)
	assert.Equal(t, 2, s.Port)
	assert.Equal(t, "ES256", s.SigningAlgorithm)
}
