package config_test

import (
	"encoding/base64"
	"encoding/pem"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

func TestMarkedValuesAreDecodedOnlyForTheOriginalsNamesInDotEnv(t *testing.T) {
	inFolderWithFiles(t)
	for written, want := range map[string]string{
		"'base64:YWIjY2Q='":        "ab#cd",
		"base64:YWIjY2Q":           "ab#cd",
		"base64:Pz8_":              "???",
		inBase64("base64:YWIjY2Q"): "base64:YWIjY2Q",
		"YWIjY2Q=":                 "YWIjY2Q=",
		"base64://///w==":          "base64://///w==",
	} {
		s, err := load(t, "OIDC_CLIENT_SECRET="+written, "")
		require.NoError(t, err)
		assert.Equal(t, want, s.OIDC.ClientSecret)
	}
	_, err := load(t, "oidc_client_secret=base64:hunter2!", "")
	assert.EqualError(t, err, "oidc_client_secret in .env is marked as base64 and is not")

	marked := inBase64("a password that is long enough")
	s, err := load(t, "POSTERN_ADMIN_PASSWORD="+marked+"\nOWN=base64:!", "oidc_client_secret = '"+marked+"'")
	require.NoError(t, err)
	assert.Equal(t, []string{marked, marked}, []string{s.AdminPassword, s.OIDC.ClientSecret})
	s, err = config.Load(settings.Values{"OIDC_CLIENT_SECRET": marked}, ".env")
	require.NoError(t, err)
	assert.Equal(t, marked, s.OIDC.ClientSecret)
}

func TestOnlyTheOriginalsNamesAreReadInAnyCase(t *testing.T) {
	inFolderWithFiles(t)
	s, err := load(t, "oidc_issuer_uri=https://idp.example.com\nOidc_Client_Id=base64:YSNi\nsaml_sp_issuer=urn:old\n"+
		"PORT=1\nport=2\nCLIENT_CERT_CN=\nclient_cert_cn=one\n"+
		"postern_log_format=json\nassume_client_authorized=true\ntrust_proxy=true\nclient_cert_header=X-Cert", "")
	require.NoError(t, err)
	assert.Equal(t, []string{"https://idp.example.com", "a#b", "urn:old", "text"},
		[]string{s.OIDC.Issuer, s.OIDC.ClientID, s.SAML.EntityID, s.LogFormat})
	assert.Equal(t, 1, s.Port)
	assert.Equal(t, []string{"one"}, s.ClientCerts.Names)
	assert.False(t, s.ClientCerts.Unchecked)
	assert.Equal(t, []string{
		"assume_client_authorized", "client_cert_header", "port", "postern_log_format", "trust_proxy",
	}, s.Ignored())

	write(t, ".env", "")
	s, err = config.Load(settings.Values{"port": "2"}, ".env")
	require.NoError(t, err)
	assert.Equal(t, 3000, s.Port, "the environment is also other programs'")
}

func TestConfigTOMLIsReadAsPeopleSaveIt(t *testing.T) {
	certificate := inFolderWithFiles(t)
	clean := `# A note
svc_base_uri = "https://id.example.com"
PORT = 8443
force_authn = true
status_enabled = false
client_cert_cn = ["Login Extension", '*.example.com']
oidc_client_secret = 'pä$$ #1\n'
saml_idp_metadata = '''` + metadata + `'''
idp_cert = """
  ` + strings.ReplaceAll(certificate, "\n", "\n  ") + `"""
POSTERN_LOG_LEVEL = 'debug'
own = 1
[logging]
port = 1
[idp_config.'urn:swarm:sp']
acs_url = 'https://swarm.example.com'
`
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)
	for _, content := range []string{clean, "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"), wide} {
		write(t, ".env", "POSTERN_LOG_FORMAT=json\nDEBUG=1\nPORT=\n")
		write(t, "config.toml", content)
		s, err := config.Load(settings.Values{"SVC_BASE_URI": "https://other.example.com"}, ".env")
		require.NoError(t, err)
		assert.Equal(t, []string{"https://other.example.com", `pä$$ #1\n`, "https://idp.example.com", "json", "INFO"},
			[]string{s.Base.String(), s.OIDC.ClientSecret, s.SAML.Metadata.EntityID, s.LogFormat, s.LogLevel.String()})
		assert.Equal(t, 8443, s.Port)
		assert.True(t, s.Broker.ForceAuthn && !s.Broker.StatusEnabled)
		assert.Equal(t, []string{"Login Extension", "*.example.com"}, s.ClientCerts.Names)
		assert.Len(t, s.SAML.ProviderCertificates, 1)
		assert.Equal(t, []string{
			"DEBUG", "POSTERN_LOG_LEVEL in config.toml", "idp_config in config.toml", "logging in config.toml",
		}, s.Ignored())
	}
}

func TestConfigTOMLAddsNothingToADotEnvWithTheOriginalsSettings(t *testing.T) {
	inFolderWithFiles(t)
	for _, rest := range []string{"", "\nbroken"} {
		s, err := load(t, "login_timeout=90", "assume_client_authorized = true\nport = 1"+rest)
		require.NoError(t, err)
		assert.False(t, s.ClientCerts.Unchecked)
		assert.Equal(t, 3000, s.Port)
		assert.Equal(t, []string{"assume_client_authorized in config.toml", "port in config.toml"}, s.Ignored())
	}
}

func TestAnotherProgramsConfigTOMLIsLeftAlone(t *testing.T) {
	inFolderWithFiles(t)
	for _, content := range []string{
		"title = 'A blog'\nport = 1313\nbind_address = '::'",
		"port = 1313\n[database]\nsvc_base_uri = 'x'",
		"title = {{ .Title }}\nport = 1313",
		"\x00\xff not text",
	} {
		s, err := load(t, "", content)
		require.NoError(t, err, content)
		assert.Equal(t, 3000, s.Port, content)
	}
	require.NoError(t, os.Remove("config.toml"))
	require.NoError(t, os.Mkdir("config.toml", 0o700))
	_, err := config.Load(nil, ".env")
	assert.NoError(t, err, "a folder")
}

func TestAWrongConfigTOMLStopsTheStartAndShowsNoValue(t *testing.T) {
	inFolderWithFiles(t)
	for content, says := range map[string]string{
		"oidc_client_secret = hunter2":           "config.toml: line 2 is not TOML",
		"oidc_client_secret = “hunter2”":         "straight quotes",
		"oidc_client_secret = 'hunter2\xe9'":     "save the file as UTF-8",
		"login_timeout = 'hunter2'":              "set each name once",
		"LOGIN_TIMEOUT = 'hunter2'":              "another case",
		"client_cert_cn = ['hunter2, Inc']":      "client_cert_cn in config.toml must be text",
		"[oidc_client_secret]\nvalue='hunter2'":  "oidc_client_secret in config.toml must be text",
		"port = 'hunter2'":                       "PORT must be a whole number",
		"POSTERN_SESSION_PROVIDER = 'hunter2'\n": "POSTERN_SESSION_PROVIDER in config.toml is not read",
	} {
		if _, err := load(t, "", "login_timeout = 90\n"+content); assert.ErrorContains(t, err, says) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
	for content, says := range map[string]string{
		"login_timeout\u00a0= 90":      "no-break space",
		"login_timeout: 90":            "line 1 is not TOML",
		"# A note\rlogin_timeout = 90": "carriage return",
	} {
		_, err := load(t, "", content)
		assert.ErrorContains(t, err, says)
	}
}

func TestAProvidersCertificateIsReadInEveryFormThatItIsHandedOutIn(t *testing.T) {
	certificate := inFolderWithFiles(t)
	block, _ := pem.Decode([]byte(certificate))
	bare := base64.StdEncoding.EncodeToString(block.Bytes)
	for _, form := range []string{
		bare,
		"\ufeff  " + bare[:64] + "\r\n\t" + bare[64:] + "\r\n",
		strings.ReplaceAll(certificate, "\n", " "),
		strings.ReplaceAll(certificate, "\n", `\n`),
		string(block.Bytes),
	} {
		write(t, "idp.cer", form)
		for _, line := range []string{"IDP_CERT_FILE=idp.cer", "IDP_CERT=" + inBase64(form), "IDP_CERT=" + bare} {
			s, err := load(t, "SAML_IDP_SSO_URL=https://idp.example.com\nSAML_IDP_ENTITY_ID=urn:idp\n"+line, "")
			require.NoError(t, err, "%q", form)
			require.Len(t, s.SAML.ProviderCertificates, 1)
			assert.Equal(t, block.Bytes, s.SAML.ProviderCertificates[0].Raw)
		}
	}
	write(t, "idp.cer", bare[:100])
	_, err := load(t, "IDP_CERT_FILE=idp.cer", "")
	assert.ErrorContains(t, err, "IDP_CERT_FILE holds no certificate")
}

func TestNoSettingOfTheOriginalsIsSilentlyIgnored(t *testing.T) {
	names := strings.Fields(`
		ADMIN_ENABLED ADMIN_P4_AUTH ADMIN_PASSWD_FILE ADMIN_USERNAME ALLOW_USER_RENAME ASSUME_CLIENT_AUTHORIZED
		AUTH_PROVIDERS AUTH_PROVIDERS_FILE BEARER_TOKEN BEARER_TOKEN_FILE BIND_ADDRESS CACHE_TTL CA_CERT_FILE
		CA_CERT_PATH CERT_FILE CLIENT_CERT_CN CLIENT_CERT_FP CLIENT_CERT_HEADER CORS_ORIGIN DEBUG DEBUG_ADMIN
		DEBUG_PROXY DEBUG_SAML DEBUG_SCIM DEFAULT_PROTOCOL FORCE_AUTHN HOME_PAGE_ENABLED IDP_CERT IDP_CERT_FILE
		IDP_CONFIG IDP_CONFIG_FILE INSTANCE_ID KEY_FILE KEY_PASSPHRASE KEY_PASSPHRASE_FILE LOGGING LOGGING_FILE
		LOGIN_RATE_LIMIT LOGIN_RATE_LIMIT_WINDOW LOGIN_TIMEOUT OAUTH_ALGORITHM OAUTH_AUDIENCE OAUTH_ISSUER
		OAUTH_JWKS_KEYID OAUTH_JWKS_URI OAUTH_SIGNING_KEY_FILE OAUTH_TENANT_ID OIDC_CLIENT_CERT
		OIDC_CLIENT_CERT_FILE OIDC_CLIENT_ID OIDC_CLIENT_KEY OIDC_CLIENT_KEY_FILE OIDC_CLIENT_SECRET
		OIDC_CLIENT_SECRET_FILE OIDC_CODE_CHALLENGE_METHOD OIDC_INFO_LABEL OIDC_ISSUER_URI OIDC_MAX_AGE
		OIDC_SELECT_ACCOUNT OIDC_TOKEN_SIGNING_ALGO P4PASSWD P4PORT P4TICKETS P4TRUST P4USER PFX_FILE PORT
		PROMPT_FOR_AUTHORIZATION PROTOCOL PROVISIONING REDIS_CERT_FILE REDIS_KEY_FILE REDIS_URL SAML_AUTHN_CONTEXT
		SAML_CERT_FILE SAML_DISABLE_CONTEXT SAML_FORCE_AUTHN SAML_IDP_ENTITY_ID SAML_IDP_ISSUER SAML_IDP_METADATA
		SAML_IDP_METADATA_FILE SAML_IDP_METADATA_URL SAML_IDP_SLO_URL SAML_IDP_SSO_URL SAML_INFO_LABEL SAML_KEY_FILE
		SAML_NAMEID_FIELD SAML_NAMEID_FORMAT SAML_SP_AUDIENCE SAML_SP_ENTITY_ID SAML_SP_ISSUER
		SAML_WANT_ASSERTION_SIGNED SAML_WANT_RESPONSE_SIGNED SENTINEL_CONFIG SENTINEL_CONFIG_FILE SESSION_SECRET
		SP_CERT_FILE SP_KEY_ALGO SP_KEY_FILE STATUS_ENABLED SVC_BASE_URI SVC_GROUP SVC_USER TOKEN_TTL TRUST_PROXY
		VALIDATE_ENABLED`)
	manual, err := os.ReadFile("../../../docs/compatibility.md")
	require.NoError(t, err)
	for _, name := range names {
		if slices.Contains(config.Table().Names(), name) {
			continue
		}
		s, err := config.Parse(settings.Values{name: "x"})
		require.NoError(t, err)
		assert.Equal(t, []string{name}, s.Ignored())
		assert.True(t, strings.Contains(string(manual), "`"+name+"`"), "docs/compatibility.md lists %s", name)
	}
}
