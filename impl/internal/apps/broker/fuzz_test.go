package broker

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzParseForwarded checks that a chain read from any header reads the same in each way that proxies write one.
func FuzzParseForwarded(f *testing.F) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	require.NoError(f, err)
	der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, private)
	require.NoError(f, err)
	bare := base64.StdEncoding.EncodeToString(der)
	for _, header := range []string{bare, bare + "," + bare, bare[:40], "", "(null)", "%zz", "-----BEGIN CERTIFICATE-----"} {
		f.Add(header)
	}
	f.Fuzz(func(t *testing.T, header string) {
		chain, err := parseForwarded(header)
		if err != nil {
			require.Empty(t, chain)
			return
		}
		var text []byte
		for _, certificate := range chain {
			text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw})...)
		}
		for _, written := range []string{strings.ReplaceAll(string(text), "\n", " "), url.PathEscape(string(text)), url.QueryEscape(string(text))} {
			again, err := parseForwarded(written)
			require.NoError(t, err)
			require.Equal(t, chain, again)
		}
	})
}
