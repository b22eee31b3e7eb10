package settings_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"software.sslmate.com/src/go-pkcs12"

	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// passphrase opens the files that testdata/make.sh writes.
const passphrase = "pä ss#1"

func ownPair(t *testing.T, values settings.Values) (tls.Certificate, error) {
	t.Helper()
	s, err := config.Parse(values)
	require.NoError(t, err)
	return s.OwnPair()
}

func file(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func chainOf(t *testing.T, pair tls.Certificate) (chain []*x509.Certificate, names []string) {
	t.Helper()
	for _, der := range pair.Certificate {
		certificate, err := x509.ParseCertificate(der)
		require.NoError(t, err)
		chain, names = append(chain, certificate), append(names, certificate.Subject.CommonName)
	}
	return chain, names
}

func TestPKCS12GivesTheKeyAndItsChainInOrder(t *testing.T) {
	open, err := ownPair(t, settings.Values{"PFX_FILE": "testdata/open.pfx"})
	require.NoError(t, err)
	chain, _ := chainOf(t, open)
	rootFirst, err := pkcs12.Modern.Encode(open.PrivateKey, chain[2], chain[:2], passphrase)
	require.NoError(t, err)

	for _, path := range []string{
		"testdata/openssl3.pfx", "testdata/openssl1.pfx", "testdata/windows.pfx", "testdata/open.pfx",
		file(t, rootFirst),
	} {
		pair, err := ownPair(t, settings.Values{
			"PFX_FILE":       path,
			"KEY_PASSPHRASE": passphrase,
			"CERT_FILE":      "testdata/middle.crt",
			"KEY_FILE":       "testdata/legacy-ec.key",
		})
		require.NoError(t, err, path)
		_, names := chainOf(t, pair)
		assert.Equal(t, []string{"server", "middle", "root"}, names, path)
		assert.Equal(t, "server", pair.Leaf.Subject.CommonName, path)
	}
}

func TestAnEncryptedKeyOpensForTLSAndForSAML(t *testing.T) {
	key, err := os.ReadFile("testdata/pkcs8-aes.key")
	require.NoError(t, err)
	for keyFile, name := range map[string]string{
		"testdata/pkcs8-aes.key":                  "server",
		"testdata/pkcs8-des3.key":                 "server",
		"testdata/legacy-aes.key":                 "server",
		"testdata/legacy-des3.key":                "server",
		"testdata/legacy-ec.key":                  "middle",
		file(t, append([]byte("\ufeff"), key...)): "server",
	} {
		s, err := config.Parse(settings.Values{
			"CERT_FILE":           "testdata/" + name + ".crt",
			"KEY_FILE":            keyFile,
			"KEY_PASSPHRASE":      "the file wins",
			"KEY_PASSPHRASE_FILE": file(t, []byte("\ufeff"+passphrase+"\r\n")),
		})
		require.NoError(t, err)
		pair, err := s.OwnPair()
		require.NoError(t, err, keyFile)
		assert.Equal(t, name, pair.Leaf.Subject.CommonName)
		assert.Equal(t, &pair, s.SAML.Pair)
	}
}

func TestAPairThatCannotBeOpenedNamesItsSettingAndCause(t *testing.T) {
	content, err := os.ReadFile("testdata/pkcs8-aes.key")
	require.NoError(t, err)
	block, _ := pem.Decode(content)
	// The data is one byte short of its last block, and both lengths say so.
	damaged := block.Bytes[:len(block.Bytes)-1]
	damaged[3]--
	damaged[4+2+int(damaged[5])+3]--
	block.Bytes = damaged

	const wrong = "hunter2"
	pfx := func(path, secret string) settings.Values {
		return settings.Values{"PFX_FILE": path, "KEY_PASSPHRASE": secret}
	}
	pair := func(path, secret string) settings.Values {
		return settings.Values{"CERT_FILE": "testdata/server.crt", "KEY_FILE": path, "KEY_PASSPHRASE": secret}
	}
	for _, c := range []struct {
		values settings.Values
		says   string
	}{
		{pfx("testdata/openssl3.pfx", wrong), "PFX_FILE is encrypted, and the passphrase is missing or wrong"},
		{pfx("testdata/openssl1.pfx", ""), "set KEY_PASSPHRASE"},
		{pfx("testdata/keyless.pfx", passphrase), "PFX_FILE is not a PKCS#12 file with one key"},
		{pfx("testdata/server.crt", ""), "PFX_FILE is PEM"},
		{pfx(wrong, ""), "PFX_FILE cannot be read"},
		{pfx(file(t, make([]byte, 2<<20)), ""), "PFX_FILE is larger"},
		{
			settings.Values{"PFX_FILE": "testdata/openssl3.pfx", "KEY_PASSPHRASE_FILE": wrong},
			"KEY_PASSPHRASE_FILE cannot be read",
		},
		{pair("testdata/pkcs8-aes.key", ""), "KEY_FILE is encrypted, and the passphrase"},
		{pair("testdata/pkcs8-aes.key", wrong), "KEY_FILE is encrypted, and the passphrase"},
		{pair("testdata/legacy-aes.key", wrong), "KEY_FILE is encrypted, and the passphrase"},
		{pair("testdata/pkcs8-v1.key", passphrase), "openssl pkey"},
		{pair(file(t, pem.EncodeToMemory(block)), passphrase), "KEY_FILE holds a damaged key"},
		{pair("testdata/legacy-ec.key", passphrase), "CERT_FILE and KEY_FILE are not a usable pair"},
	} {
		if _, err := ownPair(t, c.values); assert.ErrorContains(t, err, c.says) {
			assert.NotContains(t, err.Error(), wrong)
			assert.NotContains(t, err.Error(), passphrase)
		}
	}
}
