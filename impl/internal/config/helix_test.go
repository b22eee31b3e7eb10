package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestAWrongBrokerSettingIsNamedWithAnExample(t *testing.T) {
	for name, values := range map[string]settings.Values{
		"ASSUME_CLIENT_AUTHORIZED": {"ASSUME_CLIENT_AUTHORIZED": "1"},
		"ADMIN_PASSWD_FILE":        {"ADMIN_ENABLED": "yes"},
		"CA_CERT_FILE":             {"CA_CERT_FILE": "config.go"},
		"CA_CERT_PATH":             {"CA_CERT_PATH": t.TempDir()},
		"CLIENT_CERT_CN":           {"CLIENT_CERT_CN": "[]"},
		"CLIENT_CERT_FP":           {"CLIENT_CERT_FP": "AB:CD"},
		"TRUST_PROXY":              {"CLIENT_CERT_HEADER": "X-Client-Cert"},
		"INSTANCE_ID":              {"INSTANCE_ID": "a&b"},
		"POSTERN_SESSION_PROVIDER": {"POSTERN_SESSION_PROVIDER": "oauth2"},
		"OIDC_CLIENT_ID":           {"OIDC_ISSUER_URI": "https://provider.example"},
		"OAUTH_ISSUER":             {"OAUTH_JWKS_URI": "https://provider.example/keys"},
		"IDP_CERT_FILE":            {"SAML_IDP_SSO_URL": "https://provider.example/sso"},
		"SAML_IDP_METADATA_FILE":   {"SAML_IDP_METADATA_FILE": "config.go"},
		"SAML_CERT_FILE":           {"SAML_CERT_FILE": "missing.crt"},
	} {
		_, err := config.Parse(values)
		require.Error(t, err, name)
		assert.Regexp(t, "^"+name+" .+ Example: "+name+"=.+", err.Error())
	}
}

func TestOlderNamesAreReadAndIgnoredOnesAreListed(t *testing.T) {
	s, err := config.Parse(settings.Values{
		"SP_CERT_FILE":   "a.crt",
		"SP_KEY_FILE":    "a.key",
		"SAML_SP_ISSUER": "urn:old",
		"DEBUG":          "1",
		"OWN":            "1",
	})
	require.NoError(t, err)
	assert.Equal(t, []string{"a.crt", "a.key", "urn:old"}, []string{s.CertFile, s.KeyFile, s.SAML.Audience})
	assert.Equal(t, []string{"DEBUG"}, s.Ignored())
}
