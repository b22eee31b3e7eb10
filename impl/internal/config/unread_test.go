package config_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"encoding/pem"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"software.sslmate.com/src/go-pkcs12"

	"github.com/postern-id/postern/impl/internal/config"
)

const (
	oidcProvider = "OIDC_ISSUER_URI=https://idp.example.com\nOIDC_CLIENT_ID=postern\n"
	providerList = `{"providers":[{"issuerUri":"https://idp.example.com","clientSecret":"hunter2"}]}`
)

func load(t *testing.T, env, toml string) (*config.Settings, error) {
	t.Helper()
	write(t, ".env", env)
	write(t, "config.toml", toml)
	return config.Load(nil, ".env")
}

func TestAProviderOrGuardThatIsNotReadStopsTheStart(t *testing.T) {
	inFolderWithFiles(t)
	write(t, "providers.json", providerList)
	for _, one := range []struct{ env, toml, says string }{
		{env: "AUTH_PROVIDERS='" + providerList + "'", says: "AUTH_PROVIDERS is not read"},
		{env: "AUTH_PROVIDERS=" + inBase64(providerList), says: "AUTH_PROVIDERS is not read"},
		{env: "AUTH_PROVIDERS_FILE=providers.json", says: "AUTH_PROVIDERS_FILE is not read"},
		{env: "AUTH_PROVIDERS_FILE=missing.json", says: "AUTH_PROVIDERS_FILE is not read"},
		{env: "auth_providers='" + providerList + "'", says: "auth_providers is not read"},
		{env: "saml-idp-sso-url=https://idp.example.com", says: "Set SAML_IDP_SSO_URL"},
		{env: oidcProvider + "client-cert-cn=LoginExtension", says: "Set CLIENT_CERT_CN"},
		{env: oidcProvider, toml: "force_authn = true", says: ".env sets OIDC_CLIENT_ID"},
		{env: "SAML_IDP_METADATA=hunter2", says: "SAML_IDP_METADATA is not the metadata"},
		{env: "PORT=1", toml: "oidc_issuer_uri = 'https://idp.example.com'", says: "oidc_issuer_uri in config.toml"},
		{toml: "\ufeff[[auth_providers]]\r\nclientSecret = 'hunter2'\r\n", says: "auth_providers in config.toml"},
		{toml: "auth_providers = [\n{ clientSecret = 'hunter2' }]", says: "auth_providers in config.toml"},
		{env: oidcProvider, toml: `"CLIENT_CERT_FP" = "hunter2"`, says: "Set CLIENT_CERT_FP"},
	} {
		_, err := load(t, one.env, one.toml)
		if assert.ErrorContains(t, err, one.says) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}

func TestWhatIsNotReadAndOpensNothingOnlyWarns(t *testing.T) {
	inFolderWithFiles(t)
	write(t, "providers.json", `{"providers": []}`)
	for _, one := range []struct{ env, toml, warns string }{
		{env: `AUTH_PROVIDERS='{"providers":[]}'`, warns: "AUTH_PROVIDERS"},
		{env: "AUTH_PROVIDERS_FILE=providers.json", warns: "AUTH_PROVIDERS_FILE"},
		{env: oidcProvider + "AUTH_PROVIDERS='" + providerList + "'", warns: "AUTH_PROVIDERS"},
		{env: oidcProvider + "oidc_issuer_uri=https://old.example.com", warns: "oidc_issuer_uri"},
		{env: "PORT=1", toml: "force_authn = false", warns: "force_authn in config.toml"},
		{toml: "auth_providers = []", warns: "auth_providers in config.toml"},
		{env: "assume_client_authorized=true", warns: "assume_client_authorized"},
		{env: "IDP_CONFIG_FILE=swarm.cjs", warns: "IDP_CONFIG_FILE"},
		{env: "BEARER_TOKEN=x", warns: "BEARER_TOKEN"},
		{env: "svc_user=perforce", warns: "svc_user"},
		{env: oidcProvider, toml: "[[auth_providers]]", warns: "auth_providers in config.toml"},
		{toml: "title = 'A blog'\n# oidc_issuer_uri = 'x'\n[server]\nbind_address = '::'"},
	} {
		s, err := load(t, one.env, one.toml)
		require.NoError(t, err, one)
		assert.False(t, s.ClientCerts.Unchecked)
		if one.warns == "" {
			assert.Empty(t, s.Ignored())
		} else {
			assert.Equal(t, []string{one.warns}, s.Ignored())
		}
	}
}

func TestAProvidersMetadataAndCertificateAreReadInline(t *testing.T) {
	certificate := inFolderWithFiles(t)
	for _, written := range []func(string) string{inBase64, func(text string) string { return "'" + text + "'" }} {
		s, err := load(t, "SAML_IDP_METADATA="+written(metadata)+"\nIDP_CERT="+written(certificate), "")
		require.NoError(t, err)
		require.True(t, s.SAML.IsSet())
		assert.Equal(t, "https://idp.example.com", s.SAML.Metadata.EntityID)
		assert.Len(t, s.SAML.ProviderCertificates, 1)
	}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(metadata)
	require.NoError(t, err)
	for _, saved := range []string{wide, "\ufeff" + metadata, `<?xml version="1.0" encoding="utf-16"?>` + metadata} {
		_, err := load(t, "SAML_IDP_METADATA="+inBase64(saved), "")
		assert.NoError(t, err)
	}
	_, err = load(t, "SAML_IDP_METADATA_FILE=metadata.xml\nSAML_IDP_METADATA=old\nIDP_CERT_FILE=pair.pem\nIDP_CERT=old", "")
	assert.NoError(t, err, "the files win")

	s, err := load(t, oidcProvider+"SAML_IDP_METADATA="+inBase64(metadata), "")
	require.NoError(t, err)
	assert.Equal(t, "oidc", s.Broker.DefaultProtocol)
}

func TestAStalePFXFileGivesWayOnlyToTheOperatorsOwnCertificate(t *testing.T) {
	inFolderWithFiles(t)
	const pair = "SVC_BASE_URI=https://id.example.com\nSP_CERT_FILE=server.crt\nSP_KEY_FILE=server.key\n"
	for _, one := range []struct {
		host, issuer string
		own          bool
	}{
		{"id.example.com", "FakeAuthority", false},
		{"id.example.com", "id.example.com", false},
		{"sample.example", "Example CA", false},
		{"id.example.com", "Example CA", true},
	} {
		write(t, "server.crt", issue(t, one.host, one.issuer))
		s, err := load(t, pair+"PFX_FILE=missing.pfx", "")
		require.NoError(t, err)
		assert.Equal(t, one.own, s.PFXFile == "", one)
		assert.Equal(t, one.own, len(s.Ignored()) == 1, one)

		_, err = load(t, pair, "pfx_file = 'server.pfx'")
		assert.Equal(t, one.own, err == nil, "in a config.toml that is set aside: %v", one)
	}
	for left, want := range map[time.Duration]string{time.Hour: "server.pfx", -time.Hour: ""} {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		require.NoError(t, err)
		template := &x509.Certificate{NotAfter: time.Now().Add(left)}
		der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
		require.NoError(t, err)
		pfx, err := pkcs12.Modern.Encode(key, &x509.Certificate{Raw: der}, nil, "")
		require.NoError(t, err)
		write(t, "server.pfx", string(pfx))
		s, err := load(t, pair+"PFX_FILE=server.pfx", "")
		require.NoError(t, err)
		assert.Equal(t, want, s.PFXFile)
	}
}

func inBase64(text string) string { return "base64:" + base64.StdEncoding.EncodeToString([]byte(text)) }

func issue(t *testing.T, host, issuer string) string {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	leaf := &x509.Certificate{Subject: pkix.Name{CommonName: host}, DNSNames: []string{host}}
	der, err := x509.CreateCertificate(rand.Reader, leaf, &x509.Certificate{Subject: pkix.Name{CommonName: issuer}}, key.Public(), key)
	require.NoError(t, err)
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
}
